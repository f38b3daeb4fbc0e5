"""The checks of an integrated model."""

import numpy as np

from vitalaxes.inference.posterior import Fit
from vitalaxes.questions.trust.long_run import LARGEST_ALARM, SMALLEST_ALARM
from vitalaxes.records.marked.surveys import FEWEST_EXPECTED, Surveys, silent_runs
from vitalaxes.verdicts import Check, Level
from vitalaxes.wording import change


def counts_check(fit: Fit, surveys: Surveys) -> Check:
    counted = surveys.counts > 0
    logs = np.log([np.median(fit.pooled("total"), axis=0)[counted], surveys.counts[counted]])
    estimated, observed = np.polyfit(surveys.years[counted], logs.T, 1)[0] if counted.sum() > 1 else (0.0, 0.0)
    gap = float(estimated - observed)
    verdict: Level = "alarm" if abs(gap) > LARGEST_ALARM else "caution" if abs(gap) > SMALLEST_ALARM else "ok"
    text = f"The estimated numbers changed by {change(estimated)} a year, and the counts by {change(observed)}."
    advice = "The marked animals and nests disagree with the counts: check 'female_share', the ages and 'immigration'."
    return Check("trend", verdict, gap, text, advice, gap)


def effort_check(surveys: Surveys, stated: bool) -> Check:
    """`stated` is whether the study lists the years without effort."""
    years, expected = surveys.years[1:], surveys.expected_sightings
    runs = silent_runs(surveys.seen, surveys.effort)
    silent = np.concatenate([np.zeros(0, dtype=int), *runs])
    unsearched = ", ".join(map(str, surveys.without_effort)) or "none"
    text = f"Taken as years in which nobody looked for marked animals: {unsearched}."
    verdict: Level = "ok" if stated or not surveys.without_effort else "caution"
    # Single silent years are each plausible, but far more of them than chance gives are not.
    by_chance = np.exp(-expected[surveys.effort]).sum()
    too_many = len(silent) > by_chance + 3 * np.sqrt(by_chance + 1)
    if too_many or any(expected[run].sum() >= FEWEST_EXPECTED for run in runs):
        verdict = "alarm"
        text += (
            f" Yet none was seen again in {', '.join(map(str, years[silent]))}, when about "
            f"{expected[silent].sum():.0f} should have been. Counting such years as searched lowers resighting and "
            "juvenile survival."
        )
    advice = "List the years under 'integrated.without_effort'."
    return Check("effort", verdict, len(surveys.without_effort), text, advice)
