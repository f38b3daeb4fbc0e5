import math

import numpy as np
import pandas as pd
import pytest

from vitalaxes.published.life_histories.transients import axis_shares
from vitalaxes.published.measures import rank, span_ends
from vitalaxes.summaries import error_by_runs


def test_the_ends_of_a_span_say_where_chance_could_move_them():
    margin = pd.Series([-0.45, 0.04, 0.04, -0.01], index=[3, 6, 9, 12])
    ends = span_ends(margin, margin * 0 + 0.01)
    assert {key: (end.ours, end.could_be) for key, end in ends.items()} == {
        "shortest": (6, (6, 6)),
        "longest": (9, (9, 12)),
    }
    assert math.isnan(span_ends(margin - 1, margin * 0)["longest"].ours)


def test_a_rank_could_change_only_among_near_scores():
    scores = pd.Series({"a": 1.0, "b": 1.2, "c": 5.0})
    second = rank(scores, scores * 0 + 0.1, "b")
    assert (second.ours, second.could_be) == (2, (1, 2))
    last = rank(scores, scores * 0 + 0.1, "c")
    assert (last.ours, last.could_be) == (3, (3, 3))


def test_the_error_of_a_median_is_that_of_normal_theory():
    errors = [error_by_runs(np.median, draws) for draws in np.random.default_rng(1).normal(size=(100, 2000))]
    assert np.mean(errors) == pytest.approx(1.2533 / 2000**0.5, rel=0.06)


def test_independent_columns_hold_their_own_variance_unless_they_are_scaled():
    sds = np.array([6, 3, 1, 1, 1, 1.0])
    table = np.random.default_rng(1).normal(0, sds, (20_000, 6))
    raw, scaled = (axis_shares(table, ["a", "b", "c", "d", "e", "f"], scaled=way) for way in (False, True))
    assert raw["share"].tolist() == pytest.approx([36 / 49, 45 / 49], abs=0.01)
    assert raw["least_three_hold"][0] < 0.001
    assert scaled["share"].tolist() == pytest.approx([1 / 6, 2 / 6], abs=0.01)
