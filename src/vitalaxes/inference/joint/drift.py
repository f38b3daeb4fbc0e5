"""Drift: a slow change in the average year, beside the noise of single years.

Over the years it is half a straight line and half a random walk, centred on the average year. The prior is a mixture,
with half its weight on no drift at all. The rest is shared between drift in one rate, and drift in all that is
correlated as their year effects are. Stan integrates it out, in year_effects.stan, and it is drawn here afterwards.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from vitalaxes.aliases import Floats, Integers

# The SD of the drift over the study against that of the noise, each with its prior weight.
STRENGTHS, STRENGTH_WEIGHTS = np.array([0.5, 1, 2, 4]), np.array([0.35, 0.3, 0.2, 0.15])
MOST_PATTERNS = 6  # the rest hold under 5% of the drift, and change too fast to be told from noise


@dataclass(frozen=True)
class DriftPrior:
    patterns: Floats  # (year, pattern), orthonormal
    shares: Floats  # (pattern, strength): the part of the variance along a pattern that is drift
    log_weights: Floats  # (each rate and then all, strength): prior odds against no drift, with the determinant

    @classmethod
    def over(cls, years: Integers, rates: int) -> Self:
        time, centring = years - years[0], np.eye(len(years)) - 1 / len(years)
        kernels = [centring @ own @ centring for own in (np.outer(time, time), np.minimum.outer(time, time))]
        variances, patterns = np.linalg.eigh(np.mean([own / np.diag(own).mean() for own in kernels], axis=0))
        slowest = slice(-min(MOST_PATTERNS, len(years) - 1), None)
        added = np.outer(variances[slowest], STRENGTHS**2)
        chances = np.outer([*[0.5 / rates] * rates, 0.5], STRENGTH_WEIGHTS)
        log_determinants = np.outer([*[1] * rates, rates], np.log1p(added).sum(axis=0))
        return cls(patterns[:, slowest], added / (1 + added), np.log(chances) - log_determinants / 2)

    def draw(self, effects: Floats, covariance: Floats, rng: np.random.Generator) -> Floats:
        """(draw, rate, year), given the year effects less their drivers' part, and the covariance of their noise."""
        draws, rates, _ = effects.shape
        root = np.linalg.cholesky(covariance)
        inverse = np.linalg.inv(root)
        scores = inverse @ effects @ self.patterns
        directions = (inverse / np.linalg.norm(inverse, axis=1, keepdims=True)).mT
        # Each kind of drift lies within the space onto which its matrix projects: one rate's, all, or none.
        whole = np.broadcast_to(np.eye(rates), (draws, 1, rates, rates))
        projections = np.concatenate([directions[..., :, None] * directions[..., None, :], whole, 0 * whole], axis=1)
        squares = ((projections[:, :-1] @ scores[:, None]) ** 2).sum(axis=2)
        log_odds = np.pad((self.log_weights + squares @ self.shares / 2).reshape(draws, -1), [(0, 0), (0, 1)])
        kind, strength = np.divmod((log_odds + rng.gumbel(size=log_odds.shape)).argmax(axis=1), len(STRENGTHS))
        share = self.shares.T[strength, None]
        drawn = share * scores + np.sqrt(share) * rng.standard_normal(scores.shape)
        drift = root @ projections[np.arange(draws), kind] @ drawn @ self.patterns.T
        return np.where((kind[:, None] == np.arange(rates)) | (kind[:, None] == rates), 1, 0)[..., None] * drift


def drift_data(years: Integers, rates: int, *, drifts: bool) -> dict[str, Any]:
    """The part of Stan's data that describes it."""
    none = DriftPrior(np.zeros((len(years), 1)), np.zeros((1, 1)), np.zeros((rates + 1, 1)))
    prior = DriftPrior.over(years, rates) if drifts else none
    return {
        "n_patterns": len(prior.shares) * drifts,
        "n_strengths": prior.shares.shape[1],
        "drift_pattern": prior.patterns,
        "drift_share": prior.shares,
        "drift_log_weight": prior.log_weights,
    }
