"""Leave-one-year-out cross-validation, with the left-out year's effects integrated out (Hindle 2017, equation 4.7).

A year is scored by Pareto-smoothed importance sampling (Vehtari et al. 2017), or, where that is not precise, by bridge
sampling between the fit and a fit without the year (Meng and Wong 1996).
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from vitalaxes.aliases import Floats
from vitalaxes.inference.fit import fitter_for
from vitalaxes.inference.fitter import StanRateFitter
from vitalaxes.inference.labelling import DRAWS
from vitalaxes.inference.log_scores import LogScore, bridge, by_importance, total_error
from vitalaxes.inference.posterior import Fit, pooled_parameters
from vitalaxes.inference.settings import FitSettings
from vitalaxes.progress import log, track
from vitalaxes.records.fitted.census import Census
from vitalaxes.results import Stamp
from vitalaxes.seeds import derive_seed
from vitalaxes.spec.config import CrossValidation

LARGEST_PARETO_K = 0.7
LARGEST_ERROR = 0.1  # of a year's log score by importance sampling
WHOLE_FIT_COST = 3.0  # in refits, because every year's likelihood is needed


class YearScores:
    """The score of each year, from all the fits made so far."""

    def __init__(self, fit: Fit, census: Census, counts: CrossValidation, settings: FitSettings) -> None:
        fitter = fitter_for(fit.model, census)
        assert isinstance(fitter, StanRateFitter)
        self.fitter, self.likelihood, self.counts = fitter, fitter.year_likelihood(), counts
        self.settings, self.stamps = replace(settings, sampling=counts.sampling), [fit.stamp]
        self.years = list(range(len(census.years)))
        self.with_all = self.likelihood(fit.parameters.thinned(counts.draws), np.array(self.years))
        self.without: dict[int, list[Floats]] = defaultdict(list)
        self._score_all()

    def _score_all(self) -> None:
        self.sampled, self.pareto_k = by_importance(self.with_all)
        self.scores = [self._score(year) for year in self.years]

    def _score(self, year: int) -> LogScore:
        held_out = self.without[year]
        return bridge(self.with_all[:, year], np.concatenate(held_out)) if held_out else self.sampled[year]

    def _sample(self, fitter: StanRateFitter, years: list[int], name: str, seed: int) -> Floats:
        """(draw, year) of log likelihood. That is all the fit is for, so convergence is judged on it."""
        attempts = []

        def focus(posterior: xr.Dataset) -> xr.Dataset:
            attempts.append(self.likelihood(pooled_parameters(posterior), np.array(years)))
            total = attempts[-1].sum(axis=1).reshape(posterior.sizes["chain"], -1)
            return xr.Dataset({"log_likelihood": (DRAWS, total)})

        settings = replace(self.settings, name=f"{self.settings.name} {name}", seed=seed)
        self.stamps.append(fitter.fit(settings, focus).stamp)
        return attempts[-1]

    @property
    def fits(self) -> int:
        return len(self.stamps) - 1

    def refit(self, year: int) -> None:
        again = [len(self.without[year])] if self.without[year] else []
        name, seed = f"without {self.fitter.census.years[year]}", derive_seed(self.settings.seed, year, *again)
        self.without[year].append(self._sample(self.fitter.without_year(year), [year], name, seed)[:, 0])
        self.scores[year] = self._score(year)

    def unreliable(self) -> list[int]:
        """The years that need a refit and have had none, hardest first."""
        needy = self.counts.refit_all | ~(self.pareto_k <= LARGEST_PARETO_K)
        return [year for year in np.argsort(-self.pareto_k).tolist() if needy[year] and not self.without[year]]

    def sharpen(self) -> None:
        """Make the one further fit that takes most off the variance of the total, for its cost."""
        more = self.counts.sampling.chains * self.counts.sampling.draws
        shared = total_error([replace(score, own_error=0.0) for score in self.scores]) ** 2
        gains = [score.error**2 / (len(self.without[year]) + 2) for year, score in enumerate(self.scores)]
        if max(gains) > shared * more / (more + len(self.with_all)) / WHOLE_FIT_COST:
            self.refit(int(np.argmax(gains)))
            return
        seed = derive_seed(self.settings.seed, "whole", self.fits)
        self.with_all = np.vstack([self.with_all, self._sample(self.fitter, self.years, "again", seed)])
        self._score_all()

    def table(self) -> pd.DataFrame:
        rows = [
            {"year": label, "pareto_k": self.pareto_k[year], "elpd_importance": self.sampled[year].value}
            | {"refitted": bool(self.without[year]), "elpd": score.value, "mc_error": score.error}
            for year, (label, score) in enumerate(zip(self.fitter.census.years, self.scores, strict=True))
        ]
        return pd.DataFrame(rows).assign(total_mc_error=total_error(self.scores))


def leave_one_year_out(
    fit: Fit, census: Census, counts: CrossValidation, settings: FitSettings
) -> tuple[pd.DataFrame, Stamp]:
    scored = YearScores(fit, census, counts, settings)
    needed = scored.unreliable()
    hardest = np.argsort(-scored.pareto_k).tolist()
    noisy = [year for year in hardest if year not in needed and scored.scores[year].error > LARGEST_ERROR]
    for year in track([*needed, *noisy][: counts.most_refits], f"{settings.name}, refits"):
        scored.refit(year)
    while counts.mc_error and scored.fits < counts.most_refits:
        # Further draws of the whole fit can show a year's weights to have a heavier tail.
        if needed := scored.unreliable():
            scored.refit(needed[0])
        elif (error := total_error(scored.scores)) > counts.mc_error:
            log.info("%s: the Monte Carlo error is %.3f after %d further fits", settings.name, error, scored.fits)
            scored.sharpen()
        else:
            break
    stamps = scored.stamps
    if skipped := len(scored.unreliable()):
        failure = f"{settings.name} cross-validation ({skipped} years not refitted)"
        stamps = [*stamps, replace(fit.stamp, failed_fits=(failure,))]
    return scored.table(), Stamp.combine(stamps)
