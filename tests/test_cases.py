"""The made-up records in tests/cases, on which an earlier release gave a wrong answer with no warning. Each folder's
expected.txt has the right value."""

import re
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from examples import CASES, QUICK, SEED

from vitalaxes import api
from vitalaxes.analysis.integrated.fits import first_step
from vitalaxes.analysis.steps import Step
from vitalaxes.analysis.trust.checks import check_integrated
from vitalaxes.analysis.trust.marked import effort_check
from vitalaxes.data.marked import gather_surveys
from vitalaxes.errors import InputError
from vitalaxes.inference.fit import FitJob
from vitalaxes.scaffold.init import write_study
from vitalaxes.spec.base import merged
from vitalaxes.spec.config import Sampling
from vitalaxes.spec.study import Study
from vitalaxes.workflow.check import describe_study
from vitalaxes.workflow.own_files import read_own_files


def fitted(path):
    """What `check` prints of each rate: (rows, mean)."""
    found = re.findall(r"^  (\w+): (\d+) fitted;.* mean ([-\d.]+)", "\n".join(describe_study(path)), re.M)
    return {rate: (int(rows), float(mean)) for rate, rows, mean in found}


RIGHT = {
    "blank-counts": {"fecundity": (800, 0.15)},
    "dead-as-size-zero": {"survival": (39, 0.9231)},
    "forward-survival": {"survival": (1600, 0.5), "establishment": (7, 0.5)},
    "init-forward-survival": {"survival": (39, 0.9231)},
    "last-row-blank": {"survival": (700, 0.8)},
    "missing-then-dead": {"survival": (900, 0.7978)},
    "plot-not-visited": {"survival": (33, 0.9091)},
    "plots-begin-and-end": {"survival": (1200, 0.8), "establishment": (7, 0.2)},
    "status-codes": {"survival": (39, 0.9231)},
    "tag-leading-zeros": {"survival": (39, 0.9231)},
    "tag-reused": {"survival": (39, 0.9231), "recruit_size": (9, 1.126)},
}


@pytest.mark.parametrize("case", RIGHT)
def test_the_given_study_and_the_one_that_init_writes_read_the_right_values(tmp_path, case):
    write_study(tmp_path / "own.yaml", data=next((CASES / case).glob("*.csv")))
    for path in (tmp_path / "own.yaml", *(CASES / case).glob("*.yaml")):
        assert fitted(path).items() >= RIGHT[case].items()


def test_the_word_dead_is_no_size_and_a_filter_keeps_its_recruits():
    assert fitted(CASES / "dead-as-size-zero" / "s.yaml")["growth"] == (36, 14.35)
    assert fitted(CASES / "filter-drops-recruits" / "study.yaml")["establishment"] == (7, 0.2)


def test_ordinary_names_are_mapped_and_the_lost_are_asked_about(tmp_path):
    for name in ("ht", "trackid", "c"):
        said = write_study(tmp_path / f"{name}.yaml", data=CASES / "ordinary-names" / f"{name}.csv")
    assert [fitted(tmp_path / f"{name}.yaml")["survival"] for name in ("ht", "trackid")] == [(70, 0.8)] * 2
    assert any(line.startswith("  alive: census_status (") for line in said)
    with pytest.raises(InputError, match=r"c.yaml: data.tables.records.absent: TODO: 23 individuals .* dead if"):
        fitted(tmp_path / "c.yaml")


def study_of(case, changes=None, **table):
    content = api.load_study(next((CASES / case).glob("*.yaml"))).model_dump(mode="json")
    return Study.model_validate(
        merged(merged(content, changes or {}), {"data": {"tables": {"records": table}}} if table else {})
    )


