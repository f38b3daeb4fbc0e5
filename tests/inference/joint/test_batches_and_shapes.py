"""Groups, yearly slopes, splines and shapes: the density against one written by hand, and known parameters."""

import numpy as np
import pandas as pd
import pytest
import stanli
from examples import SEED, census_of, study
from grouped import (
    DATA,
    FACTORS,
    GROUPED,
    GROUPED_TRUTH,
    SHAPES,
    grouped_records,
    law_of,
    shaped_rate,
    shaped_records,
)
from plain_densities import at_points, log_density
from scipy import stats
from scipy.special import expit, logsumexp

from vitalaxes.inference.curves import rate_curve
from vitalaxes.inference.fit import fit_rates
from vitalaxes.inference.joint.fit import label_draws
from vitalaxes.inference.joint.stan_data import lay_out
from vitalaxes.inference.joint.year_likelihood import YearLikelihood
from vitalaxes.inference.posterior import Fit, pooled_parameters
from vitalaxes.inference.settings import FitSettings
from vitalaxes.inference.stan.embedded import translated
from vitalaxes.inference.stan.programs import PROGRAMS
from vitalaxes.spec.config import Sampling

INDEPENDENT = {"year_effects": {"structure": "independent", "prior": "wide"}}
LOCAL = {"local": ["light"]}


def one_rate(rate, *layers):
    return study(DATA, FACTORS, LOCAL, INDEPENDENT, {"rates": {"vital": rate}}, *layers)


def plain_predictor(rows, draw):
    """Without the year's own effect. The spline is read from the form that a projection uses."""

    def value(part):
        return float(draw.get(f"vital.{part}", 0))

    def effect(name, *columns):
        if (key := f"vital.{name}") not in draw:
            return 0
        return draw[key].to_series()[rows[list(columns)].astype(str).agg(" ".join, axis=1)].to_numpy()

    size, edge = rows["size"].to_numpy(), (rows["habitat"] == "Edge").to_numpy() if "habitat" in rows else 0
    total = (
        value("intercept") + value("size") * size + (value("habitat_edge") + value("size_habitat_edge") * size) * edge
    )
    total += value("light") * np.asarray(rows.get("light", 0)) + value("size.level") + value("size.tilt") * size
    total += sum(value(f"size.bend_{k}") * np.maximum(size - value(f"size.knot_{k}"), 0) ** 3 for k in range(1, 9))
    total += effect("site", "site") + effect("site_plot", "site", "plot") + effect("site_year", "site", "year")
    return total + effect("size.by_year", "year") * (size - size.mean())


def plain_likelihood(rate, rows, draw, predictor):
    values = {key.removeprefix("vital."): float(draw[key]) for key in draw if draw[key].ndim == 0}
    if rate.is_size:
        return law_of(rate.family, predictor, rows["size"].to_numpy(), values).logpdf(rows[rate.response])
    return log_density(rate.family, False, predictor, values.get(rate.spread), rows[rate.response].to_numpy(), 1)


def draws_and_gaps(spec, rows, exact):
    census, rate = census_of(spec, rows), spec.rates["vital"]
    problem, batches = lay_out(spec, census, exact=exact), spec.effect_sds("vital")
    model = stanli.Model(mir=translated(PROGRAMS / "vital_rates.stan"), data=problem.data)
    rng, n, step, gaps = np.random.default_rng(0), model.n_unconstrained, 1e-5, []
    for _ in range(3):
        point = rng.normal(0, 0.8, n)
        points = point + step * np.vstack([np.zeros(n), np.eye(n), -np.eye(n)])
        draws = label_draws(spec, census, problem, at_points(model, points), rng)
        natural = np.hstack(
            [draws[key].to_numpy().reshape(len(points), -1) for key in [*spec.estimated, "year_effect", *batches]]
        )
        plain = np.linalg.slogdet((natural[1 : n + 1] - natural[n + 1 :]) / (2 * step))[1]
        draw = draws.isel(chain=0, draw=0)
        for key, (kind, first, second) in problem.priors.items():
            law = stats.norm(first, second) if kind == "normal" else stats.lognorm(second, scale=np.exp(first))
            plain += law.logpdf(draw[key].item())
        for effects, sd in (batches | {"year_effect": "vital.year_sd"}).items():
            plain += stats.norm.logpdf(draw[effects], 0, draw[sd].item()).sum()
        years = draw["year_effect"].sel(rate="vital", year=rows["year"].to_numpy()).to_numpy()
        plain += plain_likelihood(rate, rows, draw, plain_predictor(rows, draw) + years).sum()
        gaps.append(model.log_prob_grad(point)[0] - plain)
    return draws.isel(chain=[0]), np.ptp(gaps)


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize(
    ("family", "response", "more"),
    [
        *((family, family, {}) for family in ("gaussian", "bernoulli", "poisson")),
        ("negative_binomial", "poisson", {}),
        ("gaussian", "gaussian", {"log_sd": ["size"]}),
        ("student_t", "gaussian", {}),
        *((family, family, {"terms": ["habitat"], "smooth": {"size": 5}}) for family in ("gaussian", "bernoulli")),
    ],
)
def test_the_density_with_groups(family, response, more, exact):
    rows = grouped_records(sites=3, plots=2, years=3, plants=25).query("not (site == 'S1' and year == 2001)")
    spec = one_rate({"family": family, "response": response, **GROUPED, **more})
    assert draws_and_gaps(spec, rows, exact)[1] < (1e-4 if exact else 0.02)


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize(("family", "more"), [*((family, {}) for family in SHAPES), ("lognormal", {"log_sd": []})])
def test_the_density_with_a_shape(family, more, exact):
    spec = one_rate(shaped_rate(family, response="y") | more)
    assert draws_and_gaps(spec, shaped_records(family, years=3, plants=80), exact)[1] < (1e-4 if exact else 0.02)


