"""The pilot's estimate of a size's spread, skew and tails, given its mean."""

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.inference.design import Design
from vitalaxes.inference.priors import prior_moments
from vitalaxes.rates.families import log_likelihood, spread_from
from vitalaxes.spec.priors import Prior

STEP = 1e-4
STRIDES = (1.0, 0.4, 0.1, 0.02)


def part_predictors(matrices: list[Floats], coefficients: Floats) -> list[Floats]:
    """`coefficients` has those of every part along its last axis."""
    parts = np.split(coefficients, np.cumsum([matrix.shape[1] for matrix in matrices])[:-1], axis=-1)
    return [own @ matrix.T for own, matrix in zip(parts, matrices, strict=True)]


class ShapeFit:
    def __init__(self, design: Design, priors: dict[str, Prior]) -> None:
        self.rate, self.observed, self.matrices = design.rate, design.observed, design.shape(design.observed)
        self.prior_mean, self.prior_precision = np.array([prior_moments(priors[name]) for name in design.shape_names]).T
        self.coefficients, self.covariance = self.prior_mean.copy(), np.diag(1 / self.prior_precision)
        self.spread = spread_from(self.rate, part_predictors(self.matrices, self.coefficients))

    def _rows(self, mean: Floats, predictors: list[Floats]) -> Floats:
        with np.errstate(all="ignore"):
            spread = spread_from(self.rate, predictors)
            return log_likelihood(self.rate, mean, spread, self.observed.response, self.observed.trials)

    def _height(self, mean: Floats, coefficients: Floats) -> float:
        prior = -0.5 * self.prior_precision @ (coefficients - self.prior_mean) ** 2
        return float(
            np.nan_to_num(self._rows(mean, part_predictors(self.matrices, coefficients)).sum() + prior, nan=-np.inf)
        )

    def improve(self, mean: Floats) -> float:
        """One step of scoring. Returns the gain in log density."""
        here, columns = part_predictors(self.matrices, self.coefficients), []
        rows = self._rows(mean, here)
        for position, matrix in enumerate(self.matrices):
            moved = [own + STEP * (index == position) for index, own in enumerate(here)]
            columns.append(matrix * ((self._rows(mean, moved) - rows) / STEP)[:, None])
        scores = np.hstack(columns)
        # With the SD alone the information is known. Otherwise the scores' own spread gives it (Berndt et al. 1974).
        information = 2 * self.matrices[0].T @ self.matrices[0] if len(here) == 1 else scores.T @ scores
        self.covariance = np.linalg.inv(information + np.diag(self.prior_precision))
        step = self.covariance @ (scores.sum(axis=0) - self.prior_precision * (self.coefficients - self.prior_mean))
        step /= max(1.0, *(np.abs(own).max() for own in part_predictors(self.matrices, step)))
        before = self._height(mean, self.coefficients)
        for stride in STRIDES:
            if (gain := self._height(mean, self.coefficients + stride * step) - before) > 0:
                self.coefficients = self.coefficients + stride * step
                self.spread = spread_from(self.rate, part_predictors(self.matrices, self.coefficients))
                return gain
        return 0.0
