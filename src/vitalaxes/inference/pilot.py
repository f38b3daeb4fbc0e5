"""A rough mixed-model fit of one rate. It tells the sampler where to look, and what another model would change."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import minimize_scalar

from vitalaxes.aliases import Floats
from vitalaxes.inference.design import Design
from vitalaxes.inference.priors import link_unit, mean_predictor, prior_moments
from vitalaxes.inference.shape_fit import ShapeFit
from vitalaxes.rates.families import log_likelihood
from vitalaxes.spec.priors import Prior
from vitalaxes.spec.vital_rate import TRANSLATED_FAMILIES, Rate

ROUNDS, ROUNDS_WITH_SHAPE = 30, 80


@dataclass(frozen=True)
class Pilot:
    design: Design
    estimate: Floats  # of the coefficients, the year effects and then the batches' effects
    covariance: Floats  # of the coefficients
    spread: float
    shape: ShapeFit | None
    year_sd: float
    batch_sds: list[float]
    # The records act like a normal observation of the estimate: log density = pull' x - x' information x / 2.
    information: Floats
    pull: Floats
    log_likelihood: float

    @property
    def years(self) -> slice:
        return slice(len(self.covariance), len(self.estimate) - self.design.effects)

    @property
    def coefficients(self) -> Floats:
        return self.estimate[: self.years.start]

    @property
    def year_effects(self) -> Floats:
        return self.estimate[self.years]

    @property
    def effects(self) -> Floats:
        return self.estimate[self.years.stop :]

    @property
    def fixed_values(self) -> list[float]:
        """In the order of `RateModel.fixed_parameters`."""
        spread = [self.spread] if self.design.rate.spread else []
        return [*self.coefficients, *spread, *(self.shape.coefficients if self.shape else [])]

    def integrated(self, later: np.ndarray) -> tuple[Floats, Floats]:
        """The information and pull that are left when these effects are integrated out, at their pilot SDs."""
        if not len(later):
            return self.information, self.pull
        sds = np.repeat(
            [1.0, self.year_sd, *self.batch_sds],
            np.diff([0, self.years.start, *np.add(self.years.stop, self.design.starts)]),
        )
        gain = self.information[:, later] @ _inverse(self.information[np.ix_(later, later)] + np.diag(sds[later] ** -2))
        return self.information - gain @ self.information[later], self.pull - gain @ self.pull[later]

    def of_years(self) -> tuple[Floats, Floats, Floats]:
        """Year t's records act like a normal observation of its effect with precision[t], at (pull[t] - design[t] @
        the coefficients and lasting effects) / precision[t]. Returns those three."""
        lasting = self.years.stop + self.design.lasting_effects
        information, pull = self.integrated(np.arange(lasting, len(self.estimate)))
        earlier = np.r_[: self.years.start, self.years.stop : lasting]
        return np.maximum(np.diag(information)[self.years], 0), pull[self.years], information[self.years][:, earlier]


def fit_pilot(design: Design, priors: dict[str, Prior]) -> Pilot:
    """Penalised Newton steps, with a Fellner-Schall update of each SD (Wood and Fasiolo 2017)."""
    key, rate, observed = design.key, design.rate, design.observed
    fixed, random = design.fixed(observed), design.as_matrix(design.observed_slots)
    n_terms, n_years = fixed.shape[1], len(design.census.years)
    years, unit = slice(n_terms, n_terms + n_years), link_unit(rate, observed)
    spans = [
        slice(years.stop + start, years.stop + stop)
        for start, stop in zip(design.starts, design.starts[1:], strict=False)
    ]
    prior_mean, prior_precision = np.array([prior_moments(priors[f"{key}.{term}"]) for term in design.terms]).T
    shape = ShapeFit(design, priors) if rate.shape else None

    def density(predictor: Floats) -> Floats:
        return log_likelihood(rate, predictor, shape.spread if shape else spread, observed.response, observed.trials)

    estimate = np.zeros(years.stop + design.effects)
    estimate[0] = mean_predictor(rate, observed)
    predictor = np.full(len(fixed), estimate[0])
    spread, year_sd = unit, unit if rate.year_effect else 1e-6 * unit
    batch_sds = [0.5 * prior_moments(priors[design.sds[batch.name]])[1] ** -0.5 for batch in design.batches]
    for _ in range(ROUNDS_WITH_SHAPE if shape else ROUNDS):
        step = 1e-3 * unit
        below, here, above = (density(predictor + shift) for shift in (-step, 0, step))
        score = (above - below) / (2 * step)
        weight = np.maximum((2 * here - above - below) / step**2, 1e-6 / unit**2)
        if shape and rate.family in ("student_t", "johnson_su"):  # an outlier's own curvature has the wrong sign
            weight = max(np.mean((score * shape.spread[0]) ** 2), 1.0) / shape.spread[0] ** 2
        information, pull = _normal_equations(fixed, observed.year, n_years, random, weight, score + weight * predictor)
        precisions = [
            np.full(span.stop - span.start, sd**-2)
            for span, sd in zip([years, *spans], [year_sd, *batch_sds], strict=True)
        ]
        covariance = _inverse(information + np.diag(np.concatenate([prior_precision, *precisions])))
        change = covariance @ (pull + np.pad(prior_precision * prior_mean, (0, len(pull) - n_terms))) - estimate
        movement = fixed @ change[:n_terms] + change[years][observed.year] + random @ change[years.stop :]
        damping = 1.0 if rate.family in TRANSLATED_FAMILIES else min(1.0, 2 / max(np.abs(movement).max(), 1e-12))
        estimate, predictor = estimate + damping * change, predictor + damping * movement
        before = (spread, year_sd, *batch_sds)
        if rate.spread:
            spread = _best_spread(rate, predictor, observed.response, unit)
        if rate.year_effect:
            year_sd = _next_sd(years, year_sd, estimate, covariance, information)
        batch_sds = [_next_sd(*pair, estimate, covariance, information) for pair in zip(spans, batch_sds, strict=True)]
        settled = shape.improve(predictor) < 0.05 and weight @ movement**2 < 0.1 if shape else True
        settled &= np.allclose(before, (spread, year_sd, *batch_sds), rtol=0.05, atol=0)
        if settled and np.abs(movement).max() < 0.02 * unit:
            break
    fitted = covariance[:n_terms, :n_terms], spread, shape, year_sd, batch_sds, information, pull
    return Pilot(design, estimate, *fitted, float(density(predictor).sum()))


def _normal_equations(
    fixed: Floats, year: np.ndarray, n_years: int, random: Any, weight: Floats, working: Floats
) -> tuple[Floats, Floats]:
    by_year = np.column_stack([np.bincount(year, weight * column, n_years) for column in fixed.T]).astype(float)
    information = np.block([[(fixed.T * weight) @ fixed, by_year.T], [by_year, np.diag(by_year[:, 0])]])
    pull: Any = np.concatenate([fixed.T @ working, np.bincount(year, working, n_years), random.T @ working])
    if not random.shape[1]:
        return information, pull
    weighted = sparse.csr_array(random.T * weight)
    in_year = sparse.csr_array((np.ones(len(year)), (np.arange(len(year)), year)), shape=(len(year), n_years))
    border = np.hstack([weighted @ fixed, (weighted @ in_year).toarray()])
    return np.block([[information, border.T], [border, (weighted @ random).toarray()]]), pull


def _next_sd(span: slice, sd: float, estimate: Floats, covariance: Floats, information: Floats) -> float:
    levels = span.stop - span.start
    freedom = levels - np.trace(covariance[span, span]) / sd**2
    # The floor keeps the SD on the scale that the data could still hide.
    floor = np.sqrt(0.1 * levels / np.diag(information)[span].sum())
    return float(max(np.linalg.norm(estimate[span]) / np.sqrt(max(freedom, 1e-3)), floor))


def _inverse(matrix: Floats) -> Floats:
    scale = np.outer(*[np.diag(matrix) ** -0.5] * 2)
    return np.linalg.inv(matrix * scale) * scale


def _best_spread(rate: Rate, predictor: Floats, response: Floats, unit: float) -> float:
    if rate.is_size:
        residuals = (np.log(response) if rate.family == "lognormal" else response) - predictor
        return float(max(np.sqrt(np.mean(residuals**2)), 1e-4 * unit))

    def cost(log_spread: float) -> float:
        return -float(log_likelihood(rate, predictor, np.exp(log_spread), response, response).sum())

    bounds = (-3, 5) if rate.family == "negative_binomial" else (-2, 1)
    return float(np.exp(minimize_scalar(cost, bounds=bounds, options={"xatol": 0.02}).x))
