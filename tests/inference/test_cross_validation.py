"""Years that each give one normal value about a shared mean, so that every posterior and score has a closed form."""

from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from scipy.stats import norm

from vitalaxes.inference import cross_validation
from vitalaxes.inference.fitter import StanRateFitter
from vitalaxes.inference.labelling import DRAWS
from vitalaxes.inference.log_scores import by_importance, total_error
from vitalaxes.inference.settings import FitSettings
from vitalaxes.rates.parameters import Parameters
from vitalaxes.results import Stamp
from vitalaxes.spec.config import CrossValidation

VALUES = np.array([0.1, -0.4, 0.9, 0.3, -1.2, 7.0])
CENSUS, STAMP = SimpleNamespace(years=np.arange(6)), Stamp("simulated", "standard")


class NormalMean(StanRateFitter):
    """Its `model` is the values that it sees."""

    def fit(self, settings, focus=None):
        draws = np.random.default_rng(settings.seed).normal(self.model.mean(), len(self.model) ** -0.5, (2, 250))
        if focus:
            focus(xr.Dataset({"mean": (DRAWS, draws)}))
        return SimpleNamespace(model=self.model, parameters=Parameters({"mean": draws.ravel()}), stamp=STAMP)

    def year_likelihood(self):
        return lambda parameters, years: -0.5 * ((VALUES[years] - parameters["mean"][:, None]) ** 2 + np.log(2 * np.pi))

    def without_year(self, year):
        return NormalMean(np.delete(self.model, year), CENSUS)


def scores(seed, **counts):
    fit = NormalMean(VALUES, CENSUS).fit(FitSettings(seed))
    return cross_validation.leave_one_year_out(fit, CENSUS, CrossValidation(**counts), FitSettings(seed))[0]


@pytest.fixture(autouse=True)
def exact_fits(monkeypatch):
    monkeypatch.setattr(cross_validation, "fitter_for", NormalMean)


def test_refits_go_on_to_the_error_asked_for_and_that_error_is_the_spread_over_seeds():
    runs = [scores(seed, mc_error=0.09) for seed in range(40)]
    totals, errors = np.array([(run["elpd"].sum(), run["total_mc_error"][0]) for run in runs]).T
    assert scores(0)["total_mc_error"][0] > 0.11
    assert errors.max() <= 0.09
    exact = norm.logpdf(VALUES, (VALUES.sum() - VALUES) / 5, np.sqrt(1 + 1 / 5)).sum()
    assert totals.mean() == pytest.approx(exact, abs=0.05)
    assert errors.mean() == pytest.approx(totals.std(), rel=0.3)


def test_the_error_of_a_total_allows_for_years_that_err_together():
    """Ten years that say the same are scored high, or low, by the same draws."""
    rng = np.random.default_rng(1)
    runs = [by_importance(np.tile(rng.normal(-20, 0.4, (2000, 1)), 10))[0] for _ in range(100)]
    totals = [sum(score.value for score in run) for run in runs]
    assert np.mean(list(map(total_error, runs))) == pytest.approx(np.std(totals), rel=0.2)


def test_at_the_cap_on_refits_the_larger_error_is_the_one_stated():
    assert scores(0, mc_error=0.001, most_refits=4)["total_mc_error"][0] > 0.05