def test_a_covariate_of_each_individual_has_exact_rows():
    rows = grouped_records(sites=3, plots=2, years=3, plants=8)
    rows["light"] = np.random.default_rng(2).normal(size=len(rows))
    assert draws_and_gaps(one_rate({"family": "poisson", "response": "poisson", **GROUPED}), rows, False)[1] < 1e-4


@pytest.mark.parametrize("family", [*SHAPES, "bernoulli", "poisson"])
def test_a_years_likelihood_for_cross_validation_is_the_plain_integral(family):
    if family in SHAPES:
        rows, rate = shaped_records(family, years=3, plants=30), shaped_rate(family, response="y")
    else:
        rows = grouped_records(sites=3, plots=2, years=3, plants=6)
        rate = {"family": family, "response": family, "terms": ["habitat"], "smooth": {"size": 4}, "random": ["site"]}
    spec = one_rate(rate)
    draws = draws_and_gaps(spec, rows, True)[0]
    likelihood = YearLikelihood(spec, census_of(spec, rows))
    ours = likelihood(pooled_parameters(draws), np.arange(3))[0]
    assert likelihood(pooled_parameters(draws), np.array([2, 0]))[0] == pytest.approx(ours[[2, 0]], abs=0.01)
    draw, grid = draws.isel(chain=0, draw=0), np.linspace(-8, 8, 801)
    predictor = plain_predictor(rows, draw) + draw["vital.year_sd"].item() * grid[:, None]
    each = pd.DataFrame(plain_likelihood(spec.rates["vital"], rows, draw, predictor).T).groupby(rows["year"]).sum()
    assert ours == pytest.approx(logsumexp(each + stats.norm.logpdf(grid), axis=1) + np.log(0.02), abs=0.04)


def fitted(spec, rows):
    sampling = Sampling(chains=2, warmup=250, draws=300, attempts=1, acceptance=0.9)
    return fit_rates(spec.rate_model(), census_of(spec, rows), FitSettings(SEED, sampling))


def assert_recovered(fit, truth, widest):
    for part, value in truth.items():
        draws = fit.parameters[f"vital.{part}"]
        assert abs(draws.mean() - value) < 3.5 * draws.std() < 3.5 * widest, part


@pytest.mark.parametrize("family", ["gaussian", "bernoulli", "poisson"])
def test_groups_treatments_and_yearly_slopes_are_recovered(family, tmp_path):
    rows = grouped_records(sites=14, years=12, plants=15)
    fit = fitted(one_rate({"family": family, "response": family, **GROUPED}), rows)
    assert_recovered(fit, GROUPED_TRUTH, widest=0.25)
    fit.save(tmp_path / "fit.nc")
    stored = Fit.open(tmp_path / "fit.nc").parameters
    assert stored.places.as_json() == fit.parameters.places.as_json()
    np.testing.assert_array_equal(stored.effects["vital.site_plot"], fit.parameters.effects["vital.site_plot"])
    assert stored.effects["vital.site_plot"].shape[1] == 42


@pytest.mark.parametrize("family", SHAPES)
def test_shapes_are_recovered(family):
    fit = fitted(one_rate(shaped_rate(family, response="y")), shaped_records(family))
    assert_recovered(fit, SHAPES[family] | {"intercept": 0.3, "size": 0.7}, widest=0.13)


def test_a_spline_finds_a_hump_and_leaves_a_line_straight():
    rng = np.random.default_rng(1)
    rows = pd.DataFrame({"year": np.arange(6000) % 4, "size": rng.uniform(0, 6, 6000)})
    curves, sizes, bends = (
        {"hump": lambda z: 1.5 * np.sin(z), "line": lambda z: 0.4 * z - 1},
        np.linspace(0.3, 5.7, 10),
        {},
    )
    for key, curve in curves.items():
        rows[key] = rng.binomial(1, expit(curve(rows["size"])))
        fit = fitted(
            one_rate({"family": "bernoulli", "response": key, "smooth": {"size": 7}, "year_effect": False}), rows
        )
        assert rate_curve(fit, "vital", {"size": sizes})["median"].to_numpy() == pytest.approx(
            expit(curve(sizes)), abs=0.045
        )
        bends[key] = np.median(fit.parameters["vital.size.smooth_sd"])
    assert bends["line"] < 0.25 * bends["hump"]


@pytest.mark.parametrize("family", ["gaussian", "lognormal", "gamma"])
@pytest.mark.parametrize("log_sd", [["size"], ["size", "max(size, 0.3)"]])
def test_rows_do_not_grow_with_individuals(family, log_sd):
    spec = one_rate(shaped_rate(family, response="y", log_sd=log_sd))
    few, many = (
        len(lay_out(spec, census_of(spec, shaped_records(family, 4, n))).rows["vital"].year) for n in (200, 20_000)
    )
    assert many <= 2.2 * few <= 150
