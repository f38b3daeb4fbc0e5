"""Penalised likelihood, with smoothness chosen by Laplace-approximate REML (Wood 2011) or by GCV.

The outer parameters are the log precision of each penalty and, last, the log of the family's spread if it has one.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_solve, lapack
from scipy.optimize import minimize
from scipy.special import digamma, expit, gammaln, polygamma, xlogy

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError
from vitalaxes.inference.priors import mean_predictor
from vitalaxes.inference.smooths.design import Design
from vitalaxes.rates.families import is_probability, log_likelihood

GCV_INFLATION = 1.4  # of the degrees of freedom, against overfitting (Kim and Gu 2004)
GRADIENT_TOLERANCE = 5e-3
MOST_STEPS = 100
LONGEST_STEP = 3.0
REACH = 16.0  # how far a log precision may move from that of the data
STIFFER_STARTS = (4.0, 8.0)  # rises in the log precision of every curve
SAME_SCORE = 0.02  # searches that end nearer than this have found one minimum
RIDGE = 1e-10  # relative; keeps a rank-deficient model solvable


@dataclass(frozen=True)
class Slopes:
    """Of each row's log likelihood in the predictor: the first derivative, and minus the second and third."""

    score: Floats
    weight: Floats
    bend: Floats


class Solution:
    """The coefficients that are best for given outer parameters. Rows with `used` 0 are left out."""

    def __init__(self, design: Design, outer: Floats, start: Floats, used: Floats) -> None:
        self.design, self.outer, self.used, self.converged = design, outer, used, False
        self.smoothing = np.exp(outer[: len(design.penalty_names)])
        self.spread = float(np.exp(outer[-1])) if design.rate.spread else 1.0
        self.precision = design.membership @ self.smoothing + design.fixed_precision
        self.settled = self._maximise(start)

    def _move_to(self, coefficients: Floats) -> float:
        design, observed = self.design, self.design.observed
        self.coefficients, self.predictor = coefficients, design.predict(coefficients)
        with np.errstate(over="ignore", invalid="ignore"):
            rows = log_likelihood(design.rate, self.predictor, self.spread, observed.response, observed.trials)
            self.log_likelihood = float(self.used @ rows)
        return self.log_likelihood - 0.5 * self.precision @ coefficients**2

    def _slopes(self) -> Slopes:
        rate, response, trials = self.design.rate, self.design.observed.response, self.design.observed.trials
        if rate.family == "gaussian":
            score = self.used * (response - self.predictor) / self.spread**2
            return Slopes(score, self.used / self.spread**2, 0 * response)
        if rate.family == "poisson":
            mean = self.used * trials * np.exp(self.predictor)
            return Slopes(self.used * response - mean, mean, mean)
        # A negative binomial has the likelihood of a binomial with response + dispersion trials.
        chance = expit(self.predictor - np.log(self.spread))
        expected = self.used * (trials if is_probability(rate) else response + self.spread) * chance
        weight = expected * (1 - chance)
        return Slopes(self.used * response - expected, weight, weight * (1 - 2 * chance))

    def _maximise(self, start: Floats) -> bool:
        self.objective = self._move_to(start)
        for _ in range(MOST_STEPS):
            self.slopes = self._slopes()
            hessian = self.design.information(self.slopes.weight)
            hessian[np.diag_indices_from(hessian)] = np.diag(hessian) * (1 + RIDGE) + self.precision
            self.factor, failed = lapack.dpotrf(hessian, lower=True)
            if failed:
                raise InputError(f"the terms for '{self.design.rate.response}' are constant, or repeat each other")
            gradient = self.design.project(self.slopes.score) - self.precision * self.coefficients
            step, here = cho_solve((self.factor, True), gradient, check_finite=False), self.coefficients
            if gradient @ step < 1e-9:
                return True
            while not (reached := self._move_to(here + step)) >= self.objective - 1e-9:
                step = step / 2
            self.objective = reached
            if self.design.rate.family == "gaussian":
                self.slopes = self._slopes()
                return True
        return False

    @cached_property
    def covariance(self) -> Floats:
        lower = lapack.dpotri(self.factor, lower=True)[0]
        return lower + np.tril(lower, -1).T

    @cached_property
    def freedom(self) -> Floats:
        """Effective degrees of freedom of each coefficient."""
        return 1 - self.precision * np.diag(self.covariance)

    @cached_property
    def pulls(self) -> Floats:
        """(coefficient, penalty): the derivative of the coefficients in each log precision."""
        return -self.covariance @ (self.design.membership * (self.precision * self.coefficients)[:, None])

    @property
    def reml(self) -> float:
        ranks = self.design.membership.sum(axis=0)
        return float(np.log(np.diag(self.factor)).sum() - 0.5 * ranks @ np.log(self.smoothing) - self.objective)

    @cached_property
    def reml_slopes(self) -> tuple[Floats, Floats]:
        """The exact gradient, and a Hessian that holds the weights fixed."""
        design, member = self.design, self.design.membership * self.precision[:, None]
        own = 0.5 * (self.coefficients**2 + np.diag(self.covariance)) @ member
        gradient = own - 0.5 * design.membership.sum(axis=0)
        hessian = np.diag(own) + (member * self.coefficients[:, None]).T @ self.pulls
        hessian -= 0.5 * member.T @ self.covariance**2 @ member
        if design.rate.family == "gaussian":
            squares = self.spread**2 * float(self.slopes.score @ self.slopes.score)
            last = self.used.sum() - self.freedom.sum() - squares, 2 * squares
        else:
            variances = design.variances(self.covariance)
            tilt = 0.5 * design.project(variances * self.slopes.bend)
            gradient = gradient + tilt @ self.pulls
            if not design.rate.spread:
                return gradient, hessian
            last = self._dispersion_slopes(variances, tilt)
        hessian = np.pad(hessian, (0, 1))
        hessian[-1, -1] = last[1]
        return np.append(gradient, last[0]), hessian

    def _dispersion_slopes(self, variances: Floats, tilt: Floats) -> tuple[float, float]:
        size, response, slopes = self.spread, self.design.observed.response, self.slopes
        chance = expit(self.predictor - np.log(size))
        counts, position = np.unique(response, return_inverse=True)
        rows = np.bincount(position, self.used)
        first = size * (rows @ (digamma(counts + size) - digamma(size)) + self.used @ np.log1p(-chance))
        second = first + size**2 * rows @ (polygamma(1, counts + size) - polygamma(1, size))
        second += 2 * size * self.used @ chance - slopes.weight.sum()
        weight_change = size * self.used * chance * (1 - chance) - slopes.bend
        movement = self.covariance @ self.design.project(slopes.weight - size * self.used * chance)
        return slopes.score.sum() - first + 0.5 * variances @ weight_change + tilt @ movement, -second

    def gcv(self) -> tuple[float, Floats]:
        """n log GCV for a Gaussian rate, and otherwise n UBRE, up to constants; and its gradient."""
        design, rows = self.design, self.used.sum()
        sandwich = (self.covariance * self.precision) @ self.covariance
        freedom_change = (self.precision * (np.diag(sandwich) - np.diag(self.covariance))) @ design.membership
        freedom_change += design.project(design.variances(sandwich) * self.slopes.bend) @ self.pulls
        deviance_change = -2 * (self.precision * self.coefficients) @ self.pulls
        if design.rate.family != "gaussian":
            score = 2 * (GCV_INFLATION * self.freedom.sum() - self.log_likelihood)
            return score, deviance_change + 2 * GCV_INFLATION * freedom_change
        deviance = self.spread**2 * self.slopes.score @ self.slopes.score
        left = max(rows - GCV_INFLATION * self.freedom.sum(), 1e-6)
        gradient = rows * (deviance_change / deviance + 2 * GCV_INFLATION * freedom_change / left)
        return rows * np.log(deviance / left**2), gradient

    def aic(self) -> float:
        """Conditional AIC, with the first-order allowance for estimated smoothness of Wood, Pya and Saefken (2016)."""
        rate, observed, count = self.design.rate, self.design.observed, len(self.smoothing)
        values, vectors = np.linalg.eigh(self.reml_slopes[1][:count, :count])
        moves = self.pulls @ vectors / np.sqrt(np.maximum(values, 0.1))
        allowance = np.sum((self.factor.T @ moves) ** 2) - self.precision @ (moves**2).sum(axis=1)
        most = self.precision @ np.diag(self.covariance) - self.precision @ self.covariance**2 @ self.precision
        response, trials = observed.response, observed.trials
        constant = xlogy(response, trials)
        if is_probability(rate):
            constant = gammaln(trials + 1) - gammaln(response + 1) - gammaln(trials - response + 1)
        freedom = self.freedom.sum() + min(allowance, most) + bool(rate.spread)
        return float(2 * (freedom - self.log_likelihood - self.used @ constant))


