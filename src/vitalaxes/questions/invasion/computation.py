from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from vitalaxes.aliases import Rows, Tables
from vitalaxes.jobs.cases import Setting
from vitalaxes.population.model import Population
from vitalaxes.progress import track
from vitalaxes.questions.invasion.contest import Contest
from vitalaxes.questions.invasion.ess import Strategy, find_ess, strategy_grid
from vitalaxes.questions.invasion.keys import Invasion, InvasionCase
from vitalaxes.seeds import derive_seed
from vitalaxes.spec.expression import evaluate, parse
from vitalaxes.summaries import quantiles

PROFILE_POINTS = 101
LANDSCAPE_POINTS = 25


def invasion(setting: Setting, spec: Invasion) -> Tables:
    case = setting.case if isinstance(setting.case, InvasionCase) else InvasionCase(name="baseline")
    environment = setting.cycling(spec.interval)
    population = _settle_mesh(setting, Contest(setting.population, environment, setting.run, spec.traits))
    summaries: Rows = []
    fitness: Rows = []
    for labels, scenario in track(list(_scenarios(population, case)), case.name):
        draws: Rows = []
        for draw in track(range(scenario.parameters.draws), f"{case.name}, draws"):
            one = replace(scenario, parameters=scenario.parameters.take([draw]))
            run = replace(setting.run, seed=derive_seed(setting.run.seed, draw))
            contest = Contest(one, environment, run, spec.traits)
            strategy = find_ess(contest)
            draws += _quantities(contest, strategy, spec)
            if draw == 0 and (case.fitness or case.name == "baseline"):
                fitness += [labels | row for row in _fitness(contest, strategy, case.fitness or "profiles")]
        summaries += [labels | row for row in _summarise(pd.DataFrame(draws))]
    return {"invasion": pd.DataFrame(summaries), "invasion_fitness": pd.DataFrame(fitness)}


def _settle_mesh(setting: Setting, contest: Contest) -> Population:
    """Density hides a mesh's error in the resident, so the mesh is judged on an invader at typical densities."""
    first = replace(contest, population=replace(contest.population, parameters=contest.population.parameters.take([0])))
    history = first.resident(first.current_position())
    typical = {key: float(np.median(history[key])) for key in contest.population.cycle.density}
    setting.population = replace(setting.population, rare=True)
    return replace(setting.settle_mesh(replace(contest.environment, series=typical)), rare=False)


def _scenarios(population: Population, case: InvasionCase) -> Iterator[tuple[dict[str, Any], Population]]:
    parameters, axes = population.parameters, population.study.axes
    for values in product(*case.grid.values()):
        point = dict(zip(case.grid, values, strict=True))
        labels = {"name": case.name, **point}
        yield labels | {"only": "", "scaled": "", "factor": 1.0}, population.with_values(point)
        shifts = {axis: point[f"{axis}.mean"] for axis in axes if f"{axis}.mean" in point}
        for rate in dict.fromkeys(rate for rate, axis in population.study.loadings if axis in shifts and case.by_rate):
            shift = sum(parameters.values.get(f"{rate}.loading.{axis}", 0) * mean for axis, mean in shifts.items())
            alone: dict[str, Any] = {f"{axis}.mean": 0.0 for axis in shifts}
            alone[f"{rate}.intercept"] = parameters[f"{rate}.intercept"] + shift
            yield labels | {"only": rate, "scaled": "", "factor": 1.0}, population.with_values(point | alone)
        for key, factor in product(case.scale, case.factors):
            scenario = population.with_values(point)
            scaled = scenario.with_values({key: factor * scenario.parameters.value_or_default(key)})
            yield labels | {"only": "", "scaled": key, "factor": factor}, scaled


def _quantities(contest: Contest, strategy: Strategy, spec: Invasion) -> Rows:
    """Each trait and measure at the stable strategy, with its Monte Carlo error and its value in the fit."""

    def at(position: np.ndarray) -> pd.Series:
        values = contest.values(position)
        known = {key: draws[0] for key, draws in contest.population.parameters.values.items()} | values
        values |= {key: evaluate(parse(text), known) for key, text in spec.measures.items()}
        for key, weight in spec.mean_sizes.items():
            history = contest.resident(position, {"_number": f"total({weight})", "_sum": f"total(size * ({weight}))"})
            values[key] = history["_sum"][contest.run.burn_in :].sum() / history["_number"][contest.run.burn_in :].sum()
        return pd.Series(values, dtype=float)

    stable, current = at(strategy.position), at(contest.current_position())
    moved = [at(strategy.position + shift) for shift in np.diag(strategy.mc_error)] if strategy.found else []
    error = np.sqrt(sum((other - stable) ** 2 for other in moved)) if moved else stable * np.nan
    bounds = dict(zip(spec.traits, strategy.at_bound, strict=True))
    bounds |= {key: any(map(bounds.get, parse(text).names())) for key, text in spec.measures.items()}
    return [
        {"quantity": key, "value": stable[key], "mc_error": error[key], "fitted": current[key]}
        | {"status": strategy.status, "found": strategy.found, "at_bound": bounds.get(key, False)}
        for key in stable.index
    ]


def _summarise(draws: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """A point estimate keeps its value whatever the status. Over draws, only stable strategies enter the quantiles."""
    for key, rows in draws.groupby("quantity", sort=False):
        found = rows[rows["found"]]
        shares = {"share_found": rows["found"].mean(), "share_at_bound": rows["at_bound"].mean()}
        if len(rows) == 1:
            yield rows.iloc[0].drop(["found", "at_bound"]).to_dict() | shares
            continue
        status = "; ".join(f"{count} {status}" for status, count in rows["status"].value_counts().items())
        row = {"quantity": key, "fitted": rows["fitted"].median(), "status": status} | shares
        if len(found):
            spread = quantiles(found["value"].to_numpy())
            row |= {"value": spread["median"], "mc_error": 1.2533 * found["value"].sem(), **spread}
            row |= {f"fitted_{name}": value for name, value in quantiles(rows["fitted"].to_numpy()).items()}
            row["share_above_fitted"] = np.mean(found["value"] > found["fitted"])
        yield row


def _fitness(contest: Contest, strategy: Strategy, kind: str) -> Rows:
    """Invaders along each trait in turn, or over all of them together, with the stable strategy resident."""
    traits = list(contest.traits)
    if kind == "landscape":
        blocks = {"all": strategy_grid(len(traits), LANDSCAPE_POINTS)}
    else:
        line = np.linspace(0, 1, PROFILE_POINTS)[:, None]
        blocks = {key: np.where(np.eye(len(traits))[i], line, strategy.position) for i, key in enumerate(traits)}
    rows: Rows = []
    for along, invaders in blocks.items():
        exponents = contest.fitness(strategy.position, invaders)
        with np.errstate(invalid="ignore"):
            error = exponents.std(axis=1, ddof=1) / np.sqrt(exponents.shape[1])
        columns = {f"invader.{key}": values for key, values in contest.values(invaders).items()}
        columns |= {f"resident.{key}": value for key, value in contest.values(strategy.position).items()}
        table = pd.DataFrame({"along": along, **columns, "fitness": np.exp(exponents.mean(axis=1)), "mc_error": error})
        rows += table.to_dict("records")
    return rows
