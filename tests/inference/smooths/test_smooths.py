import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from examples import study
from scipy.optimize import approx_fprime
from scipy.special import expit
from scipy.stats import poisson

from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.errors import InputError
from vitalaxes.inference.fit import fit_rates
from vitalaxes.inference.posterior import Fit
from vitalaxes.inference.settings import FitSettings
from vitalaxes.inference.smooths.design import Design
from vitalaxes.inference.smooths.selection import Choice, choose, held_out_error, random_sd
from vitalaxes.inference.smooths.solver import Solution, solve
from vitalaxes.locations import STUDIES
from vitalaxes.planning.catalogue import load_study
from vitalaxes.population.environment import Environment
from vitalaxes.population.model import Population
from vitalaxes.population.projection import Run, trajectories
from vitalaxes.published.eryngium_climate.records import from_field
from vitalaxes.rates.predictors import in_average_year, linear_predictor
from vitalaxes.rates.splines import cubic_regression_spline, power_form
from vitalaxes.records.fitted.observations import gather
from vitalaxes.records.loading import prepare
from vitalaxes.records.table import Records
from vitalaxes.spec.config import Sampling

MIRROR = os.environ.get("VITALAXES_DATA")
REFERENCE = Path(MIRROR or "absent").parent / "reference" / "eryngium_gam_mgcv.csv"
DATA = {"data": {"tables": {"plants": {"file": "-"}}}, "method": "reml"}


def records(curves=False, years=10, plants=80):
    """Simulated: a sine of size, with effects of site and year, and with a slope for each year if `curves`."""
    rng = np.random.default_rng(3)
    year, size = np.repeat(np.arange(years), plants), rng.uniform(0, 3, years * plants)
    site = rng.integers(3, size=len(year))
    truth = np.sin(2 * size) + rng.normal(0, 0.4, years)[year] + curves * rng.normal(0, 0.5, years)[year] * (size - 1.5)
    truth += np.array([-0.3, 0, 0.3])[site] * (not curves)
    responses = {"gaussian": rng.normal(truth, 0.3), "bernoulli": rng.binomial(1, expit(truth))}
    responses |= {
        "poisson": rng.poisson(np.exp(truth)),
        "negative_binomial": rng.poisson(rng.gamma(3, np.exp(truth) / 3)),
    }
    return pd.DataFrame({"year": year, "site": site, "size": size, "truth": truth, **responses})


def setup(family, rows, site=None, **rate):
    model = study(DATA, {"rates": {"rate": {"family": family, "response": family, "smooth": {"size": 8}, **rate}}})
    return model, gather(model, {"plants": Records("-", rows, site_column=site)})


def test_the_power_form_is_the_same_curve_inside_and_beyond_the_knots():
    knots, x = np.array([1, 2, 2.5, 4, 7.0]), np.linspace(-3, 12, 40)
    powers = np.column_stack([x**0, x, np.maximum(x[:, None] - knots, 0) ** 3])
    np.testing.assert_allclose(powers @ power_form(knots), cubic_regression_spline(x, knots)[0], atol=1e-10)


@pytest.mark.parametrize("family", ["gaussian", "bernoulli", "poisson", "negative_binomial"])
def test_gradients_are_those_of_the_scores_and_the_fit_finds_the_truth(family):
    rows = records()
    model, census = setup(family, rows, "site")
    design = Design(model, "rate", census)
    best = solve(design, "reml")
    assert best.converged
    assert np.corrcoef(best.predictor, rows["truth"])[0, 1] > 0.85

    def at(outer):
        return Solution(design, outer, np.zeros_like(best.coefficients), best.used)

    def central(function, point):
        return (approx_fprime(point, function, 1e-3) + approx_fprime(point, function, -1e-3)) / 2

    away = best.outer + 0.7
    np.testing.assert_allclose(at(away).reml_slopes[0], central(lambda x: at(x).reml, away), rtol=2e-3, atol=2e-3)
    if family != "negative_binomial":
        np.testing.assert_allclose(at(away).gcv()[1], central(lambda x: at(x).gcv()[0], away)[:3], rtol=2e-3, atol=2e-3)
        by_gcv = solve(design, "gcv")
        assert np.corrcoef(by_gcv.predictor, best.predictor)[0, 1] > 0.95
        assert by_gcv.spread == pytest.approx(best.spread, rel=0.02)


def test_a_balanced_random_effect_has_the_anova_estimates_and_the_closed_form_error():
    rows = records()
    model, census = setup("gaussian", rows, smooth={})
    fit, groups = solve(Design(model, "rate", census), "reml"), rows.groupby("year")["gaussian"]
    within = groups.var().mean()
    assert (fit.spread**2, random_sd(fit, "year") ** 2) == pytest.approx(
        (within, groups.mean().var() - within / 80), rel=2e-3
    )
    others = rows[rows["year"] > 0].groupby("year")["gaussian"]
    squares = (
        ((groups.get_group(0) - others.mean().mean()) ** 2).mean() + others.mean().var() - others.var().mean() / 80
    )
    assert held_out_error(fit, "reml", 0)[0] == pytest.approx(80 * np.sqrt(squares), rel=1e-3)


