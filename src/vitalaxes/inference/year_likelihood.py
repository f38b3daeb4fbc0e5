"""The likelihood of each year's records, integrated over that year's effects, where those are multivariate normal.

The integral is taken by importance sampling from the Laplace approximation, at fixed quasi-random points.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp, ndtri

from vitalaxes.aliases import Floats
from vitalaxes.data.observations import Census
from vitalaxes.inference.compression import compress, curved_terms
from vitalaxes.inference.pilot import fit_pilot
from vitalaxes.inference.priors import link_unit, resolve_priors
from vitalaxes.rates.families import log_likelihood
from vitalaxes.rates.parameters import Parameters
from vitalaxes.rates.predictors import driven_means
from vitalaxes.spec.rates import RateModel

POINTS = 32  # and their mirror images
MOST_NEWTON_STEPS = 50


class _RateLikelihood:
    """Of one rate in each year, from its compressed rows."""

    def __init__(self, model: RateModel, key: str, census: Census) -> None:
        self.rate, observed, years = model.rates[key], census.rates[key], len(census.years)
        self.unit = link_unit(self.rate, observed)
        design = census.design(self.rate.design, observed.year, observed.size)
        self.individuals = np.bincount(observed.year, minlength=years)
        # Centred, so that the sums of squares keep their digits.
        self.centre = observed.response.mean() * (self.rate.family == "gaussian")
        joined = np.column_stack([design, observed.response - self.centre])
        self.products = np.array(
            [joined[observed.year == year].T @ joined[observed.year == year] for year in range(years)]
        )
        if self.rate.family != "gaussian":
            pilot = fit_pilot(key, self.rate, census, resolve_priors(model, census))
            self.rows = compress(key, self.rate, census, pilot)
            self.in_year = np.eye(years)[self.rows.year]
            alike, counts = np.unique(
                np.column_stack([observed.year, observed.response, observed.trials]), axis=0, return_counts=True
            )
            self.alike, self.alike_in_year = alike.T, np.eye(years)[alike[:, 0].astype(int)] * counts[:, None]

    def _curved(self, predictor: Floats, spread: float) -> Floats:
        return curved_terms(self.rate, self.rows, predictor, spread) @ self.in_year

    def constant(self, spread: float) -> Floats:
        """What `varying` leaves out, found where the predictor is zero and the compression exact."""
        if self.rate.family == "gaussian":
            return -self.individuals * np.log(spread * np.sqrt(2 * np.pi))
        _, response, trials = self.alike
        exact = log_likelihood(self.rate, 0 * response, spread, response, trials) @ self.alike_in_year
        return exact - self._curved(np.zeros(len(self.rows.year)), spread)

    def varying(self, coefficients: Floats, spread: float, effects: Floats) -> Floats:
        """From and to (point, year)."""
        if self.rate.family == "gaussian":
            weights = np.append(coefficients, -1.0)
            weights[0] -= self.centre
            sums = self.products @ weights
            return -0.5 * (sums @ weights + 2 * effects * sums[:, 0] + self.individuals * effects**2) / spread**2
        curved = self._curved(self.rows.design @ coefficients + effects[:, self.rows.year], spread)
        totals = self.products[:, -1, :-1] * (self.rate.family != "poisson_lognormal")
        return curved + totals @ coefficients + totals[:, 0] * effects


class YearLikelihood:
    def __init__(self, model: RateModel, census: Census) -> None:
        from scipy.stats import qmc  # slow to import

        self.model, self.census = model, census
        self.rates = {key: _RateLikelihood(model, key, census) for key in model.fitted}
        half = ndtri(qmc.Sobol(len(model.varying), seed=0).random(POINTS))
        self.points = np.vstack([half, -half]) @ np.linalg.inv(np.linalg.cholesky(half.T @ half / POINTS)).T

    def __call__(self, draws: Parameters, years: NDArray[np.intp]) -> Floats:
        """(draw, year)."""
        model, count = self.model, len(self.census.years)
        loadings = draws.loading_matrix(model.varying, list(model.axes))
        means = loadings @ driven_means(model, self.census.covariates, draws, count)
        covariances = draws.year_covariance(model.varying, list(model.axes))
        factors = np.linalg.cholesky(covariances * (1 + 1e-9 * np.eye(len(model.varying))))
        results, mode = np.zeros((draws.draws, count)), np.zeros((count, len(model.varying)))
        for draw in range(draws.draws):
            values = {
                key: (
                    np.array([draws.values[f"{key}.{term}"][draw] for term in own.rate.design]),
                    float(draws.values[f"{key}.{own.rate.spread}"][draw]) if own.rate.spread else 1.0,
                )
                for key, own in self.rates.items()
            }
            for key, own in self.rates.items():
                results[draw] += own.constant(values[key][1])
                if key not in model.varying:
                    results[draw] += own.varying(*values[key], np.zeros((1, count)))[0]
            integral, mode = self._integrate(values, means[draw].T, factors[draw], mode)
            results[draw] += integral
        return results[:, years]

    def _integrate(
        self, values: dict[str, tuple[Floats, float]], means: Floats, factor: Floats, mode: Floats
    ) -> tuple[Floats, Floats]:
        """Effects are means + factor x standard normal scores. The search starts from the last draw's mode."""
        units = np.array([self.rates[key].unit for key in self.model.varying])

        def at(effects: Floats) -> Floats:
            return np.stack(
                [self.rates[key].varying(*values[key], effects[..., r]) for r, key in enumerate(self.model.varying)],
                axis=-1,
            )

        for _ in range(MOST_NEWTON_STEPS):
            step = 1e-3 * units
            below, here, above = at(mode + np.array([-1, 0, 1])[:, None, None] * step)
            weight = np.maximum((2 * here - above - below) / step**2, 0)
            precision = np.eye(len(factor)) + factor.T @ (weight[:, :, None] * factor)
            pull = ((above - below) / (2 * step) + weight * (mode - means)) @ factor
            centre = np.linalg.solve(precision, pull[..., None])[..., 0]
            move = means + centre @ factor.T - mode
            mode = mode + np.clip(move, -units, units)
            if np.abs(move / units).max() < 0.05:
                break
        root = np.linalg.cholesky(precision)
        scores = centre + np.einsum("pr,yrs->pys", self.points, np.linalg.inv(root))
        heights = at(means + scores @ factor.T).sum(axis=2) - 0.5 * (scores**2).sum(axis=2)
        heights += 0.5 * (self.points**2).sum(axis=1)[:, None]
        return logsumexp(heights, axis=0) - np.log(len(self.points)) - np.log(np.diagonal(root, axis1=1, axis2=2)).sum(
            axis=1
        ), mode