def answers(study):
    """Growth, its mesh, and the checks by name. The chains are short, and each use allows for their error."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "NOT CONVERGED|ALARM")
        tree = api.fit(study, counts=QUICK, seed=SEED)
        tables = api.project(study, tree, counts=QUICK, seed=SEED) | api.trust(study, tree, counts=QUICK, seed=SEED)
    return tables["growth"].iloc[0], tables["growth_mesh"].iloc[0], tables["trust"].set_index("check")


def alarms(trust):
    return set(trust.index[trust["verdict"] == "alarm"])


@pytest.mark.parametrize(
    "case", ["blank-counts", "last-row-blank", "missing-then-dead", "reml-with-sites", "sizes-beyond-the-data"]
)
def test_a_level_population_has_a_growth_rate_of_one_and_no_alarm(case):
    growth, _, trust = answers(study_of(case))
    # The wrong readings were off by 0.024 or more.
    assert growth["log_growth"] == pytest.approx(0, abs=0.006 + 4 * growth["mc_error"])
    assert alarms(trust) == set()
    assert "the counts grew by 1.000 a year" in trust.loc["trend", "message"]
    assert f"growth rate is {np.exp(growth['log_growth']):.3f}" in trust.loc["trend", "message"]


def test_five_censuses_give_an_interval_of_use_on_a_small_mesh_and_state_the_priors_part():
    growth, mesh, trust = answers(study_of("five-censuses"))
    assert 0.65 < np.exp(growth["lower_95"]) < 0.969 < np.exp(growth["upper_95"]) < 1.45
    assert mesh["points"] < 40
    assert "With the priors at half their weight" in trust.loc["priors", "message"]
    assert answers(study_of("five-censuses", {"year_effects": {"prior": "wide"}}))[2].loc["priors", "verdict"] != "ok"


def rewritten(folder, case, change):
    change(pd.read_csv(CASES / case / "c.csv")).to_csv(folder / "c.csv", index=False)
    return str(folder / "c.csv")


def without_late_deaths(rows):
    return rows[rows["year"] - rows.groupby("tag")["year"].shift().fillna(rows["year"]) <= 1]


# Each is made to give the wrong reading of its case, by the study's own keys.
FAULTY = {
    "blank-counts": (
        lambda _: study_of("blank-counts", {"rates": {"fecundity": {"where": "flowers > 0"}}}),
        "total",
        "blank",
    ),
    "filter-drops-recruits": (
        lambda _: study_of("filter-drops-recruits", where="recruit == 0 or year == 2003"),
        "total",
        "filter",
    ),
    "forward-survival": (
        lambda _: study_of("forward-survival", dead_are_measured=True),
        "fate_column",
        "'fate: survives'",
    ),
    "plots-begin-and-end": (lambda _: study_of("plots-begin-and-end", plot=[]), "visits", "'plot: plot'"),
    "sizes-beyond-the-data": (
        lambda _: study_of("sizes-beyond-the-data", {"life_cycle": {"mesh": {"beyond": "extrapolate"}}}),
        "beyond_sizes",
        "beyond: hold",
    ),
    "last-row-blank": (
        lambda folder: study_of(
            "last-row-blank",
            alive="status",
            file=rewritten(folder, "last-row-blank", lambda rows: rows.assign(status="alive")),
        ),
        "total",
        "taken as alive are not measured",
    ),
    "missing-then-dead": (
        lambda folder: study_of(
            "missing-then-dead", absent="unknown", file=rewritten(folder, "missing-then-dead", without_late_deaths)
        ),
        "lost",
        r"Growth is (0\.99|1\.00)\d if they died, and 1\.0[678]\d if they are left out.*'absent: dead'",
    ),
}


@pytest.mark.parametrize("case", FAULTY)
def test_each_faulty_reading_raises_an_alarm_that_names_the_edit(tmp_path, case):
    faulty, check, edit = FAULTY[case]
    trust = answers(faulty(tmp_path))[2]
    assert check in alarms(trust)
    assert re.search(edit, trust.loc[check, "message"])


def test_years_without_effort_are_found_and_allowed_for():
    study = study_of("years-without-effort")
    job = FitJob(SEED, Sampling(chains=2, warmup=150, draws=150, attempts=1))
    step = Step(study, SEED, job, records=read_own_files(study))
    step.fits = {"main": first_step(step)["main"]}
    for key, truth in {"adult_recapture": 0.7, "juvenile_survival": 0.15, "adult_survival": 0.5}.items():
        draws = step.fits["main"].scalars[key]
        assert abs(draws.mean() - truth) < 3 * draws.std() < 0.3, key
    assert check_integrated(step)["trust"]["verdict"].tolist() == ["ok", "caution"]

    histories = step.records["histories"]
    zeros = step.records | {"histories": replace(histories, rows=histories.rows.astype(object).fillna("0"))}
    assert gather_surveys(study.integrated, zeros).without_effort == list(range(2005, 2013))
    denied = gather_surveys(study.integrated.model_copy(update={"without_effort": []}), zeros)
    assert effort_check(denied, stated=True).verdict == "alarm"
