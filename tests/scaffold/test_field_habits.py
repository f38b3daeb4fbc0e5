"""From a field worker's file, through `init`, to the numbers that are fitted. No wrong reading may go unremarked."""

import re
import warnings

import numpy as np
import pytest
import yaml
from examples import QUICK, SEED
from field_habits import answer, population, useless_columns, write_down
from printed import checked

from vitalaxes import api
from vitalaxes.errors import InputError
from vitalaxes.planning.check import read_own_files
from vitalaxes.records.fitted.observations import gather
from vitalaxes.scaffold.init import write_study

# The smallest effect that raises an alarm. Those that are missed or dormant stay out of the fit, and add some noise.
GROWTH_TOLERANCE, SURVIVAL_TOLERANCE = 0.02, 0.03


def outcome(folder, seed):
    """'right', 'asked' (and then right), 'stopped' (rightly), 'alarm' or 'wrong'; and the details."""
    rng = np.random.default_rng(seed)
    notebook = write_down(population(rng), rng)
    notebook.rows.to_csv(folder / "census.csv", index=False)
    write_study(folder / "study.yaml", data=folder / "census.csv")
    content = yaml.safe_load((folder / "study.yaml").read_text())
    table = content["data"]["tables"]["records"]
    asked = [key for key, value in table.items() if str(value).startswith("TODO")]
    table |= {key: answer(key, notebook) for key in asked}
    (folder / "study.yaml").write_text(yaml.safe_dump(content, sort_keys=False))
    study = api.load_study(folder / "study.yaml")
    try:
        census = gather(study, read_own_files(study), accepted=())
    except InputError as error:
        rightly = "another unit" in notebook.habits and "If the unit changed" in str(error)
        return "stopped" if rightly else "wrong", (seed, sorted(map(str, notebook.habits)), str(error))
    if "another unit" in notebook.habits:
        return "wrong", (seed, "the change of unit passed")
    means = {key: rows.response.sum() / rows.trials.sum() for key, rows in census.rates.items()}
    if "fecundity" in means:  # in the years that recruits are set against
        flowers = census.rates["fecundity"]
        means["fecundity"] = flowers.response[np.isin(flowers.year, census.rates["establishment"].year)].mean()
    errors = means["survival"] + means.get("fecundity", 1) * means["establishment"] - notebook.growth
    errors = (errors, means["survival"] - notebook.survival)
    details = (seed, sorted(map(str, notebook.habits)), asked, np.round(errors, 3).tolist())
    if abs(errors[0]) < GROWTH_TOLERANCE and abs(errors[1]) < SURVIVAL_TOLERANCE:
        return "asked" if asked else "right", details
    if any(doubt.verdict == "alarm" for doubt in census.doubts):
        return "alarm", details
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "NOT CONVERGED|ALARM")
        trust = api.trust(study, api.fit(study, counts=QUICK, seed=SEED), counts=QUICK, seed=SEED)["trust"]
    # An error well inside the interval of the answer may get a caution, if it says what is wrong.
    small = (
        max(map(abs, errors)) < 0.05
        and trust.query("verdict == 'caution' and check in ['lost', 'total', 'tags_used_again']").size
    )
    return "alarm" if small or (trust["verdict"] == "alarm").any() else "wrong", details


def test_no_wrong_reading_passes_without_an_alarm_even_after_its_questions_are_answered(tmp_path_factory):
    outcomes = [outcome(tmp_path_factory.mktemp("habits"), 1000 * SEED + seed) for seed in range(40)]
    assert [details for verdict, details in outcomes if verdict == "wrong"] == []
    # Nor may it get there by doubting everything.
    assert sum(verdict != "alarm" for verdict, _ in outcomes) >= 30


@pytest.mark.parametrize("seed", range(12))
def test_a_clean_census_gets_no_question_and_no_doubt_whatever_else_it_holds(tmp_path, seed):
    rng = np.random.default_rng([SEED, seed])
    plants = population(rng)
    sheet = plants.drop(columns=["lives", "recruits", *["flowers"] * (seed % 2)]).assign(**useless_columns(plants, rng))
    sheet.to_csv(tmp_path / "census.csv", index=False)
    assert "TODO" not in "".join(write_study(tmp_path / "study.yaml", data=tmp_path / "census.csv"))
    assert not re.search("ALARM|CAUTION", checked(tmp_path / "study.yaml"))
