"""How much the answer turns on the priors, by raising them to a power (Kallioinen et al. 2024)."""

import json

import numpy as np

from vitalaxes import wording
from vitalaxes.aliases import Floats
from vitalaxes.inference.posterior import Fit
from vitalaxes.inference.priors import year_parts
from vitalaxes.questions.trust.long_run import SMALLEST_ALARM, LongRun
from vitalaxes.rates.parameters import Parameters
from vitalaxes.spec.priors import parse_stored_prior
from vitalaxes.verdicts import Check

POWERS = (0.5, 2.0)
LARGE_CHANGE = 0.15  # of the interval's width


def log_priors(fit: Fit, parameters: Parameters) -> dict[str, Floats]:
    """By parameter and draw, up to constants. A uniform prior is the same at any power, and a beta with weight at
    its ends has no density at a high one."""
    densities = {}
    for key, text in json.loads(fit.tree.attrs["priors"]).items():
        kind, first, second = parse_stored_prior(text)
        if kind == "exponential":
            parts = year_parts(fit.model, key.partition(".")[0])
            densities[key] = -np.sqrt(sum(parameters[part] ** 2 for part in parts)) / first
        elif kind not in ("uniform", "beta") and key in parameters.values:
            value = np.log(parameters[key]) if kind == "lognormal" else parameters[key]
            densities[key] = -0.5 * ((value - first) / second) ** 2
    return densities


def reweighted(growth: Floats, log_prior: Floats, power: float) -> Floats:
    """The 2.5%, 50% and 97.5% points. The largest weights are truncated (Ionides 2008), so that no one draw rules."""
    weights = np.exp((power - 1) * log_prior - np.max((power - 1) * log_prior))
    weights = np.minimum(weights, weights.mean() * np.sqrt(len(weights)))
    order = np.argsort(growth)
    shares = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    return np.interp([0.025, 0.5, 0.975], shares, growth[order])


def prior_influence(fit: Fit, long_run: LongRun) -> Check:
    growth = long_run.draws
    if fit.model.method != "stan":
        return Check("priors", "ok", 0.0, f"A fit by {fit.model.method.upper()} has no priors.")
    if len(growth) == 1:
        return Check("priors", "ok", np.nan, "Not measured: the study has no posterior of long-run growth.")
    parts = log_priors(fit, long_run.population.parameters)
    total = sum(parts.values(), np.zeros(len(growth)))
    own, (weaker, stronger) = reweighted(growth, total, 1), (reweighted(growth, total, power) for power in POWERS)
    change = float(max(np.abs(other - own).max() for other in (weaker, stronger)))
    shift = float(max(abs(other[1] - own[1]) for other in (weaker, stronger)))

    def interval(points: Floats) -> str:
        return "{1} a year ({0} to {2})".format(*map(wording.change, points))

    text = f"With the priors at half their weight, growth is {interval(weaker)}; at twice, {interval(stronger)}."
    verdict = long_run.judge(shift)
    width = own[2] - own[0]
    if verdict != "alarm" or shift < 0.25 * width:
        felt = verdict != "ok" or change > max(SMALLEST_ALARM / 2, LARGE_CHANGE * width)
        verdict = "caution" if felt else "ok"
    advice = ""
    if verdict != "ok":
        key = max(parts, key=lambda key: np.abs(reweighted(growth, parts[key], POWERS[1]) - own).max())
        rate, _, part = key.partition(".")
        advice = "Reconsider that prior, under 'priors'."
        if part == "total_year_sd":
            advice = f"Give the rate '{rate}' a 'typical_year_sd' from similar populations, or add years of records."
        text += (
            f" With {len(fit.years)} years of records, the prior of the {wording.parameter_words(key)} matters most."
        )
    return Check("priors", verdict, change, text, advice, shift)
