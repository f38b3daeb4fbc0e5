"""Hindcasts, forecasts and equilibria of an integrated model (Gamelon et al. 2017, figures 2 to 4 and S5)."""

import json

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats
from vitalaxes.climate.ensembles import ensemble
from vitalaxes.inference.integrated.structure import Structure, rate_names
from vitalaxes.inference.posterior import Fit
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.jobs.integrated_cycle import as_population, from_fit, resident_states, starting, without_runaway
from vitalaxes.population.environment import Environment
from vitalaxes.population.model import Population
from vitalaxes.population.plain import Year
from vitalaxes.population.projection import Run, trajectories
from vitalaxes.population.weather import Weather
from vitalaxes.questions.integrated.computation import JOINT
from vitalaxes.questions.integrated.forms import spec_of
from vitalaxes.rates.predictors import noise_name
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.config import Runs
from vitalaxes.summaries import Stacks, quantiles

SETTLING_YEARS = 400
NUDGE = 1e-4


def simulated_numbers(
    inputs: Inputs, runs: Runs, population: Population, years: int, climate: Floats, *, resampled: bool = False
) -> dict[str, Floats]:
    """(trajectory, year) of each group, with whole birds. `climate` is (step, member), or the values to resample."""
    members = 1 if resampled else climate.shape[1]
    wanted = runs.trajectories if population.parameters.draws > 1 else runs.point_trajectories
    each = -(-wanted // members)
    if resampled:
        environment = Environment(demographic=True, weather=(Weather({"climate": climate}),))
    else:
        in_order = np.tile(np.pad(climate, [(0, 1), (0, 0)]), each)
        environment = Environment(demographic=True, series={"climate": in_order})
    residents = resident_states(spec_of(inputs))
    groups = {"total": " + ".join(population.cycle.states), "residents": " + ".join(residents)}
    groups |= {state: state for state in population.cycle.states}
    draws = list(trajectories(population, environment, Run(inputs.seed, each * members, years), groups))
    return {group: np.hstack([draw[group] for draw in draws]).T for group in groups}


def _simulate(
    inputs: Inputs, runs: Runs, population: Population, years: np.ndarray, climate: Floats, *, resampled: bool = False
) -> pd.DataFrame:
    return pd.concat(
        pd.DataFrame({"group": group, "year": years, "mean": own.mean(axis=0), **quantiles(own)}).assign(
            chance_halved=(np.minimum.accumulate(own, axis=1) <= own[:, :1] / 2).mean(axis=0)
        )
        for group, own in simulated_numbers(inputs, runs, population, len(years), climate, resampled=resampled).items()
    )


def _forecast_years(inputs: Inputs) -> np.ndarray:
    return inputs.fits[MAIN].years[-1] + np.arange(spec_of(inputs).forecast_years + 1)


def forecast(inputs: Inputs, runs: Runs) -> Results:
    """Where there is no climate, the rates go on varying as they did, with no density dependence."""
    fit = inputs.fits[MAIN]
    population = starting(from_fit(spec_of(inputs), fit, "none", runs.draws), fit, -1)
    table = _simulate(inputs, runs, population, _forecast_years(inputs), np.zeros(1), resampled=True)
    return {"forecast": table.assign(model=JOINT)}


def _quiet(population: Population, climate: Floats) -> dict[str, Floats]:
    return {noise_name(effect): 0 * climate for effect in population.parameters.residuals} | {"climate": climate}


def strengths(population: Population, climate: Floats) -> dict[str, Floats]:
    """(draw, climate) at the equilibrium: its size, -d log growth / d log N, and d log growth / d climate."""
    series = {key: np.tile(values, (SETTLING_YEARS + 1, 1)) for key, values in _quiet(population, climate).items()}
    states = {state: state for state in population.cycle.states}
    ends = trajectories(population, Environment(series=series), Run(0, len(climate), 1, SETTLING_YEARS), states)
    results = []
    for draw, end in enumerate(ends):
        numbers = np.array([end[state][0] for state in states])

        def log_growth(scale: float, shift: float, draw: int = draw, numbers: Floats = numbers) -> Floats:
            year = Year(population, draw, _quiet(population, climate + shift), numbers * np.exp(scale))
            return np.log(year.next_numbers().sum(axis=0) / year.numbers.sum(axis=0))

        with np.errstate(all="ignore"):
            steps = ((-NUDGE, 0.0), (0.0, NUDGE))
            slopes = [(log_growth(scale, shift) - log_growth(-scale, -shift)) / (2 * NUDGE) for scale, shift in steps]
            # A population that cycles, grows without end or dies out has no equilibrium.
            results.append(np.where(np.abs(log_growth(0, 0)) < 1e-6, [numbers.sum(axis=0), *slopes], np.nan))
    return dict(zip(("equilibrium", "density", "climate"), np.swapaxes(results, 0, 1), strict=True))


def _strength_rows(population: Population) -> list[dict[str, object]]:
    climate = np.linspace(-2, 2, 17)
    return [
        {"measure": measure, "climate": level, "share_settled": np.isfinite(own).mean()}
        | (quantiles(own[np.isfinite(own)]) if np.isfinite(own).any() else {"median": np.nan})
        for measure, values in strengths(population, climate).items()
        for level, own in zip(climate, values.T, strict=True)
    ]


def _curves(population: Population, rates: list[str], most: float) -> pd.DataFrame:
    """Each rate against the total, and immigrants against the residents, from cold years to mild."""
    climate, number = (grid.ravel() for grid in np.meshgrid(np.arange(-2.0, 3), np.linspace(0, most, 30)))
    numbers = np.outer(np.eye(len(population.start()))[0], number)
    expressions, inputs = list(map(population.resolve, rates)), _quiet(population, climate)
    years = (Year(population, draw, inputs, numbers) for draw in range(population.parameters.draws))
    values = np.median([[*map(year.value, expressions), year.completed(numbers)[-1]] for year in years], axis=0)
    return pd.concat(
        pd.DataFrame({"rate": rate, "climate": climate, "number": number, "value": own})
        for rate, own in zip([*rates, "immigrants"], values, strict=True)
    )


def _estimates(fit: Fit, rates: list[str], climate: Floats) -> pd.DataFrame:
    numbers, yearly = fit.pooled("number").mean(axis=0), fit.pooled("yearly_rate").mean(axis=0)
    pairs = [(rate, numbers.sum(axis=0)[:-1], own) for rate, own in zip(rates, yearly, strict=True)]
    pairs.append(("immigrants", numbers[:-1, 1:].sum(axis=0), numbers[-1, 1:]))
    return pd.concat(pd.DataFrame({"rate": rate, "climate": climate, "number": x, "value": y}) for rate, x, y in pairs)


def _skill(hindcast: pd.DataFrame) -> pd.DataFrame:
    later, skill = hindcast[hindcast["year"] > hindcast["year"].min()], []
    for (model, group), rows in later.groupby(["model", "group"], sort=False):
        correlation = np.corrcoef(rows["mean"], rows["estimated"])[0, 1] if rows["mean"].std() else np.nan
        row = {"model": model, "group": group, "correlation": correlation}
        for level in (50, 95):
            row[f"coverage_{level}"] = rows["estimated"].between(rows[f"lower_{level}"], rows[f"upper_{level}"]).mean()
        skill.append(row)
    return pd.DataFrame(skill)


def climate_models(inputs: Inputs, runs: Runs) -> tuple[dict[str, Population], str]:
    """The joint posterior and the two models of the second step; and the climate variable that drives them."""
    spec, stored = spec_of(inputs), inputs.fits[JOINT].tree.attrs
    structure = Structure(**json.loads(stored["structure"]))
    assert structure.climate
    models = {JOINT: from_fit(spec, inputs.fits[JOINT], structure.immigration, runs.draws)}
    models |= {name: as_population(spec, *model) for name, model in json.loads(stored["regressions"]).items()}
    climate = inputs.fits[JOINT].tree["constant_data"]["climate"].to_numpy()
    numbers = inputs.fits[MAIN].pooled("number").mean(axis=0)[:, :-1]
    return {name: without_runaway(spec, own, numbers, climate) for name, own in models.items()}, structure.climate


def with_climate(inputs: Inputs, runs: Runs) -> Results:
    spec, fit = spec_of(inputs), inputs.fits[MAIN]
    assert spec.climate
    models, variable = climate_models(inputs, runs)
    observed, future = inputs.fits[JOINT].tree["constant_data"]["climate"].to_numpy(), _forecast_years(inputs)
    members = ensemble(spec.climate, variable, inputs.records, future[:-1]) if spec.climate.ensemble else None
    rates = [rate for names in rate_names(spec).values() for rate in names]
    numbers = dict(zip(models[JOINT].cycle.states, fit.pooled("number").mean(axis=0)[:, 1:], strict=True))
    numbers |= {"total": sum(numbers.values()), "residents": sum(numbers.values()) - numbers["immigrant"]}
    stacks, coming = Stacks(), observed if members is None else members
    for name, population in models.items():
        past, now = starting(population, fit, 1), starting(population, fit, -1)
        hindcast = _simulate(inputs, runs, past, fit.years[1:], observed[1:, None])
        estimated = np.concatenate([numbers[group] for group in hindcast["group"].unique()])
        stacks.add("hindcast", hindcast, estimated=estimated, model=name)
        stacks.add("forecast", _simulate(inputs, runs, now, future, coming, resampled=members is None), model=name)
        stacks.add("strengths", pd.DataFrame(_strength_rows(now)), model=name)
        stacks.add("density_curves", _curves(population, rates, 1.1 * numbers["total"].max()), model=name)
    stacks.add("density_curves", _estimates(fit, rates, observed), model="estimates")
    series = [(fit.years[:-1], observed), *((future[:-1], own) for own in ([] if members is None else members.T))]
    for member, (years, climate) in enumerate(series):
        table = pd.DataFrame({"member": member, "year": years, "climate": climate})
        stacks.add("climate_series", table, variable=variable)
    results = stacks.tables()
    return results | {"hindcast_skill": _skill(results["hindcast"])}
