"""The log score of a year that is left out, and its Monte Carlo error, from its log likelihood in posterior draws."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import log_expit, logsumexp

from vitalaxes.aliases import Floats

FEWEST_RUNS, RUN_LENGTH = 20, 100


@dataclass(frozen=True)
class LogScore:
    value: float
    shared: Floats  # what each run of the whole fit's draws adds to it
    own_error: float = 0.0  # from the fits without the year

    @property
    def error(self) -> float:
        return total_error([self])


def _error(runs: Floats) -> float:
    return float(np.sqrt(len(runs)) * np.std(runs, ddof=1))


def total_error(scores: Sequence[LogScore]) -> float:
    """Of their sum. Every year is scored on the same draws of the whole fit, so those errors go together."""
    shared = _error(np.sum([score.shared for score in scores], axis=0))
    return float(np.linalg.norm([shared, *(score.own_error for score in scores)]))


def log_mean(log_values: Floats, log_weights: Floats) -> LogScore:
    """The log of a weighted mean, with delta-method errors. Draws are summed in runs, as neighbours are alike."""
    mean = logsumexp(log_values + log_weights)
    influence = np.exp(log_values + log_weights - mean) - np.exp(log_weights)
    runs = np.array_split(influence, max(FEWEST_RUNS, len(influence) // RUN_LENGTH))
    return LogScore(mean, np.array([run.sum() for run in runs]))


def by_importance(log_likelihood: Floats) -> tuple[list[LogScore], Floats]:
    """From (draw, year): each year's score by Pareto-smoothed importance sampling, and its k."""
    from arviz_stats.base import array_stats  # slow to import

    log_weights, pareto_k = array_stats.psislw(log_likelihood.T)
    log_weights = log_weights - logsumexp(log_weights, axis=1, keepdims=True)
    return list(map(log_mean, log_likelihood.T, log_weights)), pareto_k


def bridge(with_year: Floats, without: Floats) -> LogScore:
    """From the year's log likelihood in the draws of the fits with and without it.

    Importance sampling from the first misses the draws where the year is unlikely, and scores it too high. The mean
    over the second misses those where it is likely, and scores it too low. The bridge needs only their overlap.
    """
    offset = np.log(len(with_year) / len(without))

    def sides(score: float) -> tuple[Floats, Floats]:
        return log_expit(score - with_year - offset), log_expit(without - score + offset)

    def imbalance(score: float) -> float:
        first, second = sides(score)
        return logsumexp(first) - logsumexp(second)

    both = np.concatenate([with_year, without])
    score = brentq(imbalance, both[np.isfinite(both)].min() - 50, both.max() + 50)
    first, second = (log_mean(side, np.full(len(side), -np.log(len(side)))) for side in sides(score))
    return LogScore(score, -first.shared, second.error)