def test_only_the_shrinkage_basis_can_remove_a_curve():
    rows = records()
    # Each size comes with a response and with its negative, so there is no trend at all.
    rows = pd.concat([rows, rows.assign(gaussian=-rows["gaussian"])], ignore_index=True)
    freedom = []
    for shrink in (False, True):
        model, census = setup("gaussian", rows, shrink=shrink, year_effect=False)
        freedom.append(solve(Design(model, "rate", census), "reml").freedom.sum())
    assert freedom == pytest.approx([2, 1], abs=0.05)


def test_aic_of_an_unpenalised_fit_is_the_usual_one_and_prefers_yearly_curves_where_they_exist():
    rows = records(curves=True)
    model, census = setup("poisson", rows, smooth={}, year_effect=False)
    expected = 2 - 2 * poisson.logpmf(rows["poisson"], rows["poisson"].mean()).sum()
    assert solve(Design(model, "rate", census), "reml").aic() == pytest.approx(expected)
    model, census = setup("gaussian", rows, yearly_curves=["lines", "G", "GS", "GI", "S", "I"])
    choice = choose(model, "rate", census)
    assert (choice.label, choice.failures) in [("GS", 0), ("GI", 0)]


@pytest.mark.parametrize("form", [None, "lines", "GS", "GI", "S", "I"])
def test_a_projection_meets_the_fitted_curve_of_each_year_on_both_paths(form, tmp_path):
    rows = records(curves=True)
    model, census = setup("gaussian", rows, yearly_curves=[form] if form else [])
    fit_rates(model.rate_model(), census, FitSettings(1)).save(tmp_path / "fit.nc")
    point = Fit.open(tmp_path / "fit.nc").estimate("mean", 1)
    values = {key: value[0] for key, value in point.values.items()} | {"size": rows["size"].to_numpy()}
    values |= {f"{key}.noise": effects[0][rows["year"]] for key, effects in point.fitted_years.noise.items()}
    predicted = in_average_year(linear_predictor(model, "rate", point.values), values)
    np.testing.assert_allclose(predicted, choose(model, "rate", census).solution.predictor, atol=1e-5)  # as stored
    cycle = {"states": {"plant": "continuous"}, "mesh": {"limits": [0, 3], "points": 20}}
    cycle["transitions"] = [{"from": "plant", "to": "plant", "rate": "exp(rate)", "size": "rate"}]
    growth = []
    for path in ("fast", "plain"):
        whole = study(
            model.model_dump(mode="json"), {"life_cycle": cycle, "projection": {"selection": "kernel", "path": path}}
        )
        growth.append(
            next(trajectories(Population.build(whole, point), Environment("kernel"), Run(1, 3, 12)))["growth"]
        )
    np.testing.assert_allclose(*growth, rtol=1e-8)


def test_the_draws_have_the_spread_of_least_squares():
    rows = records()
    model, census = setup("gaussian", rows, smooth={}, terms=["size"], year_effect=False)
    error = np.sqrt(np.polyfit(rows["size"], rows["gaussian"], 1, cov=True)[1][0, 0])
    assert fit_rates(model.rate_model(), census, FitSettings(1)).parameters["rate.size"].std() == pytest.approx(
        error, rel=0.1
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method": "stan", "rates": {"rate": {"shrink": True}}}, "yearly_curves need"),
        ({"rates": {"rate": {"random": ["plot"]}}}, "need 'method: stan'"),
        ({"priors": {"rate.intercept": "normal(0, 1)"}}, "takes no priors"),
        ({"rates": {"rate": {"terms": ["size"]}}}, "both a term and a smooth"),
        ({"rates": {"rate": {"weather_choices": {"rain": 5}}}}, "no window 'rain'"),
        ({"method": "gcv", "rates": {"rate": {"family": "negative_binomial"}}}, "method gcv fits"),
    ],
)
def test_what_a_method_cannot_fit_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        study(DATA, {"rates": {"rate": {"family": "gaussian", "response": "y", "smooth": {"size": 5}}}}, change)


# mgcv 1.8-41 on the same rows: its log precisions and log spread, on our scale; and how much lower its own REML score
# is at our optimum.
MGCV = {
    "growth": ([7.605, 7.327, 12.054, 5.619, 3.301, -0.68463], 0.604),
    "survival": ([5.706, 4.618, 27.472, 3.073, 0.014], 0.002),
    "fecundity": ([5.479, 7.515, 18.707, 3.849, 1.541, 1.42836], 0.005),
    "recruit_size": ([5.768, 14.335, 12.069, 3.199, -1.12892], 0.0),
}


