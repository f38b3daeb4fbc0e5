"""Next year's numbers and sizes, from each year's own individuals and that year's fitted effects."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Mask
from vitalaxes.inference.posterior import Fit
from vitalaxes.population.censused import on_mesh, rows_of
from vitalaxes.population.counts import Counted
from vitalaxes.population.environment import Environment, YearSource
from vitalaxes.population.model import TINY, Population
from vitalaxes.population.place_source import PlaceSource
from vitalaxes.population.plain import Year
from vitalaxes.rates.predictors import noise_name
from vitalaxes.seeds import generator
from vitalaxes.summaries import quantiles

FEWEST_POINTS = 60
SETTLING_YEARS = 40
QUANTITIES = ("survivors", "recruits", "total", "mean_size")


@dataclass(frozen=True)
class OneStep:
    """Pooled over sites. `predicted` has (draw, year) for each of QUANTITIES, and for `unaided`: the total when sizes
    are carried on from the first census by the model alone. `replicated` adds the chance fates of individuals."""

    counted: pd.DataFrame  # by year
    predicted: dict[str, Floats]
    replicated: dict[str, Floats]
    step: int = 1  # years between censuses
    by_place: pd.DataFrame | None = None  # by (place, year): the predicted total, and its variance by chance

    def per_individual(self, values: Floats) -> Floats:
        return values.sum(axis=-1) / self.counted["there"].sum()

    def trend(self, totals: Floats) -> Floats:
        """Mean log growth. A year that ends with no one counts as ending with half an individual."""
        return np.log(np.maximum(totals, 0.5) / self.counted["there"].to_numpy()).mean(axis=-1) / self.step

    def table(self) -> pd.DataFrame:
        labels, parts = {"year": self.counted.index, "there": self.counted["there"].to_numpy()}, []
        for key in QUANTITIES:
            if key == "total" or self.counted[key].notna().any():
                columns = {"counted": self.counted[key].to_numpy(), **quantiles(self.replicated[key])}
                parts.append(pd.DataFrame({"quantity": key, **labels, **columns}))
        return pd.concat(parts)


def _fitted_positions(fit: Fit, population: Population, cells: pd.MultiIndex) -> np.ndarray:
    """Where each (site, year) is among the fitted years; -1 if it is not."""
    fitted = population.parameters.fitted_years
    if fitted is None:
        return pd.Index(fit.years).get_indexer(cells.get_level_values("year"))
    if fitted.sites:
        sites = fit.tree["posterior"]["site_of_year"].to_numpy().astype(str)
        return pd.MultiIndex.from_arrays([sites, fitted.years]).get_indexer(cells)
    return pd.Index(fitted.years).get_indexer(cells.get_level_values("year"))


def _covariates(fit: Fit, population: Population, counted: Counted, cells: pd.MultiIndex) -> dict[str, Floats]:
    years = np.searchsorted(fit.years, cells.get_level_values("year"))
    values = {key: yearly[years] for key, yearly in fit.covariates.items()}
    group = counted.groups[0]
    for key in values if fit.model.method != "stan" else []:
        if group.records.has(key):  # it may differ between sites
            own = group.frame(group.rows).assign(value=group.records.numbers(key)[group.rows])
            by_cell = own.groupby(["site", "year"])["value"].mean().reindex(cells).to_numpy()
            values[key] = np.where(np.isnan(by_cell), values[key], by_cell)
    if (disturbance := population.cycle.disturbance) and disturbance.since in values:
        values[disturbance.name] = (values[disturbance.since] == 0).astype(float)
    elif disturbance:
        values[disturbance.name] = np.zeros(len(cells))
    return values


def _at_observed_density(population: Population, covariates: Collection[str]) -> Population:
    """Where rates were fitted to a recorded density, they meet that, and not the density of the rows at hand."""
    density = {key: text for key, text in population.cycle.density.items() if key not in covariates}
    return population.with_cycle(density=density)


def _on_mesh(population: Population, counted: Counted, cells: pd.MultiIndex, stable: Floats) -> Floats:
    starts = [
        own.assign(cell=cells.get_indexer(pd.MultiIndex.from_frame(own[["site", "year"]]))) for own in counted.starts
    ]
    groups = [(group.states, own[own["cell"] >= 0]) for group, own in zip(counted.groups, starts, strict=True)]
    return on_mesh(population, groups, len(cells), stable, counted.hidden)


def _settled(kernel: Floats, start: Floats) -> Floats:
    for _ in range(SETTLING_YEARS):
        following = kernel @ start
        start = 0.5 * (start / start.sum() + following / max(following.sum(), TINY))  # damped, in case it cycles
    return start


def _pooled(counted: Counted) -> Counted:
    """Counts by year alone. Those that start the year stand in the places of a Stan fit, which may be only one."""
    paired = [pd.MultiIndex.from_frame(own[["site", "year"]]).isin(counted.outcomes.index) for own in counted.starts]
    starts = [start[kept].assign(site=start["place"][kept]) for start, kept in zip(counted.starts, paired, strict=True)]
    by_year = counted.outcomes.groupby("year").sum(min_count=1)
    return replace(counted, starts=starts, outcomes=by_year.assign(site="").set_index("site", append=True).swaplevel())


def predict(fit: Fit, population: Population, environment: Environment, counted: Counted, seed: int) -> OneStep | None:
    """None if no counted year was fitted. `environment` supplies what the fit does not, such as given year effects."""
    fitted = population.parameters.fitted_years
    counted = counted if fitted and fitted.sites else _pooled(counted)
    position = _fitted_positions(fit, population, counted.outcomes.index)
    outcomes, position = counted.outcomes[position >= 0], position[position >= 0]
    if outcomes.empty:
        return None
    cells = outcomes.index
    if not (fitted and fitted.sites):
        present = pd.concat(counted.starts)[["site", "year"]].drop_duplicates().sort_values(["year", "site"])
        cells = pd.MultiIndex.from_frame(present[present["year"].isin(cells.get_level_values("year"))])
        position = _fitted_positions(fit, population, cells)
    assert isinstance(cells, pd.MultiIndex)
    if population.cycle.continuous and not population.cycle.mesh.points:
        population = population.with_mesh(points=max(population.mesh.points, FEWEST_POINTS))
    covariates = _covariates(fit, population, counted, cells)
    population = _at_observed_density(population, covariates)
    environment = replace(environment, series=dict.fromkeys(covariates, 0.0))
    source = YearSource(population, environment, population.inputs({}), seed)
    observed = ~rows_of(population, counted.hidden)
    with_size = observed & rows_of(population, population.cycle.continuous)
    sizes = np.concatenate(list(map(population.sizes_of, population.slices)))
    earlier = cells.get_indexer(
        pd.MultiIndex.from_tuples([(site, year - population.study.step) for site, year in cells])
    )
    # Each place has its own long-run structure: one with few flowers has few seeds in the soil.
    site_of_cell, sites = pd.factorize(cells.get_level_values("site"))
    draws, stable = [], np.tile(population.start()[:, None], len(sites))
    numbers = _on_mesh(population, counted, cells, stable[:, site_of_cell])
    for draw in range(population.parameters.draws):
        inputs = source.each_year(draw, len(cells), 1)[0] | covariates  # also those that a projection holds constant
        if fitted:
            inputs |= {noise_name(key): noise[draw][position] for key, noise in fitted.noise.items()}
            site = pd.Index(fitted.sites).get_indexer(cells.get_level_values("site"))
            inputs |= {noise_name(key): effects[draw][site] for key, effects in fitted.site_effects.items()}
        if population.parameters.places:
            places, place = (
                PlaceSource(population.parameters, {}, seed, draw),
                cells.get_level_values("site").to_numpy(),
            )
            inputs |= places.lasting(place) | places.yearly(place, position, as_fitted=True)
        if counted.hidden or any(len(group.states) > 1 for group in counted.groups):
            unsettled = Year(population, draw, inputs, numbers)
            for index in range(len(sites)):
                stable[:, index] = _settled(_mean_kernel(unsettled, site_of_cell == index), stable[:, index])
            numbers = _on_mesh(population, counted, cells, stable[:, site_of_cell])
        year = Year(population, draw, inputs, numbers)
        survivors, following = year.moved(numbers * observed[:, None], offspring=False), year.next_numbers()
        survival = np.clip(year.column_sums(offspring=False, but=counted.hidden), 0, 1)
        measured = (survivors if counted.kind == "sample" else following)[with_size]
        variance = (survival * (1 - survival) * numbers)[observed].sum(axis=0)
        own = {"survivors": survivors[observed].sum(axis=0), "variance": variance}
        own |= {
            "total": following[observed].sum(axis=0),
            "unaided": _unaided(year, numbers, observed, earlier),
        }
        draws.append(own | {f"moment_{power}": sizes[with_size] ** power @ measured for power in range(3)})
    in_year = pd.get_dummies(cells.get_level_values("year")).to_numpy(dtype=float)
    sums = {key: np.array([own[key] for own in draws]) @ in_year for key in draws[0]}
    by_year = outcomes.groupby("year").sum(min_count=1)
    by_year["mean_size"] = by_year["size_sum"] / by_year["sized"]
    by_year = by_year.loc[np.unique(cells.get_level_values("year"))]
    by_place = pd.DataFrame({key: np.median([own[key] for own in draws], axis=0) for key in draws[0]}, cells)
    by_place = by_place.assign(variance=by_place["variance"] + by_place["total"] - by_place["survivors"])
    return replace(
        _with_chance(by_year, sums, generator(seed, "chance")), step=population.study.step, by_place=by_place
    )


def _mean_kernel(year: Year, cells: Mask) -> Floats:
    with np.errstate(invalid="ignore"):
        summed = year.summed_kernel((np.nan_to_num(weight, posinf=0) for _, weight, _ in year.parts()), cells)
    return np.nan_to_num(summed) / cells.sum()


def _unaided(year: Year, numbers: Floats, observed: np.ndarray, earlier: np.ndarray) -> Floats:
    """Each year's total, had the counted number had the structure that the model gave a year before."""
    following = np.zeros_like(numbers)
    for cell, before in enumerate(earlier):
        start = numbers[:, cell]
        if before >= 0:
            start = following[:, before] * start[observed].sum() / max(following[observed, before].sum(), TINY)
        following[:, cell] = year.moved(start[:, None], among=slice(cell, cell + 1))[:, 0]
    return following[observed].sum(axis=0)


def _with_chance(counted: pd.DataFrame, sums: dict[str, Floats], rng: np.random.Generator) -> OneStep:
    number = np.maximum(sums["moment_0"], TINY)
    mean_size = sums["moment_1"] / number
    size_variance = np.maximum(sums["moment_2"] / number - mean_size**2, 0)
    predicted = {key: sums[key] for key in ("survivors", "total", "unaided")}
    predicted |= {"recruits": np.maximum(sums["total"] - sums["survivors"], 0), "mean_size": mean_size}
    survivors = np.maximum(rng.normal(sums["survivors"], np.sqrt(sums["variance"])), 0)
    recruits = rng.poisson(np.minimum(np.nan_to_num(predicted["recruits"]), 1e15)).astype(float)
    replicated = {"survivors": survivors, "recruits": recruits, "total": survivors + recruits}
    replicated["mean_size"] = rng.normal(mean_size, np.sqrt(size_variance / np.maximum(number, 1)))
    return OneStep(counted, predicted | {"size_sd": np.sqrt(size_variance)}, replicated)
