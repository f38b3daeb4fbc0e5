"""Can REML and GCV recover a known effect of weather? Simulated survival, as in Hindle (2017, appendix 3.A2)."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.special import expit

from vitalaxes.inference.smooths.design import Design
from vitalaxes.inference.smooths.solver import solve
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.progress import track
from vitalaxes.records.fitted.census import Census, Observations
from vitalaxes.seeds import generator
from vitalaxes.spec.config import Replicates
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.weather import lag_names

LENGTHS, NOISES = (15, 30, 60), (0, 0.1, 0.5, 1, 1.5)
INTERCEPT, INDIVIDUALS, KNOTS = 0.5, (30, 250), 8
SIGNAL_SD = 1.0  # on the logit scale. The thesis does not print its coefficients, so this is an assumption.


def _model(lags: int, shrink: bool) -> RateModel:
    survival: dict[str, object] = {"family": "binomial", "response": "alive", "trials": "marked"}
    survival |= {"smooth": {"rain": KNOTS}, "shrink": shrink}
    window = {"table": "rain", "value": "rain", "length": lags}
    return RateModel.model_validate({"method": "reml", "rates": {"survival": survival}, "windows": {"rain": window}})


def _census(rain: np.ndarray, effect: np.ndarray, years: int, noise: float, rng: np.random.Generator) -> Census:
    """The record of rain has 30 years, so a longer study meets each of them twice."""
    met = rain[np.resize(rng.permutation(len(rain)), years)]
    met = met - met.mean(axis=0)
    marked = rng.integers(*INDIVIDUALS, size=years, endpoint=True)
    alive = rng.binomial(marked, expit(INTERCEPT + met @ effect + rng.normal(0, noise, years)))
    rows = Observations(np.arange(years), np.zeros(years), alive.astype(float), marked.astype(float))
    covariates = dict(zip(lag_names("rain", len(effect)), met.T, strict=True))
    return Census(np.arange(years), covariates, {"survival": rows}, pd.DataFrame())


def simulate(inputs: Inputs, counts: Replicates) -> Results:
    rain = inputs.dataset["stornoway"].pivot(index="year", columns="fortnight", values="precipitation").to_numpy()
    position = np.linspace(0, 1, rain.shape[1])
    shapes = {"sine": np.sin(2 * np.pi * position), "linear": 2 * position - 1}
    models = {"cs": _model(len(position), True), "cr": _model(len(position), False)}
    curves, scores = [], []
    cases = list(product(shapes, LENGTHS, NOISES, range(counts.weather_signals)))
    for shape, years, noise, replicate in track(cases, "simulated signals"):
        truth = shapes[shape] * SIGNAL_SD / (rain @ shapes[shape]).std()
        census = _census(rain, truth, years, noise, generator(inputs.seed, shape, years, str(noise), replicate))
        for basis, model in models.items():
            design = Design(model, "survival", census)
            for method in ("reml", "gcv"):
                fit = solve(design, method)
                effect = np.asarray(design.blocks[1].curve) @ fit.coefficients[design.columns["rain"]]
                labels = {"signal": shape, "years": years, "year_sd": noise, "replicate": replicate}
                labels |= {"basis": basis, "method": method}
                lags = np.arange(len(truth)) + 1
                curves.append(pd.DataFrame(labels | {"lag": lags, "effect": effect, "truth": truth}))
                error = np.linalg.norm(effect - truth) / np.linalg.norm(truth)
                faults = {"missed": np.linalg.norm(effect) < 0.1 * np.linalg.norm(truth), "spurious": error > 1.5}
                scores.append(labels | {"error": error, **faults, "failed": not fit.converged})
    table = pd.DataFrame(scores)
    if failed := table["failed"].sum():
        inputs.failures.append(f"{failed} of {len(table)} fits to simulated signals")
    accuracy = table.groupby(["basis", "method"], as_index=False).agg(
        fits=("error", "size"),
        median_error=("error", "median"),
        missed=("missed", "mean"),
        spurious=("spurious", "mean"),
    )
    return {"signal_curves": pd.concat(curves), "signal_accuracy": accuracy}
