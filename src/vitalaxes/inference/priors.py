"""Default priors that follow the scale of the data, and priors in the form that Stan reads."""

import numpy as np
from scipy.special import logit

from vitalaxes.errors import InputError
from vitalaxes.rates.families import is_probability, link
from vitalaxes.records.fitted.census import Census, Observations
from vitalaxes.spec.expression import parse
from vitalaxes.spec.priors import Prior, find_prior
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.vital_rate import COMPENSATION, CROP, Rate

TAIL_SDS = 1000.0
# Beyond this a negative binomial is a Poisson, and the log-gamma terms lose their digits.
LARGEST_DISPERSION = 1e6
# Prior means of a rate's total SD between years. docs/methods.md gives the evidence.
PROBABILITY_YEAR_SD, COUNT_YEAR_SD, GAUSSIAN_YEAR_SHARE = 0.5, 0.75, 0.2
# For each part of a shape: the mean and SD of its level, and the SD of its change over one SD of a term. The level of
# the log SD is relative to that of the response. Tails run from very heavy to as good as normal.
SHAPE_PRIORS = {
    "log_sd": (0.0, 3.0, 2.5),
    "skew": (0.0, 2.0, 1.0),
    "log_df": (2.3, 1.0, 0.0),
    "log_tau": (0.5, 1.0, 0.0),
}
# Both ends of compensation are common in nature, so both get much weight; proportion, the less safe, gets more.
RECRUITMENT_PRIORS = {COMPENSATION: Prior("beta", 0.25, 0.5), CROP: Prior("beta", 1, 1)}


def link_unit(rate: Rate, observed: Observations) -> float:
    """A large but plausible change in the linear predictor."""
    if rate.family in ("lognormal", "gamma"):
        return float(np.log(observed.response).std())
    return float(observed.response.std()) if rate.is_size else 1.0


def mean_predictor(rate: Rate, observed: Observations) -> float:
    return float(link(rate, observed.response.sum() / observed.trials.sum()))


def typical_year_sd(rate: Rate, observed: Observations) -> float:
    if rate.typical_year_sd:
        return rate.typical_year_sd
    if rate.is_size:
        return GAUSSIAN_YEAR_SHARE * link_unit(rate, observed)
    return PROBABILITY_YEAR_SD if is_probability(rate) else COUNT_YEAR_SD


def total_name(rate: str) -> str:
    return f"{rate}.total_year_sd"


def year_parts(model: RateModel, rate: str) -> list[str]:
    """The parameters whose squares add up to a rate's variance between years, drivers aside."""
    return [f"{rate}.year_sd", *(f"{rate}.loading.{axis}" for owner, axis in model.loadings if owner == rate)]


def resolve_priors(model: RateModel, census: Census) -> dict[str, Prior]:
    """The study's own priors, or else weak defaults. A rate's `total_year_sd` stands for those of its `year_parts`."""
    defaults = _wide_priors(model, census)
    totals, within_totals = {}, []
    for key in model.varying if model.year_effects.prior == "total" and not model.explicit_axes else []:
        typical, parts = typical_year_sd(model.rates[key], census.rates[key]), year_parts(model, key)
        if model.rates[key].axis_share or any(find_prior(model.priors, part) for part in parts):
            # The same mean square as the exponential has.
            defaults |= dict.fromkeys(parts, Prior("normal", 0, typical * float(np.sqrt(2 / len(parts)))))
        else:
            totals[total_name(key)] = Prior("exponential", typical)
            within_totals += parts
    own = [key for key in model.estimated if key not in within_totals]
    return {key: find_prior(model.priors, key) or defaults[key] for key in own} | totals


def _shape_priors(key: str, rate: Rate, census: Census) -> dict[str, Prior]:
    defaults = {}
    for part, named in rate.shape.items():
        level, level_sd, change = SHAPE_PRIORS[part]
        level += np.log(link_unit(rate, census.rates[key])) if part == "log_sd" else 0
        terms = census.design_of(named, census.rates[key])[:, 1:]
        slope_sds = change / terms.std(axis=0)
        sds = [np.hypot(level_sd, np.linalg.norm(slope_sds * terms.mean(axis=0))), *slope_sds]
        for term, sd in zip(named, sds, strict=True):
            defaults[f"{key}.{part}.{term}"] = Prior("normal", float(level) * (term == "intercept"), float(sd))
    return defaults


def _effect_priors(model: RateModel, key: str, census: Census) -> dict[str, Prior]:
    """Places, and a slope over one SD of its term, are expected to differ about as much as years do."""
    rate, observed = model.rates[key], census.rates[key]
    unit = link_unit(rate, observed)
    scale = 2.5 * unit if model.year_effects.prior == "wide" else np.sqrt(2) * typical_year_sd(rate, observed)
    sds = {f"{group.name}_sd": scale for group in rate.groupings} | {f"{name}.smooth_sd": unit for name in rate.smooth}
    for term in rate.pivots:
        sds[f"{term}.year_sd"] = scale / census.design_of({term: model.terms_of(key)[term]}, observed).std()
    return {f"{key}.{name}": Prior("normal", 0, float(sd)) for name, sd in sds.items()}


