"""An integrated model, written as a study for the shared projection engine."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.inference.integrated.second_step import Regression
from vitalaxes.inference.integrated.structure import class_rates, rate_names
from vitalaxes.inference.posterior import Fit
from vitalaxes.population.model import Population
from vitalaxes.rates.parameters import Parameters
from vitalaxes.spec.integrated import ImmigrationForm, Integrated
from vitalaxes.spec.study import Study

SMALLEST_DIVISOR = 0.05  # a forecast may be milder or harsher than any year in which Beverton-Holt was fitted
NO_LIMIT = 1e300


def resident_states(spec: Integrated) -> list[str]:
    return [f"age_{age + 1}" for age in range(spec.ages)]


def as_population(spec: Integrated, immigration: ImmigrationForm, values: Mapping[str, Any]) -> Population:
    """`values` are named as in the fits. Effects that they lack are zero."""
    residents, of_class, names = resident_states(spec), class_rates(spec), rate_names(spec)
    families = dict.fromkeys(names["survival"], "bernoulli") | dict.fromkeys(names["productivity"], "poisson")
    fledglings = spec.productivity.stage == "fledglings"
    recruiting = f" * {spec.productivity.female_share} * juvenile_survival" if fledglings else ""
    transitions: list[dict[str, Any]] = []
    for age, state in [*enumerate(residents), (0, "immigrant")]:
        transitions += [
            {"from": state, "to": residents[min(age + 1, spec.ages - 1)], "rate": of_class["survival"][age + 1]},
            {"from": state, "to": residents[0], "rate": of_class["productivity"][age] + recruiting, "offspring": True},
        ]
    felt = " + ".join(residents) if immigration == "logistic" else f"min({' + '.join(residents)}, immigration_most)"
    shift = f"immigration_intercept + immigration_climate * climate + immigration_residents * ({felt})"
    arriving = f"max(immigration_scale * {'logistic' if immigration == 'logistic' else 'exp'}({shift}) + arrivals, 0)"
    constants = [f"{rate}_{part}" for rate in families for part in ("ricker", "holt")]
    constants += [f"immigration_{part}" for part in ("scale", "intercept", "climate", "residents")]
    crowding = {
        f"{rate}_crowding": f"min(({' + '.join(residents)} + immigrant) * exp(-{rate}_ricker * climate)"
        f" / max(1 + {rate}_holt * climate, {SMALLEST_DIVISOR}), {rate}_most)"
        for rate in families
    }
    rates = {rate: {"family": family, "terms": ["climate", f"{rate}_crowding"]} for rate, family in families.items()}
    given = {f"{rate}.{term}": 0 for rate in families for term in ("intercept", "climate", f"{rate}_crowding")}
    states = dict.fromkeys([*residents, "immigrant"], "discrete")
    limits = {f"{rate}_most": NO_LIMIT for rate in [*families, "immigration"]}
    cycle = {"states": states, "constants": dict.fromkeys(constants, 0) | limits, "density": crowding}
    cycle |= {"immigration": {"immigrant": arriving}, "transitions": transitions}
    rates["arrivals"] = {"family": "gaussian"}
    given |= {"arrivals.intercept": 0, "arrivals.sd": 1}
    study = {"format_version": 1, "name": "integrated", "rates": rates, "given": given, "life_cycle": cycle}
    renamed = {f"{rate}.density": f"{rate}.{rate}_crowding" for rate in families}
    renamed |= {".".join(constant.rsplit("_", 1)): constant for constant in constants}
    renamed["immigrants_a_year"] = "immigration_scale"
    population = Population.build(Study.model_validate(study))
    return population.with_values({renamed.get(key, key): value for key, value in values.items()})


def from_fit(spec: Integrated, fit: Fit, immigration: ImmigrationForm, draws: int) -> Population:
    """Rates of one kind are correlated through the year effect that they share."""
    posterior = Parameters(fit.scalars).thinned(draws).values
    effects = (key for key in posterior if "." in key or key == "immigrants_a_year")
    values = {key: posterior[key] for key in effects if "recapture" not in key}
    for kind, rates in rate_names(spec).items():
        own, shared = values.pop(f"{kind}.own_sd"), values.pop(f"{kind}.shared_sd", 0)
        values |= {f"{rate}.year_sd": np.hypot(own, shared) for rate in rates}
        values |= {f"correlation.{a}.{b}": shared**2 / (own**2 + shared**2 + 1e-9) for a, b in combinations(rates, 2)}
    return as_population(spec, immigration, values)


def without_runaway(spec: Integrated, population: Population, numbers: Floats, climate: Floats) -> Population:
    """Where a draw has crowding raise a rate, that stops at the most crowded of the fitted years. Carried further, it
    would feed on itself until the numbers overflow. `numbers` are (state, year), with the immigrants last."""
    values, slopes, most = population.parameters, {}, {}
    for rate in (rate for rates in rate_names(spec).values() for rate in rates):
        ricker, holt = (np.outer(values[f"{rate}_{part}"], climate) for part in ("ricker", "holt"))
        crowding = numbers.sum(axis=0) * np.exp(-ricker) / np.maximum(1 + holt, SMALLEST_DIVISOR)
        slopes[rate], most[rate] = values[f"{rate}.{rate}_crowding"], crowding.max(axis=1)
    slopes["immigration"], most["immigration"] = values["immigration_residents"], numbers[:-1].sum(axis=0).max()
    return population.with_values({f"{key}_most": np.where(slopes[key] > 0, most[key], NO_LIMIT) for key in slopes})


def regression_model(regressions: dict[str, Regression]) -> tuple[ImmigrationForm, dict[str, float]]:
    """For `as_population`. With the covariance of all the residuals, as in the paper."""
    residuals = {key: values for part in regressions.values() for key, values in part.residuals.items()}
    values = {key: value for part in regressions.values() for key, value in part.values.items()}
    values |= {f"{key}.year_sd": own.std(ddof=1) for key, own in residuals.items()}
    # A shade under the estimates, which are singular where there are more rates than years.
    correlations = (1 - 1e-6) * np.corrcoef(list(residuals.values()))
    values |= {f"correlation.{a}.{b}": correlations[i, j] for (i, a), (j, b) in combinations(enumerate(residuals), 2)}
    return regressions["immigration"].form if "immigration" in regressions else "none", values


def starting(population: Population, fit: Fit, year: int) -> Population:
    """From the numbers estimated for one of the years."""
    numbers = np.round(fit.pooled("number")[:, :, year].mean(axis=0)).tolist()
    return population.with_cycle(start=dict(zip(population.cycle.states, numbers, strict=True)))
