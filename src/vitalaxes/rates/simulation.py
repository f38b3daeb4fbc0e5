"""Random responses of individuals, from known parameters."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vitalaxes.rates.families import simulate
from vitalaxes.rates.parameters import Parameters
from vitalaxes.rates.predictors import linear_predictor, noise_name, spread_name
from vitalaxes.spec.expression import evaluate
from vitalaxes.spec.rates import SIZE, RateModel


class RateSimulator:
    """One random year: its effects are drawn once, and shared by every response drawn from it."""

    def __init__(
        self,
        model: RateModel,
        values: Mapping[str, float],
        rng: np.random.Generator,
        covariates: Mapping[str, float] | None = None,
    ) -> None:
        parameters = Parameters.given(values)
        residuals = parameters.residuals
        noise = [*rng.standard_normal(len(model.axes))]
        noise += [*(parameters.residual_factor(residuals)[0] @ rng.standard_normal(len(residuals)))]
        self.model, self.rng = model, rng
        self.values: dict[str, Any] = {**values, **(covariates or {})}
        self.values |= dict(zip(map(noise_name, [*model.axes, *residuals]), noise, strict=True))

    def draw(self, rate: str, sizes: NDArray[np.float64], trials: Any = 1) -> NDArray[np.float64]:
        predictor = evaluate(linear_predictor(self.model, rate, self.values), self.values | {SIZE: sizes})
        spread = self.values.get(spread_name(self.model, rate))
        return simulate(self.model.rates[rate], np.broadcast_to(predictor, sizes.shape), spread, self.rng, trials)
