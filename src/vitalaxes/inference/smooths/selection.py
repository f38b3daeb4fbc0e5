"""Choose a rate's weather by leave-one-year-out prediction, or the form of its yearly curves by AIC."""

from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import expit

from vitalaxes.errors import InputError
from vitalaxes.inference.smooths.design import Design
from vitalaxes.inference.smooths.solver import Solution, solve
from vitalaxes.progress import track
from vitalaxes.rates.families import NORMAL_NODES, NORMAL_WEIGHTS, is_probability
from vitalaxes.records.fitted.census import Census
from vitalaxes.spec.rates import RateModel


@dataclass
class Choice:
    solution: Solution
    label: str = ""
    failures: int = 0
    candidates: list[dict[str, Any]] = field(default_factory=list)


def random_sd(solution: Solution, name: str) -> float:
    names = solution.design.penalty_names
    return float(solution.smoothing[names.index(name)] ** -0.5) if name in names else 0.0


def held_out_error(full: Solution, method: str, year: int) -> tuple[float, bool]:
    """Rows x RMSE in a year that is left out, over that year's unknown effect (Hindle 2017, equation 3.4)."""
    design, observed = full.design, full.design.observed
    held = observed.year == year
    refit = solve(design, method, 1.0 - held, full)
    predicted = refit.predictor[held, None] + random_sd(refit, "year") * NORMAL_NODES
    if design.rate.family != "gaussian":
        predicted = expit(predicted) if is_probability(design.rate) else np.exp(predicted)
    squares = ((observed.response / observed.trials)[held, None] - predicted) ** 2 @ NORMAL_WEIGHTS
    return float(held.sum() * np.sqrt(squares.mean())), refit.converged


def _by_prediction(model: RateModel, key: str, census: Census) -> Choice:
    years = sorted(set.intersection(*(set(rows.year.tolist()) for rows in census.rates.values())))
    if not years:
        raise InputError(f"rates.{key}.weather_choices: no year has records of every rate, so none can be scored")
    scores, fits, failures = {}, {}, 0

    def score(weather: tuple[str, ...]) -> None:
        nonlocal failures
        fits[weather] = solve(Design(model, key, census, weather), model.method)
        errors, converged = zip(*(held_out_error(fits[weather], model.method, year) for year in years), strict=True)
        scores[weather], failures = sum(errors), failures + converged.count(False)

    for weather in track([(), *((window,) for window in model.rates[key].weather_choices)], f"weather for {key}"):
        score(weather)
    for pair in combinations([weather[0] for weather in scores if scores[weather] < scores[()]], 2):
        score(pair)
    labels = {weather: " + ".join(weather) or "none" for weather in scores}
    best = min(scores, key=lambda weather: scores[weather])
    rows = [{"model": labels[key], "criterion": "weighted RMSE", "score": value} for key, value in scores.items()]
    return Choice(fits[best], labels[best], failures, rows)


def _by_aic(model: RateModel, key: str, census: Census) -> Choice:
    fits = {form: solve(Design(model, key, census, form=form), model.method) for form in model.rates[key].yearly_curves}
    scores = {form: fit.aic() for form, fit in fits.items()}
    best = min(scores, key=lambda form: scores[form])
    rows = [{"model": form, "criterion": "AIC", "score": value} for form, value in scores.items()]
    return Choice(fits[best], best, sum(not fit.converged for form, fit in fits.items() if form != best), rows)


def choose(model: RateModel, key: str, census: Census) -> Choice:
    if model.rates[key].weather_choices:
        return _by_prediction(model, key, census)
    if model.rates[key].yearly_curves:
        return _by_aic(model, key, census)
    return Choice(solve(Design(model, key, census), model.method))
