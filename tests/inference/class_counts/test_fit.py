"""Models of yearly class counts: the program, the weather in it, and its cross-validation."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import stanli
from examples import SEED, study
from plain_densities import at_points
from scipy import stats
from scipy.special import expit, logsumexp

from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.inference import cross_validation
from vitalaxes.inference.class_counts.stan_data import lay_out_axes
from vitalaxes.inference.class_counts.year_likelihood import year_log_likelihood
from vitalaxes.inference.fit import fit_rates
from vitalaxes.inference.settings import FitSettings
from vitalaxes.inference.stan.embedded import translated
from vitalaxes.inference.stan.programs import PROGRAMS
from vitalaxes.questions.vital_rates import computation as fit_summaries
from vitalaxes.rates.parameters import Parameters
from vitalaxes.rates.splines import cubic_regression_spline, independent_parts
from vitalaxes.records.table import Records
from vitalaxes.spec.config import CrossValidation, Sampling, Stan

RATES = ["adult", "lamb", "breeding", "twinning"]
MODEL = {
    "data": {"tables": {"counts": {"file": "-"}, "weather": {"file": "-"}}},
    "rates": {
        key: {"family": "binomial", "response": key, "trials": f"{key}_trials", "terms": ["time"]} for key in RATES
    },
    "windows": {"rain": {"table": "weather", "value": "rain", "length": 12}},
    "year_effects": {
        "structure": "axes",
        "axes": {
            "pressure": {"offset": "density", "drivers": ["time"], "thresholds": ["adult"]},
            "second": {"rates": ["breeding", "twinning"]},
        },
        "correlated_axes": [["second", "pressure"]],
    },
}
TRUTH = {
    "adult.threshold.pressure": 2.5,
    "pressure.time": -0.003,
    "pressure.sd": 0.06,
    "correlation.pressure.second": 0.4,
}
TRUTH |= {"breeding.loading.second": 0.6, "twinning.loading.second": 0.4}
for key, (intercept, loading) in zip(RATES, [(2.5, -14), (26, -10), (8, -3), (1, -1)], strict=True):
    TRUTH |= {f"{key}.intercept": intercept, f"{key}.time": 0.01, f"{key}.loading.pressure": loading}
JOB = FitSettings(SEED, Sampling(chains=2, warmup=300, draws=700, acceptance=0.85, attempts=1), Stan(engine="embedded"))


def pressure(**settings):
    return {"year_effects": {"axes": {"pressure": settings}}}


def predictors(p, time, first, second):
    return {
        key: p[f"{key}.intercept"]
        + p[f"{key}.time"] * time
        + p[f"{key}.loading.pressure"]
        * (np.maximum(first - p["adult.threshold.pressure"], 0) if key == "adult" else first)
        + p.get(f"{key}.loading.second", 0) * second
        for key in RATES
    }


def simulate(spec, years, rain_effect=0.0, trials=150):
    """Without the library. Rain acts in May, June and July. Twinning has no trials in the second year."""
    rng, time = np.random.default_rng(4), np.arange(years)
    density, rain = rng.uniform(2.35, 2.8, years), rng.normal(size=(years, 12))
    noise = rng.multivariate_normal([0, 0], [[1, 0.4], [0.4, 1]], years).T
    first = density - 0.003 * time + rain_effect * rain[:, 4:7].sum(axis=1) + 0.06 * noise[0]
    counts = pd.DataFrame({"year": 1950 + time, "time": time, "density": density})
    for key, predictor in predictors(TRUTH, time, first, noise[1]).items():
        counts[f"{key}_trials"] = np.where((key == "twinning") & (time == 1), 0, trials)
        counts[key] = rng.binomial(counts[f"{key}_trials"], expit(predictor))
    weather = pd.DataFrame(
        {"year": np.repeat(1950 + time, 12), "month": np.tile(np.arange(1, 13), years), "rain": rain.ravel()}
    )
    return counts, gather_with_weather(
        spec, {"counts": Records("counts", counts), "weather": Records("weather", weather)}
    )


def count_density(counts, predictor):
    return sum(stats.binom.logpmf(counts[key], counts[f"{key}_trials"], expit(predictor[key])) for key in RATES)


@pytest.mark.parametrize(
    "change",
    [{}, pressure(smooth={"rain": 5}), pressure(search="rain"), {"year_effects": {"residuals": ["lamb"]}}],
    ids=["plain", "smooth", "search", "residual"],
)
def test_the_program_is_the_plain_posterior_times_a_jacobian(change):
    spec = study(MODEL, change)
    counts, census = simulate(spec, years=8)
    problem = lay_out_axes(spec, census)
    model = stanli.Model(mir=translated(PROGRAMS / "latent_axes.stan"), data=problem.data)
    rng, n, time, gaps = np.random.default_rng(0), model.n_unconstrained, np.arange(8), []
    for _ in range(3):
        point = rng.normal(0, 0.7, n)
        draws = at_points(model, point + 1e-6 * np.vstack([np.zeros(n), np.eye(n), -np.eye(n)]))
        natural = np.hstack(
            [draws[key].reshape(2 * n + 1, -1) for key in ("value", "axis", "residual_raw") if key in draws]
        )
        p, axes = dict(zip(problem.value_names, draws["value"][0, 0], strict=True)), draws["axis"][0, 0]
        predictor, plain = predictors(p, time, *axes), 0.0
        if "residual_raw" in draws:
            predictor["lamb"] = predictor["lamb"] + p["lamb.year_sd"] * draws["residual_raw"][0, 0, 0]
            plain += stats.norm.logpdf(draws["residual_raw"][0]).sum()
        plain += count_density(counts, predictor).sum()
        plain += sum(
            stats.norm.logpdf(p[key], *prior[1:]) for key, prior in problem.priors.items() if prior.kind == "normal"
        )
        sd, shared = p["pressure.sd"], p["pressure.sd"] * p["correlation.pressure.second"]
        covariance, options = np.kron([[sd**2, shared], [shared, 1]], np.eye(8)), [np.zeros((8, 1))]
        if spec.lag_drivers:
            rain = np.column_stack([census.covariates[f"rain_{lag}"] for lag in range(1, 13)])
            sums = [rain[:, i:j].sum(axis=1, keepdims=True) for i in range(12) for j in range(i + 1, 13)]
            options = [total / total.std() * counts["density"].std(ddof=0) for total in sums]
        if "pressure.rain.log_sd_line" in p:
            parts = zip(("line", "wiggle"), (rain @ basis for basis in independent_parts(12, 5)), strict=True)
            options = [
                np.hstack(
                    [np.exp(p[f"pressure.rain.log_sd_{key}"]) * np.sqrt(8) * x / np.linalg.norm(x) for key, x in parts]
                )
            ]
        residual = np.append(axes[0] - counts["density"] - p["pressure.time"] * time, axes[1])
        plain += logsumexp(
            [stats.multivariate_normal.logpdf(residual, cov=covariance + np.pad(x @ x.T, (0, 8))) for x in options]
        )
        gaps.append(
            model.log_prob_grad(point)[0] - plain - np.linalg.slogdet((natural[1 : n + 1] - natural[n + 1 :]) / 2e-6)[1]
        )
    assert np.ptp(gaps) < 1e-3


@pytest.mark.parametrize("setting", [{"smooth": {"rain": 8}}, {"search": "rain"}], ids=["smooth", "search"])
@pytest.mark.parametrize("effect", [0.05, 0.0])
def test_a_known_window_is_recovered_and_none_is_found_in_noise(setting, effect):
    spec = study(MODEL, pressure(**setting))
    fit = fit_rates(spec.rate_model(), simulate(spec, 60, effect)[1], JOB)
    curve = pd.DataFrame(fit_summaries.lag_curves(fit)).set_index("lag")
    found = set(curve.index[(curve["lower_95"] > 0) | (curve["upper_95"] < 0)])
    assert {5, 6, 7} <= found <= {4, 5, 6, 7, 8} if effect else not found
    assert curve["mean"].sum() == pytest.approx(3 * effect, abs=0.05)
    for key, truth in TRUTH.items():
        assert abs(fit.parameters[key].mean() - truth) < 3.5 * fit.parameters[key].std(), key


@pytest.mark.parametrize("trials", [5, 150, 5000])
@pytest.mark.parametrize("two_axes", [True, False])
def test_adaptive_quadrature_matches_a_dense_grid(trials, two_axes):
    spec = study(MODEL, {} if two_axes else {"year_effects": {"axes": {"second": None}, "correlated_axes": []}})
    counts, census = simulate(spec, years=8, trials=trials)
    truth = {key: value for key, value in TRUTH.items() if two_axes or "second" not in key}
    ours = year_log_likelihood(spec, census, Parameters.given(truth), np.arange(8))[0]
    u, v = np.meshgrid(np.linspace(-7, 7, 1401), np.linspace(-7, 7, 467) if two_axes else [0.0])
    prior = -0.5 * (u**2 + v**2)
    for year, row in counts.iterrows():
        first, second = row["density"] - 0.003 * year + 0.06 * u, 0.4 * u + np.sqrt(0.84) * v
        expected = logsumexp(count_density(row, predictors(truth, year, first, second)) + prior) - logsumexp(prior)
        assert ours[year] == pytest.approx(expected, abs=0.02)


def test_importance_sampling_agrees_with_refitting(monkeypatch):
    spec = study(MODEL)
    _, census = simulate(spec, years=20)
    fit = fit_rates(spec.rate_model(), census, JOB)
    counts = CrossValidation(draws=1400, sampling=JOB.sampling)
    scores, _ = cross_validation.leave_one_year_out(fit, census, counts, JOB)
    assert scores["refitted"][scores["pareto_k"] > 0.7].all()
    assert scores["mc_error"].max() < 0.15
    in_sample = logsumexp(year_log_likelihood(spec, census, fit.parameters, np.arange(20)), axis=0) - np.log(1400)
    assert (scores["elpd"] < in_sample).all()

    # The hardest of the years that were not refitted, scored again from other chains and with a refit.
    monkeypatch.setattr(
        cross_validation, "LARGEST_PARETO_K", scores.query("not refitted")["pareto_k"].nlargest(4).min()
    )
    refits, _ = cross_validation.leave_one_year_out(fit, census, counts, replace(JOB, seed=SEED + 1000))
    assert (refits["refitted"] & ~scores["refitted"]).sum() >= 3
    errors = np.hypot(scores["mc_error"], refits["mc_error"])
    assert ((scores["elpd"] - refits["elpd"]).abs() < 4 * errors).all()
    assert abs((scores["elpd"] - refits["elpd"]).sum()) < 4 * np.linalg.norm(errors[refits["refitted"]])


def test_the_spline_penalty_is_that_of_woods_formula():
    knots = np.array([0, 1, 3, 3.5, 6])
    basis, penalty = cubic_regression_spline(knots, knots)
    h = np.diff(knots)
    differences = np.diff(np.diff(np.eye(5), axis=0) / h[:, None], axis=0)
    band = np.diag((h[1:] + h[:-1]) / 3) + np.diag(h[1:-1] / 6, 1) + np.diag(h[1:-1] / 6, -1)
    np.testing.assert_allclose(basis, np.eye(5), atol=1e-12)
    np.testing.assert_allclose(penalty, differences.T @ np.linalg.solve(band, differences), atol=1e-10)
