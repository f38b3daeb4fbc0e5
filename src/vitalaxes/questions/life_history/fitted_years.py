"""A model without density dependence in each of the years that it was fitted to."""

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats
from vitalaxes.population.environment import Environment
from vitalaxes.population.model import Population
from vitalaxes.population.plain import Year
from vitalaxes.questions.life_history.lives import years_side_by_side


def _side_by_side(population: Population) -> tuple[list[int], Year]:
    assert population.parameters.fitted_years is not None
    years = population.parameters.fitted_years.years.tolist()
    in_order = Environment("kernel", order=tuple(years))
    return years, next(years_side_by_side(population, in_order, 0, 0, count=len(years), batch=len(years)))


def yearly_curves(population: Population) -> pd.DataFrame:
    """Each rate's expected value at each size of the mesh."""
    (years, together), sizes = _side_by_side(population), population.mesh.sizes
    grid = pd.DataFrame({"year": np.tile(years, len(sizes)), "size": np.repeat(sizes, len(years))})
    curves = []
    for rate in population.study.rates:
        values = np.broadcast_to(together.value(population.resolve(rate)), (len(sizes), len(years)))
        curves.append(pd.DataFrame({"rate": rate, **grid, "value": values.ravel()}))
    return pd.concat(curves)


def yearly_growth(population: Population, start: Floats) -> pd.DataFrame:
    """Growth from each year to the next, of a population that meets the years in their order."""
    years, together = _side_by_side(population)
    structure, growth = start / start.sum(), []
    for kernel in np.moveaxis(together.kernel(), 2, 0):
        following = kernel @ structure
        growth.append(following.sum())
        structure = following / following.sum()
    return pd.DataFrame({"year": years, "growth": growth})
