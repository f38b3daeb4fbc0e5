"""Draws of vital rates, as a labelled data set."""

import numpy as np
import xarray as xr

from vitalaxes.aliases import Floats
from vitalaxes.records.fitted.census import Census
from vitalaxes.spec.rates import RateModel

DRAWS = ("chain", "draw")


def pool_chains(variables: dict[str, Floats]) -> dict[str, Floats]:
    return {key: draws.reshape(-1, *draws.shape[2:]) for key, draws in variables.items()}


def labelled(
    model: RateModel,
    census: Census,
    chains: int,
    values: dict[str, Floats],
    effects: Floats | None,
    axes: Floats | None,
) -> xr.Dataset:
    posterior = xr.Dataset({key: (DRAWS, draws.reshape(chains, -1)) for key, draws in values.items()})
    posterior.coords.update({key: np.arange(posterior.sizes[key]) for key in DRAWS} | {"year": census.years})
    arrays = (("year_effect", "rate", model.varying, effects), ("axis_value", "axis", list(model.axes), axes))
    for variable, dimension, labels, draws in arrays:
        if draws is not None:
            posterior[variable] = ((*DRAWS, dimension, "year"), draws.reshape(chains, -1, *draws.shape[1:]))
            posterior.coords[dimension] = labels
    return posterior
