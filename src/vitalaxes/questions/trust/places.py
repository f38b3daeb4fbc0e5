"""Whether the counts bear out the differences between places. A rate that they all share can hide one."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vitalaxes.population.counts import Counted
from vitalaxes.questions.trust.long_run import LongRun
from vitalaxes.questions.trust.one_step import OneStep
from vitalaxes.verdicts import Check
from vitalaxes.wording import words

STANDARD_ERRORS = 3.0  # because the worst of several levels is taken


def places_against_counts(long_run: LongRun, counted: Counted, step: OneStep) -> Iterator[Check]:
    places = long_run.population.parameters.places
    if places is None or counted.following is None or step.by_place is None:
        return
    starts = pd.concat(counted.starts)
    sums = {
        key: rows.groupby(["place", "year"])["number"].sum()
        for key, rows in (("there", starts), ("counted", counted.following))
    }
    cells = step.by_place.rename_axis(["place", "year"])
    cells = cells.assign(**{key: own.reindex(cells.index, fill_value=0) for key, own in sums.items()})
    place = cells.index.get_level_values("place")
    levels = pd.concat(
        {column: cells.groupby(np.array(labels)[place]).sum() for column, labels in places.labels.items()}
    )
    # The gap that all places share is that of the check `total`.
    expected = levels["total"] * cells["counted"].sum() / cells["total"].sum()
    gaps = (expected - levels["counted"]) / levels["there"] / step.step
    noise = STANDARD_ERRORS * np.sqrt(levels["variance"]) / levels["there"] / step.step
    column, level = worst = gaps.abs().where(gaps.abs() > noise, 0.01 * gaps.abs()).idxmax()
    predicted, found = (
        (own[worst] / levels["there"][worst]) ** (1 / step.step) for own in (expected, levels["counted"])
    )
    text = (
        f"Among places, the clearest gap is at {words(column)} {level}: from each year's individuals, the model has "
        "numbers "
    )
    text += f"change by {predicted - 1:+.1%} a year, and the counts changed by {found - 1:+.1%}."
    if long_run.judge(gaps[worst], noise[worst]) == "ok":
        yield Check("places", "ok", gaps[worst], text)
        return
    study = long_run.population.study
    shared = [key for key, rate in study.regressions.items() if column not in study.labelling(rate)]
    text += f" These rates are the same at every {words(column)}: {', '.join(map(words, shared))}." if shared else ""
    yield Check("places", "caution", gaps[worst], text, f"Do not rely on the answer for a single {words(column)}.")
