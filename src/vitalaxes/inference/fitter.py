"""What the kinds of fit offer: each is a model and its records, with a method `fit`."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from vitalaxes.aliases import Floats
from vitalaxes.inference.design import Design
from vitalaxes.inference.further_draws import find_places, with_effects
from vitalaxes.inference.labelling import labelled
from vitalaxes.inference.pilot import fit_pilot
from vitalaxes.inference.posterior import Fit, rounded
from vitalaxes.inference.priors import resolve_priors
from vitalaxes.inference.settings import FitSettings
from vitalaxes.inference.stan.convergence import Focus
from vitalaxes.rates.parameters import Parameters
from vitalaxes.records.fitted.census import Census
from vitalaxes.seeds import generator
from vitalaxes.spec.rates import RateModel

Likelihood = Callable[[Parameters, NDArray[np.intp]], Floats]  # (draw, year), with that year's effects integrated out


class Fitter(ABC):
    @abstractmethod
    def fit(self, settings: FitSettings) -> Fit: ...


@dataclass(frozen=True)
class RateFitter(Fitter):
    """Of vital rates, from a census."""

    model: RateModel
    census: Census

    @abstractmethod
    def fit(self, settings: FitSettings, focus: Focus | None = None) -> Fit:
        """`focus` gives the quantities on which convergence is judged, for a fit that serves one purpose only."""

    @abstractmethod
    def rough(self) -> Fit:
        """Draws of the right shape, for trying a study out. They must never enter a result."""

    def _has_year_effect(self) -> NDArray[np.int8]:
        seen = np.zeros(len(self.census.years), dtype=np.int8)
        for rate in self.model.varying:
            seen[self.census.rates[rate].year] = 1
        return seen

    def _tree(self, groups: dict[str, xr.Dataset], attributes: dict[str, str], details: dict[str, Any]) -> xr.DataTree:
        model, census = self.model, self.census
        seen = self._has_year_effect()
        yearly = {key: ("year", values) for key, values in (census.covariates | {"has_year_effect": seen}).items()}
        sizes = [census.rates[key].size for key, rate in model.fitted.items() if rate.uses_size]
        details = details | {
            "row_counts": census.row_counts.to_dict("list"),
            "size_range": [min(map(np.min, sizes)), max(map(np.max, sizes))] if sizes else [],
        }
        attributes |= {key: json.dumps(value) for key, value in details.items()} | {"model": model.model_dump_json()}
        root, constants = xr.Dataset(attrs=attributes), xr.Dataset(yearly, {"year": census.years})
        groups = groups | {"posterior": rounded(groups["posterior"])}
        return xr.DataTree.from_dict({"/": root, "constant_data": constants, **groups})


class StanRateFitter(RateFitter):
    """These have priors, and can be cross-validated."""

    @abstractmethod
    def year_likelihood(self) -> Likelihood: ...

    @abstractmethod
    def without_year(self, year: int) -> Self:
        """With the same priors, and the year's covariates."""

    def _places(self, designs: list[Design]) -> dict[str, Any]:
        years = np.flatnonzero(self._has_year_effect() | (not self.model.varying))
        places = find_places(self.model, self.census, designs, years)
        return {"places": places.as_json()} if places else {}

    def rough(self) -> Fit:
        model, census, priors = self.model, self.census, resolve_priors(self.model, self.census)
        values = dict.fromkeys([*model.estimated, *(f"{rate}.year_sd" for rate in model.with_residual)], 0.0)
        values |= {f"{axis}.autocorrelation": 0.1 for axis in model.autocorrelated}
        values |= {key: 1e-3 for key in values if key.endswith((".sd", ".year_sd"))}
        values |= {f"{axis}.{lag}": 0.0 for axis, lag in model.lag_drivers}
        designs = [Design(model, key, census) for key in model.regressions]
        for design in designs:
            values |= dict(zip(model.fixed_parameters(design.key), fit_pilot(design, priors).fixed_values, strict=True))
        effects = np.zeros((2, len(model.varying), len(census.years))) if model.varying else None
        axes = np.zeros((2, len(model.axes), len(census.years))) if model.axes else None
        twice = {key: np.full(2, value) for key, value in values.items()}
        zeros = np.zeros((1, 2, sum(design.effects for design in designs)))
        posterior = with_effects(
            labelled(model, census, 1, twice, effects, axes), model, census, designs, zeros, generator(0)
        )
        return Fit(self._tree({"posterior": posterior}, {"name": "rough"}, self._places(designs)))
