"""Life table response experiments: which entries make growth differ."""

from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.matrices.random_years import Years, random_growth, sensitivities
from vitalaxes.matrices.spectrum import Spectrum, Undefined

MOST_WORK = 2e8  # entries x stages^3 x matrices, for the exact effects: a few seconds


def _root(matrices: Floats) -> Any:
    return np.abs(np.linalg.eigvals(matrices)).max(axis=-1)


def with_one_entry(base: Floats, others: Floats) -> Floats:
    """(other, to, from): growth when that one entry of the base is the other's (Hernandez et al. 2023)."""
    entries = np.argwhere((others != base).any(axis=0))
    if len(entries) * len(others) * max(len(base), 20) ** 3 > MOST_WORK:
        raise Undefined("too many entries differ to try each alone")
    growth = np.full(others.shape, _root(base))
    for row, column in entries:
        changed = np.repeat(base[None], len(others), axis=0)
        changed[:, row, column] = others[:, row, column]
        growth[:, row, column] = _root(changed)
    return growth


class Difference:
    """Of the mean of some matrices from the mean of the reference's."""

    def __init__(self, matrices: Floats, reference: Floats) -> None:
        self.own, self.reference = matrices.mean(axis=0), reference.mean(axis=0)
        self.difference = Spectrum(self.own).growth - Spectrum(self.reference).growth

    @property
    def contributions(self) -> Floats:
        """Caswell (2001, section 10.1)."""
        midpoint = Spectrum((self.own + self.reference) / 2)
        return (self.own - self.reference) * np.outer(midpoint.reproductive_value, midpoint.stable)

    @property
    def effects_alone(self) -> Floats:
        return with_one_entry(self.reference, self.own[None])[0] - _root(self.reference)

    @property
    def effects_at_midpoint(self) -> Floats:
        own, reference = with_one_entry((self.own + self.reference) / 2, np.array([self.own, self.reference]))
        return own - reference


def variance_by_entry(matrices: Floats) -> dict[str, Any]:
    """The variance of the matrices' own growth rates, and that when only one entry varies. Both divide by n."""
    alone = with_one_entry(matrices.mean(axis=0), matrices).var(axis=0)
    variance = float(_root(matrices).var())
    return {
        "lambda_variance": variance,
        "variance_alone": alone.round(15).tolist(),
        "variance_remainder": variance - alone.sum(),
    }


def stochastic_difference(matrices: Floats, reference: Floats, years: Years) -> dict[str, Any]:
    """Each entry's log ratio of means, or of SDs, times the reference's elasticity to that (Davison et al. 2010).

    Where the case's is zero the log ratio is infinite, and the proportional change stands for it.
    """
    growth = [random_growth(own, years).by_trajectory[0] for own in (matrices, reference)]
    if not np.isfinite(growth).all():
        raise Undefined("some runs of years leave no one alive")
    slopes, mean, sd = sensitivities(reference, years), reference.mean(axis=0), reference.std(axis=0)
    sd = np.where(sd > 1e-12 * mean, sd, 0)

    def log_ratio(own: Floats, other: Floats) -> Floats:
        both = (own > 1e-12 * other) & (other > 0)
        return np.where(both, np.log(np.where(both, own, 1) / np.where(both, other, 1)), -1.0 * (other > 0))

    new = np.where(mean > 0, 0, matrices.mean(axis=0))
    of_means = slopes.sum(axis=0) * (mean * log_ratio(matrices.mean(axis=0), mean) + new)
    of_sds = (slopes * (reference - mean)).sum(axis=0) * log_ratio(matrices.std(axis=0), sd)
    change = growth[0] - growth[1]
    return {
        "log_lambda_s_difference": float(change.mean()),
        "log_lambda_s_difference_se": float(change.std(ddof=1) / np.sqrt(len(change))),
        "contributions_of_means": of_means.tolist(),
        "contributions_of_sds": of_sds.tolist(),
        "log_lambda_s_remainder": float(change.mean() - of_means.sum() - of_sds.sum()),
    }
