"""The made-up records in tests/cases, on which an earlier release gave a wrong answer with no warning. Each folder's
expected.txt has the right value."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from examples import CASES, QUICK, SEED, short_chains

from vitalaxes import api
from vitalaxes.planning.catalogue import StudyFile
from vitalaxes.planning.check import read_own_files
from vitalaxes.questions.trust.marked import effort_check
from vitalaxes.records.marked.surveys import gather_surveys
from vitalaxes.spec.base import merged
from vitalaxes.wording import change


def study_of(case, changes=None, **table):
    content = api.load_study(next((CASES / case).glob("*.yaml"))).model_dump(mode="json")
    return StudyFile.model_validate(
        merged(merged(content, changes or {}), {"data": {"tables": {"records": table}}} if table else {})
    )


def answers(study):
    """Growth, its mesh, and the checks by name. The chains are short, and each use allows for their error."""
    with short_chains():
        tree = api.fit(study, counts=QUICK, seed=SEED)
        tables = api.project(study, tree, counts=QUICK, seed=SEED) | api.trust(study, tree, counts=QUICK, seed=SEED)
    return tables["growth"].iloc[0], tables["growth_mesh"].iloc[0], tables["trust"].set_index("check")


def checks(study, counts=QUICK):
    with short_chains():
        tree = api.fit(study, counts=counts, seed=SEED)
        return api.trust(study, tree, counts=counts, seed=SEED)["trust"].set_index("check")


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
    assert "the counts changed by 0.0% a year" in trust.loc["trend", "message"]
    assert f"growth rate is {change(growth['log_growth'])}" in trust.loc["trend", "message"]


def test_five_censuses_give_an_interval_of_use_on_a_small_mesh_and_state_the_priors_part():
    growth, mesh, trust = answers(study_of("five-censuses"))
    assert 0.65 < np.exp(growth["lower_95"]) < 0.969 < np.exp(growth["upper_95"]) < 1.45
    assert mesh["points"] < 40
    assert "With the priors at half their weight" in trust.loc["priors", "message"]
    # The wide priors act far out in the tail, which a quick fit may not reach.
    assert checks(study_of("five-censuses", {"year_effects": {"prior": "wide"}}), {}).loc["priors", "verdict"] != "ok"


def test_the_checks_quote_the_growth_of_a_run_that_stopped_early():
    study, counts = study_of("five-censuses"), QUICK | {"projection": {"draws": 200, "years": 2000, "widening": 0.2}}
    with short_chains():
        tree = api.fit(study, counts=counts, seed=SEED)
        growth = api.project(study, tree, counts=counts, seed=SEED)["growth"].iloc[0]
        trust = api.trust(study, tree, counts=counts, seed=SEED)["trust"].set_index("check")
    assert growth["mc_error_per_draw"] > 0.003  # all the years would leave about 0.001
    assert f"growth rate is {change(growth['log_growth'])}" in trust.loc["trend", "message"]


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
        lambda _: study_of("forward-survival", {"accept": {"fate_column": "to see it"}}, dead_are_measured=True),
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
        r"Growth is [-+]?0\.\d% a year if they died, and \+[678]\.\d% if they are left out.*'absent: dead'",
    ),
}


@pytest.mark.parametrize("case", FAULTY)
def test_each_faulty_reading_raises_an_alarm_that_names_the_edit(tmp_path, case):
    faulty, check, edit = FAULTY[case]
    trust = checks(faulty(tmp_path))
    assert check in alarms(trust)
    assert re.search(edit, trust.loc[check, "message"])
    assert trust.query("verdict != 'ok'")["advice"].str.len().min() > 0


def test_years_without_effort_are_found_and_allowed_for():
    study = study_of("years-without-effort")
    counts = {"sampling": {"chains": 2, "warmup": 150, "draws": 150, "attempts": 1}}
    with short_chains():
        tree = api.fit(study, counts=counts, seed=SEED)
    for key, truth in {"adult_recapture": 0.7, "juvenile_survival": 0.15, "adult_survival": 0.5}.items():
        draws = tree["posterior"][key].to_numpy()
        assert abs(draws.mean() - truth) < 3 * draws.std() < 0.3, key
    assert api.trust(study, tree)["trust"]["verdict"].tolist() == ["ok", "caution"]

    records = read_own_files(study)
    histories = records["histories"]
    zeros = records | {"histories": replace(histories, rows=histories.rows.astype(object).fillna("0"))}
    assert gather_surveys(study.integrated, zeros).without_effort == list(range(2005, 2013))
    denied = gather_surveys(study.integrated.model_copy(update={"without_effort": []}), zeros)
    assert effort_check(denied, stated=True).verdict == "alarm"