def _start(design: Design) -> tuple[Floats, Floats]:
    """No effects, and penalties about as strong as the data."""
    coefficients = np.zeros(design.mixing.shape[2])
    coefficients[0] = mean_predictor(design.rate, design.observed)
    weight = 0.2 if is_probability(design.rate) else design.unit**-2
    information = np.diag(design.information(weight * design.observed.trials))
    smoothing = [np.log(0.1 * np.median(information[column > 0])) for column in design.membership.T]
    return np.array([*smoothing, np.log(design.unit)] if design.rate.spread else smoothing), coefficients


def solve(design: Design, method: str, used: Floats | None = None, near: Solution | None = None) -> Solution:
    """The score can have several minima. This is the best that starts from wavy to straight curves find."""
    used = np.ones(len(design.functions)) if used is None else used
    centre, coefficients = _start(design)
    if near:
        # A year is one whole observation of the weather, and a small part of what shapes the other curves.
        curves = _penalties_of(design, design.windows)
        # From a flat end of the score there would be no way back.
        outer = np.where(curves, centre, np.clip(near.outer, centre - REACH / 2, centre + REACH / 2))
        first = Solution(design, outer, near.coefficients, used)
    else:
        curves = _penalties_of(design, set(design.penalty_names) - {"site", "year"})
        first = Solution(design, centre, coefficients, used)
        if method == "reml":
            # While the variances are far off, they would push every start towards straight lines.
            first = _by_reml(first, centre - REACH * ~curves, centre + REACH * ~curves)[0]
    rises = STIFFER_STARTS if curves.any() else ()
    found = []
    for start in (first, *(Solution(design, first.outer + rise * curves, first.coefficients, used) for rise in rises)):
        end, stationary = (_by_reml if method == "reml" else _by_gcv)(start, centre - REACH, centre + REACH)
        end.converged = stationary and end.settled
        found.append((end.reml if method == "reml" else end.gcv()[0], end))
    lowest = min(score for score, _ in found)
    return min(found, key=lambda pair: (pair[0] > lowest + SAME_SCORE, not pair[1].converged, pair[0]))[1]


