import numpy as np
import pandas as pd
import pytest
from examples import ANNUAL, study

from vitalaxes.jobs.findings import CHECKS, Brief, Caution, Findings
from vitalaxes.questions.growth.answer import answer
from vitalaxes.questions.integrated.computation import past_growth
from vitalaxes.report.first_screen import first_screen, withheld_screen
from vitalaxes.results import Stamp
from vitalaxes.verdicts import Check

FIELD = Stamp("field", "standard")
CROWDED = {"life_cycle": {"density": {"crowd": "adult"}}}
BURNED = {
    "life_cycle": {"disturbance": {"name": "fire", "since": "since"}},
    "analyses": {"growth": {"interval": [5, 9]}},
}


def headline(rates, *layers, estimates=("posterior",)):
    lower, middle, upper = np.log(rates) if min(rates) else (-np.inf,) * 3
    row = {"variant": "main", "changed": np.nan, "selection": "parameter", "mc_error": 0.001, "persistence": 0.6}
    row["mc_error_per_draw"] = 0.0002
    row |= {"log_growth": middle, "lower_95": lower, "upper_95": upper}
    table = pd.DataFrame([row | {"case": case, "estimate": own} for case, own in enumerate(estimates)])
    return answer({"growth": table}, study(ANNUAL, *layers)).briefs[0].text


@pytest.mark.parametrize(
    ("rates", "layers", "expected"),
    [
        ((1.01, 1.05, 1.1), [], "The population is growing, by about 5.0% a year (95% interval +1.0% to +10.0%)."),
        ((0.5, 0.8, 0.99), [], "The population is declining, by about 20.0% a year (95% interval -50.0% to -1.0%)."),
        ((0.999, 1.2, 1.4), [], "It is too early to tell whether the population is growing or declining: the best"),
        ((0, 0, 0), [], "The population is declining, by about 100.0% a year"),
        ((1.01, 1.05, 1.1), [BURNED], "With fire every 5 to 9 years, the population is growing"),
        ((0.9999, 1, 1.0001), [CROWDED], "Density or immigration holds the numbers"),
        ((0.9955, 0.996, 0.9965), [CROWDED], "The population is declining, by about 0.4% a year"),
        ((0.9, 0.95, 0.99), [CROWDED], "The population is declining"),
        (
            (0.9, 0.95, 1.0001),
            [CROWDED],
            "It is too early to tell whether the population holds its numbers or declines",
        ),
    ],
)
def test_the_verdict_needs_the_whole_interval_on_one_side(rates, layers, expected):
    assert headline(rates, *layers).startswith(expected)


def test_a_point_estimate_claims_no_certainty_and_gives_way_to_draws():
    assert headline((1.04, 1.05, 1.06), estimates=["mean"]) == (
        "At the best estimates of its rates the population grows by 5.0% a year; how sure that is has not been "
        "worked out."
    )
    assert "too early to tell" in headline((0.9, 1.05, 1.2), estimates=["mean", "posterior"])


def test_the_checks_always_end_the_screen():
    findings = [Findings(briefs=[Brief(label, f"{label}.")]) for label in ("Growth", CHECKS, "A", "B", "C", "D")]
    cautions = [Caution("Lost tags", "", "", 0.03)]
    text, points = first_screen(findings, Stamp("field", "standard", ("other",)), cautions, lacks_risk=False)
    assert (text, [point.label for point in points]) == ("Growth.", ["A", "B", "C", CHECKS])
    assert (
        points[-1].text
        == "A fit did not converge. Checks. Chief caution: lost tags (about 3.0 points of yearly growth)."
    )


def test_an_alarm_or_an_unsettled_fit_gives_its_cause_and_edit_in_place_of_the_answer():
    findings = [Findings(briefs=[Brief(label, f"The {label}.") for label in ("Growth", "Risk", "Best action")])]
    unsettled = Stamp("field", "standard", ("main (R-hat 1.200)",))
    alarm = Check("trend", "alarm", 0.2, "The counts differ.", "Try this.")
    for stamp, alarms, cause, edit in ((FIELD, [alarm], "differ", "Try this."), (unsettled, [], "R-hat 1.2", "draws")):
        text, points = withheld_screen(findings, stamp, alarms)
        assert text.startswith("No answer is given")
        assert [point.label for point in points] == ["Cause", "What to do", CHECKS]
        assert cause in points[0].text
        assert edit in points[1].text


@pytest.mark.parametrize(
    ("failure", "scale", "withholds"),
    [
        ("main (2 divergences)", "standard", True),
        ("joint (R-hat 1.100)", "thesis", True),
        ("main (2 divergences)", "smoke", False),
        ("two_axes (2 divergences)", "standard", False),
        ("main without 2004 (2 divergences)", "standard", False),
        ("main cross-validation (3 years not refitted)", "standard", False),
    ],
)
def test_only_the_fit_behind_the_answer_withholds_it(failure, scale, withholds):
    assert bool(Stamp("field", scale, (failure,)).unsettled_fits) == withholds


def test_a_study_with_no_checks_does_not_say_that_they_passed():
    text, points = first_screen([Findings(["Only this."])], FIELD, [], lacks_risk=False)
    assert (text, points) == ("Only this.", [Brief(CHECKS, "No check against counts applies to this study.")])


def test_the_past_growth_of_numbers_that_rose_and_then_fell():
    years = np.arange(2000, 2016)
    whole, recent = past_growth(years, np.exp(-0.1 * np.abs(years - 2007.5)) * [[50], [60]]).itertuples()
    assert (whole.log_growth, recent.log_growth, recent.first_year) == pytest.approx((0, -0.1, 2010), abs=1e-9)