@pytest.fixture(scope="module")
def eryngium():
    if not REFERENCE.is_file():
        pytest.skip("needs the field data, and mgcv's fits beside it")
    files = {path.name: path for name in ("hindle-eryngium", "hindle-soay") for path in (Path(MIRROR) / name).iterdir()}
    spec, tables = load_study(STUDIES / "eryngium_climate.yaml").variant("thesis"), from_field(files)
    loaded = {key: prepare(Records(key, tables[key]), table) for key, table in spec.data.tables.items()}
    return spec, gather_with_weather(spec, loaded)


def at_mgcvs_smoothness(model, rate, census):
    design = Design(model, rate, census)
    return Solution(design, np.array(MGCV[rate][0]), np.zeros(design.mixing.shape[2]), np.ones(len(design.functions)))


@pytest.mark.parametrize("rate", MGCV)
def test_the_search_scores_as_well_as_mgcvs_and_better_where_that_stops_at_a_local_minimum(eryngium, rate):
    spec, census = eryngium
    theirs = at_mgcvs_smoothness(spec, rate, census)
    ours = solve(theirs.design, "reml")
    assert theirs.reml - ours.reml == pytest.approx(MGCV[rate][1], abs=0.01)


@pytest.mark.parametrize("year", [6, 9, 20, 21])
def test_a_refit_finds_the_best_minimum_even_where_the_whole_record_has_none_there(eryngium, year):
    """Survival's effect of heat is straight with every year, and wavy without the last three of these."""
    spec, census = eryngium
    whole = spec.model_copy(update={"rates": load_study(STUDIES / "eryngium_climate.yaml").rates})
    design = Design(whole, "survival", census, ("max_temperature",))
    used = 1.0 - (design.observed.year == year)
    assert solve(design, "reml", used, solve(design, "reml")).reml == pytest.approx(
        solve(design, "reml", used).reml, abs=0.02
    )


def test_at_mgcvs_smoothness_the_four_eryngium_fits_are_mgcvs(eryngium, monkeypatch):
    spec, census = eryngium
    monkeypatch.setattr("vitalaxes.inference.smooths.fit.choose", lambda *given: Choice(at_mgcvs_smoothness(*given)))
    fit = fit_rates(spec.rate_model(), census, FitSettings(1))
    point, summary = fit.estimate("mean", 1), fit.table("smooth_fits").set_index("rate")
    values = {key: value[0] for key, value in point.values.items()} | dict.fromkeys(fit.covariates, 0.0)
    columns = {
        "rows": "rows",
        "edf": "edf",
        "sd_population_year": "year_sd",
        "sd_residual": "spread",
        "nb_theta": "spread",
    }
    for (rate, quantity), rows in pd.read_csv(REFERENCE).groupby(["rate", "quantity"]):
        at, theirs = rows["at"].to_numpy(), rows["value"].to_numpy()
        if quantity.startswith("link"):
            where = (
                {"size": at, "time_since_fire": 10} if "by_size" in quantity else {"size": 2.45, "time_since_fire": at}
            )
            assert in_average_year(linear_predictor(spec, rate, point.values), values | where) == pytest.approx(
                theirs, abs=0.001
            )
        elif quantity.startswith("climate"):
            ours = [values[f"{rate}.{list(spec.rates[rate].smooth)[-1]}_{lag:.0f}"] for lag in at]
            assert ours == pytest.approx(theirs, abs=0.002 * np.ptp(theirs))
        elif quantity in columns:
            assert summary.loc[rate, columns[quantity]] == pytest.approx(theirs[0], rel=0.005)
    assert (len(point.fitted_years.sites), len(point.fitted_years.years)) == (11, 116)  # Hindle (2017)


def test_a_year_with_no_record_of_a_sparse_rate_takes_its_pooled_average():
    """None bred in three of the years, so their own log odds are far below those of the rest."""
    rng = np.random.default_rng(1)
    year, size = np.repeat(np.arange(10), 60), rng.uniform(0, 3, 600)
    bred = np.where(year == 9, np.nan, rng.binomial(1, np.where(year < 3, 0, 0.5)))
    rows = pd.DataFrame({"year": year, "size": size, "survived": rng.binomial(1, 0.7, 600), "bred": bred})
    breeding = {"family": "bernoulli", "response": "bred", "smooth": {"size": 4}, "yearly_curves": ["lines"]}
    rates = {"survival": {"family": "bernoulli", "response": "survived"}, "breeding": breeding | {"sparse": True}}
    model = study(DATA, {"rates": rates})
    census = gather(model, {"plants": Records("plants.csv", rows)})
    estimate = fit_rates(model.rate_model(), census, FitSettings(1, Sampling(draws=10))).estimate("mean", 1)
    values = {key: own[0] for key, own in estimate.values.items()} | {"size": size[:, None]}
    values |= {f"{key}.noise": own[0] for key, own in estimate.fitted_years.noise.items()}
    by_year = expit(in_average_year(linear_predictor(model, "breeding", estimate.values), values)).mean(axis=0)
    assert by_year[-1] == pytest.approx(np.nanmean(bred), abs=0.02)
    assert by_year[:-1] == pytest.approx(rows.groupby("year")["bred"].mean()[:-1].to_numpy(), abs=0.05)