def _penalties_of(design: Design, names: Collection[str]) -> NDArray[np.bool_]:
    """Among the outer parameters."""
    flags = [name in names for name in design.penalty_names]
    return np.array([*flags, False] if design.rate.spread else flags, dtype=bool)


def _by_reml(here: Solution, lower: Floats, upper: Floats) -> tuple[Solution, bool]:
    """Steps start short, so that each start finds the minimum nearest to it."""
    for number in range(MOST_STEPS):
        longest = min(0.5 * (number + 1), LONGEST_STEP)
        gradient, hessian = here.reml_slopes
        free = ~(((here.outer <= lower) & (gradient > 0)) | ((here.outer >= upper) & (gradient < 0)))
        if (steepest := np.abs(gradient[free]).max(initial=0)) < GRADIENT_TOLERANCE:
            return here, True
        free &= np.abs(gradient) + np.abs(np.diag(hessian)) > GRADIENT_TOLERANCE / 5
        values, vectors = np.linalg.eigh(hessian[np.ix_(free, free)])
        along = vectors.T @ gradient[free]
        step = np.zeros(len(free))
        step[free] = -vectors @ (along / np.maximum(np.abs(values), np.abs(along) / longest + 1e-12))
        for fraction in 0.5 ** np.arange(12):
            outer = np.clip(here.outer + fraction * step, lower, upper)
            if (there := Solution(here.design, outer, here.coefficients, here.used)).reml < here.reml:
                break
        else:  # rounding hides any further gain
            return here, steepest < 20 * GRADIENT_TOLERANCE
        here = there
    return here, False


def _by_gcv(first: Solution, lower: Floats, upper: Floats) -> tuple[Solution, bool]:
    count, latest = len(first.smoothing), [first]

    def score(smoothing: Floats) -> tuple[float, Floats]:
        outer = np.append(smoothing, first.outer[count:])
        latest[0] = Solution(first.design, outer, latest[0].coefficients, first.used)
        return latest[0].gcv()

    stationary = True
    if count:
        bounds = list(zip(lower[:count], upper[:count], strict=True))
        found = minimize(score, first.outer[:count], jac=True, bounds=bounds, options={"gtol": GRADIENT_TOLERANCE})
        stationary = bool(found.success) or np.abs(found.jac).max() < 20 * GRADIENT_TOLERANCE
        score(found.x)
    best = latest[0]
    if best.design.rate.family != "gaussian":
        return best, stationary
    # Only the ratio of penalty to noise was chosen. The residuals set the noise.
    ratio = best.spread**2 * best.slopes.score @ best.slopes.score / (best.used.sum() - best.freedom.sum())
    outer = best.outer + np.log(ratio) * np.append(-np.ones(count), 0.5)
    return Solution(best.design, outer, best.coefficients, best.used), stationary
