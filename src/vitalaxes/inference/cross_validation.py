"""Leave-one-year-out cross-validation, with the left-out year's effects integrated out (Hindle 2017, equation 4.7).

A year is scored by Pareto-smoothed importance sampling (Vehtari et al. 2017), or, where that is not precise, by bridge
sampling between the fit and a fit without the year (Meng and Wong 1996).
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr
from scipy.optimize import brentq
from scipy.special import log_expit, logsumexp

from vitalaxes.aliases import Floats
from vitalaxes.data.observations import Census
from vitalaxes.inference.fit import fitter_for
from vitalaxes.inference.fitter import Likelihood, StanRateFitter
from vitalaxes.inference.labelling import DRAWS
from vitalaxes.inference.posterior import Fit, scalar_draws
from vitalaxes.inference.settings import FitSettings
from vitalaxes.progress import log, track
from vitalaxes.rates.parameters import Parameters
from vitalaxes.results import Stamp
from vitalaxes.seeds import derive_seed
from vitalaxes.spec.config import CrossValidation

LARGEST_PARETO_K = 0.7
LARGEST_ERROR = 0.1  # of a year's log score by importance sampling
BATCHES = 20


def log_mean(log_values: Floats, log_weights: Floats) -> tuple[float, float]:
    """The log of a weighted mean, and its delta-method error. Draws are summed in runs, as neighbours are alike."""
    mean = logsumexp(log_values + log_weights)
    influence = np.exp(log_values + log_weights - mean) - np.exp(log_weights)
    runs = [run.sum() for run in np.array_split(influence, BATCHES)]
    return mean, np.sqrt(BATCHES) * np.std(runs, ddof=1)


def bridge(with_year: Floats, without: Floats) -> tuple[float, float]:
    """A year's log score and its error, from its log likelihood in the draws of the fits with and without it.

    Importance sampling from the first misses the draws where the year is unlikely, and scores it too high. The mean
    over the second misses those where it is likely, and scores it too low. The bridge needs only their overlap.
    """
    even = [np.full(len(values), -np.log(len(values))) for values in (with_year, without)]
    offset = np.log(len(with_year) / len(without))

    def sides(score: float) -> list[tuple[float, float]]:
        chances = log_expit(score - with_year - offset), log_expit(without - score + offset)
        return [log_mean(values, weights) for values, weights in zip(chances, even, strict=True)]

    def imbalance(score: float) -> float:
        (first, _), (second, _) = sides(score)
        return first + offset - second

    both = np.concatenate([with_year, without])
    score = brentq(imbalance, both[np.isfinite(both)].min() - 50, both.max() + 50)
    return score, float(np.linalg.norm([error for _, error in sides(score)]))


def _refit(
    fitter: StanRateFitter, likelihood: Likelihood, year: int, settings: FitSettings, number: int
) -> tuple[Floats, Stamp]:
    """The year's log likelihood in each draw of a fit without it. That is all the fit is for, so convergence is
    judged on it."""
    attempts = []

    def held_out(posterior: xr.Dataset) -> xr.Dataset:
        attempts.append(likelihood(Parameters(scalar_draws(posterior)), np.array([year]))[:, 0])
        return xr.Dataset({"log_likelihood": (DRAWS, attempts[-1].reshape(posterior.sizes["chain"], -1))})

    name = f"{settings.name} without {fitter.census.years[year]}"
    seed = derive_seed(settings.seed, year, number) if number else derive_seed(settings.seed, year)
    stamp = fitter.without_year(year).fit(replace(settings, name=name, seed=seed), held_out).stamp
    return attempts[-1], stamp


def leave_one_year_out(
    fit: Fit, census: Census, counts: CrossValidation, settings: FitSettings
) -> tuple[pd.DataFrame, Stamp]:
    from arviz_stats.base import array_stats  # slow to import

    fitter = fitter_for(fit.model, census)
    assert isinstance(fitter, StanRateFitter)
    years, likelihood = np.arange(len(census.years)), fitter.year_likelihood()
    log_likelihood = likelihood(fit.parameters.thinned(counts.draws), years)
    log_weights, pareto_k = array_stats.psislw(log_likelihood.T)
    log_weights = log_weights - logsumexp(log_weights, axis=1, keepdims=True)
    elpd, errors = np.transpose([log_mean(log_likelihood[:, year], log_weights[year]) for year in years])
    table = pd.DataFrame({"year": census.years, "pareto_k": pareto_k, "elpd_importance": elpd.copy()})
    held_out: dict[int, list[Floats]] = defaultdict(list)
    refits, stamps, settings = np.zeros_like(years), [fit.stamp], replace(settings, sampling=counts.sampling)

    def refit(year: int) -> None:
        draws, stamp = _refit(fitter, likelihood, year, settings, len(held_out[year]))
        held_out[year].append(draws)
        refits[year] += 1
        elpd[year], errors[year] = bridge(log_likelihood[:, year], np.concatenate(held_out[year]))
        stamps.append(stamp)

    hardest = np.argsort(-pareto_k).tolist()
    unreliable = [year for year in hardest if counts.refit_all or not pareto_k[year] <= LARGEST_PARETO_K]
    noisy = [year for year in hardest if year not in unreliable and errors[year] > LARGEST_ERROR]
    if skipped := len(unreliable[counts.most_refits :]):
        stamps.append(replace(fit.stamp, failed_fits=(f"{settings.name} ({skipped} years not refitted)",)))
    for year in track([*unreliable, *noisy][: counts.most_refits], f"{settings.name}, refits"):
        refit(year)
    while counts.mc_error and (error := np.linalg.norm(errors)) > counts.mc_error and refits.sum() < counts.most_refits:
        log.info("%s: the Monte Carlo error is %.3f after %d refits", settings.name, error, refits.sum())
        # One more fit takes about this much off a year's variance.
        refit(int(np.argmax(errors**2 / (refits + 2))))
    return table.assign(refitted=refits > 0, elpd=elpd, mc_error=errors), Stamp.combine(stamps)
