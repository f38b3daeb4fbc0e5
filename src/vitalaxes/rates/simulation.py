"""Random responses of individuals, from known parameters."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.rates.families import simulate
from vitalaxes.rates.parameters import Parameters
from vitalaxes.rates.predictors import linear_predictor, noise_name, spread_name, spread_terms
from vitalaxes.spec.expression import evaluate, literal
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.vital_rate import SIZE


class RateSimulator:
    """Each `new_year` draws the year's effects, which every response then shares."""

    def __init__(self, model: RateModel, values: Mapping[str, float], rng: np.random.Generator) -> None:
        parameters = Parameters.given(values)
        self.model, self.rng = model, rng
        self.values: dict[str, Any] = dict(values)
        self.axes, self.residuals = list(model.axes), parameters.residuals
        self.factor = parameters.residual_factor(self.residuals)[0]
        self.axis_factor = np.linalg.cholesky(parameters.residual_correlation(self.axes))[0]
        self.predictors = {
            rate: literal(0) if own.family == "observed" else linear_predictor(model, rate, values)
            for rate, own in model.rates.items()
        }
        self.spreads = {
            rate: spread_terms(model, rate, values)
            for rate, own in model.rates.items()
            if own.shape or own.family == "observed"
        }

    def new_year(self, covariates: Mapping[str, float] | None = None) -> None:
        axes = self.axis_factor @ self.rng.standard_normal(len(self.axes))
        residuals = self.factor @ self.rng.standard_normal(len(self.residuals))
        self.values.update(zip(map(noise_name, self.axes + self.residuals), [*axes, *residuals], strict=True))
        self.values.update(covariates or {})

    def draw(self, rate: str, sizes: Floats, trials: Any = 1) -> Floats:
        predictor = evaluate(self.predictors[rate], self.values | {SIZE: sizes})
        shape = [evaluate(part, self.values | {SIZE: sizes}) for part in self.spreads.get(rate, [])]
        spread = shape or self.values.get(spread_name(self.model, rate))
        return simulate(self.model.rates[rate], np.broadcast_to(predictor, sizes.shape), spread, self.rng, trials)
