"""Whose numbers a fitted effect of density follows: those of each place, or of the whole population.

The study file gives density twice: as a column that rates are fitted to, and as an expression in the states. The
expression is worked out on the recorded individuals in both ways, and set beside the column.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vitalaxes.data.records import Records
from vitalaxes.inference.posterior import Fit
from vitalaxes.population.censused import find_groups, hidden_states, on_mesh
from vitalaxes.population.model import Population
from vitalaxes.population.plain import Year
from vitalaxes.wording import number

LARGEST_GAP = 2.0  # between the two means, in SDs of the column
ADVICE = (
    "Write it under life_cycle.density in the units of the column. If it was counted in each plot, list it under "
    "'local', and give a rate 'random: [plot]', so that the plots are projected apart."
)


@dataclass(frozen=True)
class Density:
    """How one covariate of density, as the life cycle computes it, compares with its column in the records."""

    name: str
    by_place: bool  # each place's own numbers come nearer to the column than the total does
    computed: float  # the mean, by the nearer way
    recorded: float
    spread: float  # the SD of the column

    @property
    def agrees(self) -> bool:
        return abs(self.computed - self.recorded) <= LARGEST_GAP * self.spread

    @property
    def finding(self) -> str:
        return (
            f"Rates were fitted to a density '{self.name}' of {number(self.recorded)} on average, and the life cycle "
            f"makes it {number(self.computed)} from the same individuals."
        )


def compare_densities(population: Population, fit: Fit, tables: dict[str, Records]) -> list[Density]:
    """Compare each fitted covariate that the life cycle computes from states which the records count."""
    cycle, fitted = population.declared, population.parameters.fitted_years
    computed = [key for key in fit.covariates if key in cycle.density or key in cycle.derived]
    if not (cycle.density and computed) or (fitted and len(fitted.sites) > 1):
        return []
    groups = find_groups(population, tables)
    hidden = hidden_states(population, groups)
    named = {key: population.resolve(key).names() for key in computed}
    keys = [key for key in computed if named[key] & set(population.cycle.states) and not named[key] & set(hidden)]
    if not keys:
        return []

    places = population.parameters.places
    rows = [group.frame(group.rows) for group in groups]
    rows = [own[own["year"].isin(places.years if places else fit.years)] for own in rows]
    cells = pd.concat(rows).groupby(["place", "year"])["number"].sum()
    place, year = (cells.index.get_level_values(level).to_numpy() for level in ("place", "year"))
    rows = [own.assign(cell=cells.index.get_indexer(pd.MultiIndex.from_frame(own[["place", "year"]]))) for own in rows]
    even = np.ones(len(population.start()))
    in_place = on_mesh(population, zip([group.states for group in groups], rows, strict=True), len(cells), even, hidden)
    in_all = pd.DataFrame(in_place.T).groupby(year).transform("sum").to_numpy().T

    middling = replace(population, parameters=population.parameters.summarised(np.median))
    quiet = dict.fromkeys(population.inputs({key: population.resolve(key) for key in keys}), 0.0)
    found = []
    for key in keys:
        if places and key in places.covariates:
            column = places.covariates[key][place, np.searchsorted(places.years, year)]
        else:
            column = fit.covariates[key][np.searchsorted(fit.years, year)]
        whole, own = (Year(middling, 0, quiet, numbers).value(middling.resolve(key)) for numbers in (in_all, in_place))
        by_place = bool(np.sum((own - column) ** 2) < np.sum((whole - column) ** 2)) and len(set(place)) > 1
        found.append(Density(key, by_place, float(np.mean(own if by_place else whole)), column.mean(), column.std()))
    return found
