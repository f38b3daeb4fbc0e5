"""docs/examples, on the public files as they are. The reference figures are from lme4 and a plain kernel."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from examples import QUICK, SEED, short_chains
from printed import checked

from vitalaxes import api
from vitalaxes.locations import WORKFLOW
from vitalaxes.planning.catalogue import StudyFile
from vitalaxes.planning.check import read_own_files
from vitalaxes.planning.plan import Plan
from vitalaxes.records.fitted.observations import gather
from vitalaxes.scaffold.init import write_study
from vitalaxes.spec.base import merged

MIRROR = os.environ.get("VITALAXES_DATA")
EXAMPLES = WORKFLOW / "docs" / "examples"
needs_field_data = pytest.mark.skipif(not MIRROR, reason="needs the field data: set VITALAXES_DATA")


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_each_is_named_after_its_file_and_gets_its_records_by_the_download_rule(path):
    files = Plan({"study": str(path)}).studies[path.stem].plan.record_files
    assert {Path(file).parts[:2] for file in files.values()} == {("results", "downloads")}


@needs_field_data
@pytest.mark.parametrize(("name", "expected"), [("soay_ewes", "survival 3"), ("shrikes", "years 36")])
def test_check_reads_the_public_files_from_any_folder(tmp_path, monkeypatch, name, expected):
    monkeypatch.chdir(tmp_path)
    assert expected in checked(EXAMPLES / f"{name}.yaml")


NEEDS = {
    "heliconia": {("growth", "log_sd"), ("survival", "random"), ("growth", "random")},
    "cholla": {("growth", "log_sd")},
    "sagebrush": {("growth", "log_sd")},
}


def written_by_init(folder, name):
    example = yaml.safe_load((EXAMPLES / f"{name}.yaml").read_text())
    write_study(folder / f"{name}.yaml", data=Path(MIRROR) / next(iter(example["data"]["tables"].values()))["file"])
    return example, yaml.safe_load((folder / f"{name}.yaml").read_text())


@needs_field_data
@pytest.mark.parametrize(
    ("name", "reference", "counted", "alarms"),
    [("heliconia", 1.013, 1.015, []), ("cholla", 1.002, 1.0, []), ("sagebrush", 0.922, 1.027, ["total"])],
)
def test_the_plants_are_read_as_init_proposes_and_have_the_growth_of_a_plain_model(
    tmp_path, name, reference, counted, alarms
):
    """For the cholla the reference is its counts, because a plain model on log height drifts to 1.048."""
    example, written = written_by_init(tmp_path, name)
    ours, proposed = (content["data"]["tables"].pop("records") | {"file": ""} for content in (example, written))
    # The sagebrush has every plant as a parent, as its plain model does.
    if name == "sagebrush":
        del written["life_cycle"]["derived"], proposed["columns"]["parents"]
        written["life_cycle"]["transitions"][1]["rate"] = "establishment"
    assert example["life_cycle"] == written["life_cycle"]
    assert 1 <= sum(ours.get(key) != proposed.get(key) for key in {*ours, *proposed}) <= 4
    needs = {(rate, key) for rate, keys in written["rates"].items() for key in {"log_sd", "random"} & set(keys)}
    assert needs == NEEDS[name]

    study = api.load_study(EXAMPLES / f"{name}.yaml")
    with short_chains():
        tree = api.fit(study, counts=QUICK, seed=SEED)
        trust = api.trust(study, tree, counts=QUICK, seed=SEED)["trust"].set_index("check")
    growth = api.project(study, tree, counts=QUICK, seed=SEED)["growth"].iloc[0]
    assert np.exp(growth["log_growth"]) == pytest.approx(reference, abs=0.015 + 3 * growth["mc_error"])
    percent = float(re.search(r"changed by ([-+\d.]+)%", trust.loc["trend", "message"])[1])
    assert 1 + percent / 100 == pytest.approx(counted, abs=0.006)
    assert trust.index[trust["verdict"] == "alarm"].tolist() == alarms


@needs_field_data
def test_heliconia_has_the_reference_survival_when_the_lost_count_as_dead():
    content = api.load_study(EXAMPLES / "heliconia.yaml").model_dump(mode="json")
    study = StudyFile.model_validate(merged(content, {"data": {"tables": {"records": {"where": None}}}}))
    census = gather(study, read_own_files(study))
    assert census.rates["survival"].response.mean() == pytest.approx(0.9455, abs=0.002)
    assert [(doubt.check, doubt.verdict) for doubt in census.doubts] == [("overlooked_at_first", "alarm")]


@needs_field_data
def test_the_woodchats_have_the_published_survival_and_init_reaches_every_part_of_their_list(tmp_path):
    _, written = written_by_init(tmp_path, "woodchat")
    sheets = [table["sheet"] for table in written["data"]["tables"].values()]
    assert sheets == ["woodchat11.count", ["woodchat11.ch", "woodchat11.age"], "woodchat11.f"]
    study = api.load_study(EXAMPLES / "woodchat.yaml")
    with short_chains():
        means = api.fit(
            study, counts={"sampling": {"chains": 2, "warmup": 150, "draws": 200, "attempts": 1}}, seed=SEED
        )["posterior"]
    # Schaub and Kery (2022, section 11.4). Ignoring the years without effort gives 0.036 for juveniles.
    assert np.median(means["juvenile_survival"]) == pytest.approx(0.052, abs=0.011)
    assert np.median(means["adult_survival"]) == pytest.approx(0.411, abs=0.06)


@needs_field_data
def test_the_lichen_has_the_published_shape_and_one_sd_raises_an_alarm_that_names_the_edit():
    study = api.load_study(EXAMPLES / "lichen.yaml")
    published = {"size": 1.06245, "log_sd.size": 0.75035, "skew.size": -0.142585, "log_tau.intercept": 0.06103}
    with short_chains():
        posterior = api.fit(study, counts=QUICK, seed=SEED)["posterior"]
        plain = study.variant("constant_sd")
        checks = api.trust(plain, api.fit(plain, counts=QUICK, seed=SEED), counts=QUICK, seed=SEED)["trust"]
    for part, value in published.items():
        assert posterior[f"growth.{part}"].mean() == pytest.approx(
            value, abs=0.5 * float(posterior[f"growth.{part}"].std())
        )
    (alarm,) = checks.query("check == 'size_shapes'").itertuples()
    assert (alarm.verdict, alarm.value) == ("alarm", pytest.approx(np.log(1.000766 / 1.038868), abs=0.004))
    assert "log_sd: [size, size^2], family: johnson_su, skew: [size]" in alarm.message
