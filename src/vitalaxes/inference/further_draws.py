"""What a joint fit stores beside its parameters: random effects, what follows from them, and its places."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from vitalaxes.aliases import Floats, Integers
from vitalaxes.errors import InputError
from vitalaxes.inference.design import Design
from vitalaxes.inference.labelling import DRAWS
from vitalaxes.rates.parameters import best_year_name, drift_name, usual_year_name
from vitalaxes.rates.places import Places
from vitalaxes.rates.predictors import FULL_CROWDING, LEAST_CROWDING, MOST_CROWDING, yearly_terms
from vitalaxes.records.fitted.census import Census, Observations
from vitalaxes.records.fitted.labels import joined_labels
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.vital_rate import CROWDING

MOST_VALUES = 40  # that stand for the observed sizes
MOST_PLACES = 500
LEAST_ROOM, MOST_ROOM = 2, 100  # times the most crowded census, at which the plots are full; uniform in its log
DERIVED = {"derived": 1}


def with_effects(
    posterior: xr.Dataset,
    model: RateModel,
    census: Census,
    designs: list[Design],
    effects: Floats,
    rng: np.random.Generator,
) -> xr.Dataset:
    """`effects` is (chain, draw, the effects of each design in turn)."""
    shape, first = effects.shape[:2], 0
    for design in designs:
        for batch in design.batches:
            own, first = effects[:, :, first : first + len(batch.levels)], first + len(batch.levels)
            posterior[batch.name] = xr.DataArray(own, {f"{batch.name}.of": batch.levels}, (*DRAWS, f"{batch.name}.of"))
            values = {key: np.full(shape, value) for key, value in batch.constants.items()}
            values |= {key: own @ weights for key, weights in batch.linear.items()}
            posterior.update({key: (DRAWS, draws, DERIVED) for key, draws in values.items()})
    for key in (key for key in model.fitted if key not in model.regressions):
        made = _observed(census.rates[key].response, shape, rng)
        posterior.update({f"{key}.{part}": (DRAWS, draws, DERIVED) for part, draws in made})
    for key, draws in _of_recruitment(posterior, model, census, rng):
        posterior[key] = (DRAWS, np.broadcast_to(draws, shape), DERIVED)
    return posterior


def with_drift(posterior: xr.Dataset, model: RateModel, drift: Floats) -> xr.Dataset:
    """`drift` is (draw, rate, year). It is part of the year effects, whose mixing is judged."""
    for key, own in zip(model.varying, drift.swapaxes(0, 1), strict=True):
        by_chain, years = own.reshape(posterior.sizes["chain"], -1, own.shape[1]), f"{drift_name(key)}.of"
        posterior[drift_name(key)] = xr.DataArray(
            by_chain, {years: posterior["year"].to_numpy()}, (*DRAWS, years), attrs=DERIVED
        )
    return posterior


def _of_recruitment(
    posterior: xr.Dataset, model: RateModel, census: Census, rng: np.random.Generator
) -> Iterator[tuple[str, Floats]]:
    """The crowding of the last census, its limits, the best year for recruits, and a usual crop."""
    if census.crowding is None or model.recruitment is None:
        return
    yield CROWDING, census.crowding[-1]
    yield LEAST_CROWDING, census.crowding.min()
    yield MOST_CROWDING, census.crowding.max()
    # No record bears on this one, so its posterior is its prior.
    room = rng.uniform(np.log(LEAST_ROOM), np.log(MOST_ROOM), [posterior.sizes[key] for key in DRAWS])
    yield FULL_CROWDING, census.crowding.max() + room
    recruits = (census.whole or census).rates[model.recruitment]
    weights = np.bincount(recruits.year, recruits.trials, len(census.years))

    def by_year(key: str) -> Floats:
        """(chain, draw, year): the yearly part of a rate's predictor."""
        part = posterior["year_effect"].sel(rate=key).to_numpy() if key in model.varying else np.zeros(len(weights))
        for term, expression in yearly_terms(model, key).items():
            part = part + posterior[f"{key}.{term}"].to_numpy()[..., None] * census.yearly(expression)
        return part

    yield best_year_name(model.recruitment), by_year(model.recruitment)[..., weights > 0].max(axis=-1)
    if key := model.crop_rate:
        # It is found for each draw, because the records fix an intercept and its year effects only as a sum.
        yield usual_year_name(key), np.log(np.exp(by_year(key)) @ weights / weights.sum())