def _wide_priors(model: RateModel, census: Census) -> dict[str, Prior]:
    defaults: dict[str, Prior] = {}
    for key, rate in model.regressions.items():
        observed, named = census.rates[key], model.unbounded_terms(key)
        defaults |= {f"{key}.{term}": RECRUITMENT_PRIORS[term] for term in rate.recruitment_terms}
        unit = link_unit(rate, observed)
        terms = census.design_of(named, observed)[:, 1:]
        slope_sds = 5 * unit / terms.std(axis=0)
        # A rare level in which all survived would otherwise be given a survival of exactly 1.
        for position, term in enumerate(list(named)[1:]):
            if term in model.indicators and sum(term in other.names() for other in named.values()) == 1:
                slope_sds[position] = 2.5 * unit
        defaults |= _shape_priors(key, rate, census) | _effect_priors(model, key, census)
        # The intercept is at zero of every term, which may be far from the data.
        intercept_sd = np.hypot(10 * unit, np.linalg.norm(slope_sds * terms.mean(axis=0)))
        defaults[f"{key}.intercept"] = Prior("normal", mean_predictor(rate, observed), float(intercept_sd))
        for term, sd in zip(list(named)[1:], slope_sds, strict=True):
            defaults[f"{key}.{term}"] = Prior("normal", 0, float(sd))
        defaults[f"{key}.dispersion"] = Prior("lognormal", 1, 2.5)
        for part in ["sd", "year_sd", *(f"loading.{axis}" for axis in model.axes)]:
            defaults[f"{key}.{part}"] = Prior("normal", 0, 2.5 * unit)
    units = dict.fromkeys(model.axes, 1.0)
    for axis, spec in model.axes.items():
        if spec.offset:
            offset = census.yearly(parse(spec.offset))
            if not np.isfinite(offset).all() or np.ptp(offset) == 0:
                raise InputError(f"the offset of '{axis}' must be finite, and vary between years")
            units[axis] = float(offset.std())
            defaults[f"{axis}.sd"] = Prior("normal", 0, 2.5 * units[axis])
            for key in spec.rates or []:
                defaults[f"{key}.loading.{axis}"] = Prior("normal", 0, 2.5 / units[axis])
                defaults[f"{key}.threshold.{axis}"] = Prior("uniform", float(offset.min()), float(offset.max()))
                _, mean, sd = defaults[f"{key}.intercept"]
                reach = 2.5 * offset.mean() / units[axis]
                defaults[f"{key}.intercept"] = Prior("normal", mean, float(np.hypot(sd, reach)))
    for (axis, driver), expression in model.drivers.items():
        values = census.yearly(expression)
        defaults[f"{axis}.{driver}"] = Prior("normal", 0, float(2.5 * units[axis] / values.std()))
        # The intercepts are also at zero of every driver, which for a calendar year is far away.
        distance = float(abs(values.mean()) / values.std())
        for key in model.axes[axis].rates or []:
            _, mean, sd = defaults[f"{key}.intercept"]
            reach = 2.5 * distance * link_unit(model.rates[key], census.rates[key])
            defaults[f"{key}.intercept"] = Prior("normal", mean, float(np.hypot(sd, reach)))
    return defaults


def prior_row(prior: Prior, guess: float, *, positive: bool = False, folded: bool = False) -> list[float]:
    """The eight numbers of functions/priors.stan. A `folded` parameter may take either sign."""
    terms = [0.0, 0.0, 0.0, 0.0]
    if prior.kind == "uniform":
        lower, upper = prior.first, prior.second
    elif prior.kind == "beta":
        lower, upper, guess = 0.0, 1.0, float(np.clip(guess, 0.1, 0.9))
        terms[2:] = prior.first, prior.second
    elif prior.kind == "normal":
        lower, upper = prior.first - TAIL_SDS * prior.second, prior.first + TAIL_SDS * prior.second
        terms[:2] = prior.first, prior.second**-2
    else:
        lower, upper = 0.0, LARGEST_DISPERSION * max(1.0, float(np.exp(prior.first)))
        terms[2:] = prior.first, prior.second**-2
    if folded:
        lower = -upper
    elif positive:
        lower = max(lower, 0.0)
    width = upper - lower
    position = (guess - lower) / width
    if not 0 < position < 0.98:
        position = float(np.clip(position, 0.1, 0.9))
    return [lower, width, float(logit(position)), 1 / (width * position * (1 - position)), *terms]


def prior_moments(prior: Prior) -> tuple[float, float]:
    """Mean and precision."""
    if prior.kind == "uniform":
        return (prior.first + prior.second) / 2, 12 / (prior.second - prior.first) ** 2
    if prior.kind == "beta":
        mean = prior.first / (prior.first + prior.second)
        return mean, (prior.first + prior.second + 1) / (mean * (1 - mean))
    return prior.first, prior.second**-2
