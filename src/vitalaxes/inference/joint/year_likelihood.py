"""The likelihood of each year's records, integrated over that year's effects, where those are multivariate normal.

The integral is taken by importance sampling from the Laplace approximation, at fixed quasi-random points.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp, ndtri

from vitalaxes.aliases import Floats
from vitalaxes.inference.design import Design
from vitalaxes.inference.joint.compression import curved_terms, quadrature
from vitalaxes.inference.pilot import fit_pilot
from vitalaxes.inference.priors import link_unit, resolve_priors
from vitalaxes.inference.shape_fit import part_predictors
from vitalaxes.rates.families import log_likelihood, spread_from
from vitalaxes.rates.parameters import Parameters
from vitalaxes.rates.predictors import driven_means
from vitalaxes.records.fitted.census import Census
from vitalaxes.spec.rates import RateModel

POINTS = 32  # and their mirror images
MOST_NEWTON_STEPS = 50
VALUES_AT_ONCE = 100_000  # draws go together, as many as keep the arrays in the cache


Curve = Callable[[Floats], Floats]  # from a year's effect to its log likelihood, both (point, draw, year)


class _RateLikelihood:
    """Of one rate in each year, from its compressed rows."""

    def __init__(self, model: RateModel, key: str, census: Census) -> None:
        self.key, self.design = key, Design(model, key, census)
        self.rate, observed, years = model.rates[key], census.rates[key], len(census.years)
        self.unit = link_unit(self.rate, observed)
        self.individuals = np.bincount(observed.year, minlength=years)
        self.plain = self.rate.family == "gaussian" and not self.rate.shape and not self.design.effects
        self.least_curvature = np.zeros(years)
        # Centred, so that the sums of squares keep their digits.
        self.centre = observed.response.mean() if self.plain else 0.0
        joined = np.column_stack([self.design.fixed(observed), observed.response - self.centre])
        by_year = [joined[observed.year == year] for year in range(years)]
        self.products = np.array([rows.T @ rows for rows in by_year])
        if self.plain:
            return
        pilot = fit_pilot(self.design, resolve_priors(model, census))
        self.rows = quadrature(pilot)
        self.in_year = np.eye(years)[self.rows.year]
        if self.rate.is_size:
            # Far from its peak a heavy tail is flat, and a Newton step would overshoot.
            self.least_curvature = 0.7 * pilot.of_years()[0]
            logs = np.log(observed.response) if self.rate.family == "lognormal" else 0 * observed.response
            self.jacobian = -np.bincount(observed.year, logs, years).astype(float)
            return
        random = self.design.as_matrix(self.design.observed_slots).T
        self.by_effect = np.array([random @ (observed.response * (observed.year == year)) for year in range(years)])
        outcomes = np.column_stack([observed.year, observed.response, observed.trials])
        alike, counts = np.unique(outcomes, axis=0, return_counts=True)
        self.alike, self.alike_in_year = alike.T, np.eye(years)[alike[:, 0].astype(int)] * counts[:, None]

    def of_years(self, years: NDArray[np.intp]) -> "_RateLikelihood":
        """Of these alone, in this order."""
        part = copy(self)
        for key in {"individuals", "least_curvature", "products", "jacobian", "by_effect"} & vars(self).keys():
            setattr(part, key, getattr(self, key)[years])
        if not self.plain:
            kept, position = np.nonzero(self.rows.year[:, None] == years)
            part.rows, part.in_year = replace(self.rows.subset(kept), year=position), np.eye(len(years))[position]
        if not (self.plain or self.rate.is_size):
            kept = self.alike_in_year[:, years].any(axis=1)
            part.alike, part.alike_in_year = self.alike[:, kept], self.alike_in_year[kept][:, years]
        return part

    def _curved(self, predictor: Floats, spread: Any) -> Floats:
        return curved_terms(self.rate, self.rows, predictor, spread) @ self.in_year

    def _spread(self, draws: Parameters) -> Floats:
        return draws[f"{self.key}.{self.rate.spread}"] if self.rate.spread else np.ones(draws.draws)

    def constant(self, draws: Parameters) -> Floats:
        """(draw, year): what `curve` leaves out, found where the predictor is zero and the compression exact."""
        spread = self._spread(draws)
        if self.plain:
            return -np.log(spread * np.sqrt(2 * np.pi))[:, None] * self.individuals
        if self.rate.is_size:
            return self.jacobian
        distinct, position = np.unique(spread, return_inverse=True)
        _, response, trials = self.alike
        exact = np.array([log_likelihood(self.rate, 0 * response, own, response, trials) for own in distinct])
        curved = self._curved(np.zeros((len(distinct), len(self.rows.year))), distinct[:, None])
        return (exact @ self.alike_in_year - curved)[position]

    def curve(self, draws: Parameters) -> Curve:
        coefficients = np.column_stack([draws[f"{self.key}.{term}"] for term in self.design.terms])
        spread: Any = self._spread(draws)[:, None]
        if self.plain:
            weights = np.column_stack([coefficients, -np.ones(len(spread))])
            weights[:, 0] -= self.centre
            sums = np.einsum("yij,dj->dyi", self.products, weights)
            at_zero = np.einsum("dyi,di->dy", sums, weights)
            return lambda effects: (
                -0.5 * (at_zero + 2 * effects * sums[..., 0] + self.individuals * effects**2) / spread**2
            )
        random = self.design.effects_in(draws)
        index, values = self.rows.slots
        base = coefficients @ self.rows.design.T + np.sum(values * random[:, index], axis=2)
        if self.rate.shape:
            shape = np.column_stack([draws[name] for name in self.design.shape_names])
            spread = spread_from(self.rate, part_predictors(self.rows.shape, shape))
        if self.rate.is_size or self.rate.family == "poisson_lognormal":
            return lambda effects: self._curved(base + effects[..., self.rows.year], spread)
        totals = self.products[:, -1, :-1]
        linear = coefficients @ totals.T + random @ self.by_effect.T
        return lambda effects: (
            self._curved(base + effects[..., self.rows.year], spread) + linear + totals[:, 0] * effects
        )


class YearLikelihood:
    def __init__(self, model: RateModel, census: Census) -> None:
        from scipy.stats import qmc  # slow to import

        self.model, self.census = model, census
        self.rates = {key: _RateLikelihood(model, key, census) for key in model.regressions}
        half = ndtri(qmc.Sobol(len(model.varying), seed=0).random(POINTS))
        self.points = np.vstack([half, -half]) @ np.linalg.inv(np.linalg.cholesky(half.T @ half / POINTS)).T

    def __call__(self, draws: Parameters, years: NDArray[np.intp]) -> Floats:
        """(draw, year)."""
        rates = {key: own.of_years(years) for key, own in self.rates.items()}
        rows = max(len(years), *(0 if own.plain else len(own.rows.year) for own in rates.values()))
        size, bare = (
            max(1, VALUES_AT_ONCE // (len(self.points) * rows)),
            Parameters(draws.values, effects=draws.effects),
        )
        blocks = (bare.take(slice(first, first + size)) for first in range(0, draws.draws, size))
        return np.concatenate([self._of_block(block, rates, years) for block in blocks])

    def _of_block(self, draws: Parameters, rates: dict[str, _RateLikelihood], years: NDArray[np.intp]) -> Floats:
        model = self.model
        loadings = draws.loading_matrix(model.varying, list(model.axes))
        means = loadings @ driven_means(model, self.census.covariates, draws, len(self.census.years))[..., years]
        if model.drifts:
            means += draws.drift_of(model.varying)[..., years]
        covariances = draws.year_covariance(model.varying, list(model.axes))
        factors = np.linalg.cholesky(covariances * (1 + 1e-9 * np.eye(len(model.varying)))).astype(np.float64)
        curves = {key: own.curve(draws) for key, own in rates.items()}
        least = np.column_stack([rates[key].least_curvature for key in model.varying])
        results = self._integrate(curves, means.mT, factors, least)
        for key, own in rates.items():
            results += own.constant(draws)
            if key not in model.varying:
                results += curves[key](np.zeros((1, draws.draws, len(years))))[0]
        return results

    def _integrate(self, curves: dict[str, Curve], means: Floats, factor: Floats, least: Floats) -> Floats:
        """Effects, (draw, year, rate), are means + factor x standard normal scores."""
        units = np.array([self.rates[key].unit for key in self.model.varying])

        def at(effects: Floats) -> Floats:
            each = [curves[key](effects[..., r]) for r, key in enumerate(self.model.varying)]
            return np.stack(each, axis=-1)

        mode = means
        for _ in range(MOST_NEWTON_STEPS):
            step = 1e-3 * units
            below, here, above = at(mode + np.array([-1, 0, 1])[:, None, None, None] * step)
            weight = np.maximum((2 * here - above - below) / step**2, least)
            precision = np.eye(len(units)) + factor.mT[:, None] @ (weight[..., None] * factor[:, None])
            pull = ((above - below) / (2 * step) + weight * (mode - means)) @ factor
            centre = np.linalg.solve(precision, pull[..., None])[..., 0]
            move = means + centre @ factor.mT - mode
            mode = mode + np.clip(move, -units, units)
            if np.abs(move / units).max() < 0.05:
                break
        root = np.linalg.cholesky(precision)
        scores = centre + np.moveaxis(self.points @ np.linalg.inv(root), 2, 0)
        heights = at(means + scores @ factor.mT).sum(axis=-1) - 0.5 * (scores**2).sum(axis=-1)
        heights += 0.5 * (self.points**2).sum(axis=1)[:, None, None]
        log_volume = np.log(np.diagonal(root, axis1=-2, axis2=-1)).sum(axis=-1)
        return logsumexp(heights, axis=0) - np.log(len(self.points)) - log_volume
