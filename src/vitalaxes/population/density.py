"""Whose numbers a fitted effect of density follows: those of each place, or of the whole population.

The study file gives density twice: as a column that rates are fitted to, and as an expression in the states. The
expression is worked out on the recorded individuals in both ways, and set beside the column.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Integers
from vitalaxes.inference.posterior import Fit
from vitalaxes.population.censused import find_groups, hidden_states, on_mesh, rows_of
from vitalaxes.population.model import Population
from vitalaxes.population.plain import Year
from vitalaxes.records.table import Records
from vitalaxes.wording import number

# In SDs of the column within places: between the two means, and between single censuses as a root mean square.
LARGEST_GAP, LARGEST_SCATTER = 1.0, 2.0
LEAST_SPREAD = 0.02  # of the mean, for a column that hardly varies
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
    agrees: bool
    partial: bool  # it also counts a state that nobody recorded, so it can only be found too large

    @property
    def finding(self) -> str:
        return (
            f"Rates were fitted to a density '{self.name}' of {number(self.recorded)} on average, and the life cycle "
            f"makes it {number(self.computed)} from the same individuals"
            f"{'' if self.agrees else ', which does not match from census to census'}."
        )


def computed_covariates(population: Population, fit: Fit) -> list[str]:
    """The fitted covariates that the life cycle works out from its states."""
    cycle = population.declared
    defined = [key for key in fit.covariates if key in cycle.density or key in cycle.derived]
    return [key for key in defined if population.resolve(key).names() & set(population.cycle.states)]


def _agrees(computed: Floats, column: Floats, place: Integers, *, partial: bool) -> bool:
    """Places may differ far more than the years of one do, and their differences must not excuse a wrong unit."""
    within = column - pd.Series(column).groupby(place).transform("mean").to_numpy()
    spread = max(within.std(), LEAST_SPREAD * abs(column.mean()))
    gaps = np.maximum(computed - column, 0) if partial else computed - column
    return bool(abs(gaps.mean()) <= LARGEST_GAP * spread and np.sqrt(np.mean(gaps**2)) <= LARGEST_SCATTER * spread)


def compare_densities(population: Population, fit: Fit, tables: dict[str, Records]) -> list[Density]:
    """Compare each fitted covariate that the life cycle computes with its column in the records."""
    keys, fitted = computed_covariates(population, fit), population.parameters.fitted_years
    if not keys or (fitted and len(fitted.sites) > 1) or not (groups := find_groups(population, tables)):
        return []
    hidden, places = hidden_states(population, groups), population.parameters.places
    rows = [group.frame(group.rows | group.unsized) for group in groups]
    rows = [own.fillna({"size": own["size"].median()}) for own in rows]
    rows = [own[own["year"].isin(places.years if places else fit.years)] for own in rows]
    cells = pd.concat(rows).groupby(["place", "year"])["number"].sum()
    place, year = (cells.index.get_level_values(level).to_numpy() for level in ("place", "year"))
    rows = [own.assign(cell=cells.index.get_indexer(pd.MultiIndex.from_frame(own[["place", "year"]]))) for own in rows]
    even = np.ones(len(population.start()))
    in_place = on_mesh(population, zip([group.states for group in groups], rows, strict=True), len(cells), even, hidden)
    in_place[rows_of(population, hidden)] = 0
    in_all = pd.DataFrame(in_place.T).groupby(year).transform("sum").to_numpy().T

    middling = replace(population, parameters=population.parameters.summarised(np.median))
    quiet = dict.fromkeys(population.inputs({key: population.resolve(key) for key in keys}), 0.0)
    found = []
    for key in keys:
        if places and key in places.covariates:
            column = places.covariates[key][place, np.searchsorted(places.years, year)]
        else:
            column = fit.covariates[key][np.searchsorted(fit.years, year)]
        with np.errstate(divide="ignore"):
            whole, own = (Year(middling, 0, quiet, each).value(middling.resolve(key)) for each in (in_all, in_place))
        partial = bool(population.resolve(key).names() & set(hidden))
        nearer = np.sum((own - column) ** 2) < np.sum((whole - column) ** 2)
        by_place = len(set(place)) > 1 and bool(key in population.study.local if partial else nearer)
        computed = np.broadcast_to(own if by_place else whole, (1, len(column)))[0]
        agrees = _agrees(computed, column, place, partial=partial)
        found.append(Density(key, by_place, float(computed.mean()), float(column.mean()), agrees, partial))
    return found