def observed_sizes(response: Floats) -> tuple[Floats, Floats]:
    """The distinct values, and how often each occurs. If there are many, near neighbours are merged at their mean: by
    rank and by distance together, so that rare large sizes keep their place."""
    values, counts = np.unique(response, return_counts=True)
    if len(values) > MOST_VALUES:
        position = 0.5 * ((values - values[0]) / np.ptp(values) + np.cumsum(counts) / counts.sum())
        merged = np.unique(np.minimum(position * MOST_VALUES, MOST_VALUES - 1).astype(int), return_inverse=True)[1]
        values, counts = np.bincount(merged, values * counts) / np.bincount(merged, counts), np.bincount(merged, counts)
    return values, counts.astype(float)


def _observed(response: Floats, shape: tuple[int, ...], rng: np.random.Generator) -> Iterator[tuple[str, Floats]]:
    """With shares from the Bayesian bootstrap (Rubin 1981)."""
    values, counts = observed_sizes(response)
    shares = rng.dirichlet(counts, shape)
    for index, value in enumerate(values):
        yield f"value_{index + 1}", np.full(shape, value)
        yield f"share_{index + 1}", shares[..., index]


def find_places(model: RateModel, census: Census, designs: list[Design], years: Integers) -> Places | None:
    """`years` are the positions of those that a projection resamples."""
    if not (columns := census.place_columns):
        return None
    complete = [rows for rows in census.rates.values() if set(columns) <= set(rows.labels)]
    rows = max(complete, key=lambda own: len(own.year))
    labels = joined_labels([rows.labels[column] for column in columns], len(rows.year))
    _, first, weights = np.unique(labels, return_index=True, return_counts=True)
    if len(first) > MOST_PLACES:
        cause = f"{' and '.join(columns)} make {len(first)} places, and the limit is {MOST_PLACES}"
        raise InputError(
            f"rates: {cause}. A random effect is for places, which offspring share, and not for individuals"
        )
    grid = rows.subset(np.repeat(first, len(years)))
    grid.year[:] = np.tile(years, len(first))
    levels, followed = {}, {}
    for design in designs:
        for group in design.rate.groupings:
            (batch,) = (batch for batch in design.batches if batch.name == f"{design.key}.{group.name}")
            by_year = batch.slots(grid)[0].reshape(len(first), -1)
            levels[batch.name], followed[batch.name] = by_year if group.yearly else by_year[:, 0], list(group.columns)
    holders = {name: own for own in reversed(census.rates.values()) for name in own.covariates}
    covariates = {
        name: _covariate(model, name, own, grid, columns).reshape(len(first), -1) for name, own in holders.items()
    }
    of_places = {column: rows.labels[column][first].tolist() for column in columns}
    return Places(of_places, weights.astype(float), census.years[years], covariates, followed, levels)


def _covariate(model: RateModel, name: str, rows: Observations, grid: Observations, columns: tuple[str, ...]) -> Floats:
    """Its mean in each place and year. Without records there, the place's mean plus the year's departure elsewhere."""
    factor, level = model.indicators.get(name, ("", ""))
    if factor in columns:
        return (grid.labels[factor] == level).astype(float)
    shared = [column for column in columns if column in rows.labels]
    place, wanted = (joined_labels([own.labels[column] for column in shared], len(own.year)) for own in (rows, grid))
    means = pd.Series(rows.covariates[name]).groupby([place, rows.year]).mean()
    usual = means.groupby(level=0).mean()
    departure = means.sub(usual, level=0).groupby(level=1).mean()
    guess = usual.reindex(wanted).fillna(usual.mean()).to_numpy() + departure.reindex(grid.year).fillna(0).to_numpy()
    found = means.reindex(pd.MultiIndex.from_arrays([wanted, grid.year])).to_numpy()
    return np.where(np.isnan(found), np.clip(guess, means.min(), means.max()), found)
