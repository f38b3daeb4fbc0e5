import numpy as np
import pandas as pd
import pytest
from examples import ANNUAL, SHEEP, study

from vitalaxes import api
from vitalaxes.jobs.findings import Caution
from vitalaxes.planning.in_memory import as_if_read
from vitalaxes.questions.vital_rates.misfits import effect_of_misfit, effect_of_years, misfits
from vitalaxes.report.cautions import of_meshes, ranked, size_of
from vitalaxes.verdicts import Check, as_table, checks_in


def test_the_largest_effect_is_first_whatever_its_sign_and_minor_ones_are_last():
    effects = {"small": 0.004, "unknown": np.nan, "large": -0.04, "middling": 0.015}
    cautions = [Caution("minor", "", "", minor=True), *(Caution(key, "", "", own) for key, own in effects.items())]
    order = ranked(cautions + cautions)
    assert [own.title for own in order] == ["large", "middling", "unknown", "small", "minor"]
    assert list(map(size_of, order[:3:2])) == ["About 4.0 points of yearly growth", "Effect not measured"]


@pytest.mark.parametrize("corrected", [True, False, "ends", "False"])
def test_a_poor_mesh_is_a_caution_and_eviction_is_minor_only_if_corrected(corrected):
    row = {"case": 0, "meets_tolerance": False, "error": 0.02, "share_lost": 0.1, "share_invented": 0.0}
    coarse, evicted = of_meshes({"growth_mesh": pd.DataFrame([row | {"correct_eviction": corrected}])})
    corrected = corrected in (True, "ends")
    assert (coarse.effect, "up to 2 points a year, in growth" in coarse.finding) == (0.02, True)
    assert (evicted.minor, "10.0%" in evicted.finding, "NOT" in evicted.finding) == (corrected, True, not corrected)
    further = pd.DataFrame([row | {"case": 1, "correct_eviction": corrected}])
    assert [own.minor for own in of_meshes({"growth_mesh": further})] == [True, True]


def test_the_effect_of_a_misfit_is_the_change_in_growth_that_projecting_it_gives():
    def ask(question, shift):
        given = {"growth.intercept": 1.41 + shift * -2.8, "growth.size": 0.557 + shift}
        return api.project(study(SHEEP, {"given": given, "analyses": {question: {}}}), analysis=question)[question]

    sizes = np.linspace(1.6, 3.7, 8)
    classes = pd.DataFrame({"rate": "growth", "level": sizes, "median": 3.0, "observed": 3.0 + 0.01 * (sizes - 2.8)})
    projected = ask("growth", 0.01)["log_growth"][0] - ask("growth", 0)["log_growth"][0]
    assert abs(projected) > 0.001
    assert effect_of_misfit(classes, ask("sensitivity", 0)) == pytest.approx(projected, rel=0.03)


def test_the_effect_of_years_that_the_model_lacks_is_the_gap_between_geometric_and_plain_mean():
    constant = study(
        ANNUAL, {"given": {"offspring.intercept": 0, "offspring.year_sd": 0}, "analyses": {"sensitivity": {}}}
    )
    totals = api.project(constant, analysis="sensitivity")["sensitivity_totals"]
    years = pd.DataFrame({"rate": "offspring", "observed": [0.5, 1.5], "median": 1.0})
    assert effect_of_years(years, totals) == pytest.approx(np.log(0.5 * 1.5) / 2)


def test_a_misfit_is_told_in_the_measured_units_with_an_edit():
    rows = {"rate": "growth", "check": "size", "level": np.log([10, 16, 25]), "share_above": [0, 1, 0.5]}
    checks = pd.DataFrame(rows | {"observed": np.log([14, 17, 26]), "median": np.log([12, 19, 26])})
    (caution,) = misfits(
        {"predictive_checks": checks}, study(SHEEP, {"size_label": "Log mass (kg)", "size_scale": "log"})
    )
    assert (
        caution.finding
        == "At mass 10 and 16 kg, the size that follows is 14 and 17 in the records, and 12 and 19 in the model."
    )
    assert "'smooth: {size: 5}'" in caution.advice


def test_a_normal_response_that_is_no_size_keeps_its_own_scale():
    row = {
        "rate": "seed_mass",
        "check": "size",
        "level": np.log(10),
        "share_above": 0,
        "observed": 14.0,
        "median": 12.0,
    }
    seeds = {"rates": {"seed_mass": {"family": "gaussian"}}, "given": {"seed_mass.intercept": 0, "seed_mass.sd": 1}}
    (caution,) = misfits({"predictive_checks": pd.DataFrame([row])}, study(SHEEP, seeds, {"size_scale": "log"}))
    assert "the mean is 14 in the records, and 12 in the model" in caution.finding


def test_a_check_comes_back_from_its_table_and_from_that_of_an_earlier_release():
    checks = [
        Check("lost", "caution", 0.1, "Some are lost.", "Look for them.", 0.03),
        Check("total", "ok", 0, "Fine.", "Mend it.", 0),
    ]
    table = as_if_read(as_table(checks, {}))
    assert table["message"].tolist() == ["Some are lost. Look for them.", "Fine."]
    assert checks_in(table) == [checks[0], checks[1]._replace(advice="")]
    assert checks_in(table[["check", "verdict", "value", "message"]])[0].message == checks[0].message
