"""Each Stan function alone, against a known answer."""

import re
from pathlib import Path

import numpy as np
import pytest
import stanli
from plain_densities import drift_mixture, log_density, size_law
from scipy import stats
from scipy.special import betaln, gammaln

from vitalaxes.inference.joint.drift import DriftPrior
from vitalaxes.inference.priors import prior_row
from vitalaxes.inference.stan.programs import PROGRAMS
from vitalaxes.rates.families import NORMAL_NODES, NORMAL_WEIGHTS
from vitalaxes.spec.priors import Prior

FILES = sorted((PROGRAMS / "functions").glob("*.stan"))
PREDICTOR, RESPONSE, COUNT = (
    np.array([-2.0, 0.3, 1.5, 4.0]),
    np.array([1.0, 3, 2, 70]),
    np.array([2.0, 1, 5, 3]),
)


@pytest.fixture(scope="module")
def call():
    mir = stanli.stan_to_mir("functions {" + "\n".join(path.read_text() for path in FILES) + "}\nmodel {}")
    return lambda function, **arguments: stanli.Function(function, mir=mir)(**arguments)


def test_every_function_has_a_test_here():
    defined = {
        name for path in FILES for name in re.findall(r"^(?:real|vector|matrix) (\w+)\(", path.read_text(), re.M)
    }
    assert defined == set(re.findall(r'call\(\s*"(\w+)"', Path(__file__).read_text()))


@pytest.mark.parametrize(
    ("prior", "law"),
    [
        (Prior("normal", 1, 2), stats.norm(1, 2)),
        (Prior("uniform", 0.5, 3), stats.uniform(0.5, 2.5)),
        (Prior("lognormal", 0.3, 0.8), stats.lognorm(0.8, scale=np.exp(0.3))),
    ],
)
def test_shifts_have_the_prior_density_times_the_jacobian(call, prior, law):
    row = np.array([prior_row(prior, guess=1.5)])

    def value(shift):
        return call("bounded", shift=[shift], prior=row)[0]

    assert value(0.0) == pytest.approx(1.5)
    assert (value(1e-4) - value(-1e-4)) / 2e-4 == pytest.approx(1, rel=1e-5)
    gaps = []
    for shift in (-3.0, -0.5, 0.2, 2.0):
        ours = call("shift_log_density", shift=[shift], prior=row)
        if prior.kind == "lognormal":
            ours += call("lognormal_log_density", value=[value(shift)], prior=row)
        gaps.append(ours - law.logpdf(value(shift)) - np.log((value(shift + 1e-4) - value(shift - 1e-4)) / 2e-4))
    assert np.ptp(gaps) < 1e-6


def test_clipping_and_its_jacobian(call):
    row = prior_row(Prior("uniform", 2, 12), guess=5)

    def value(x):
        return call("clipped", x=x, prior=row, softness=0.2)

    assert [value(x) for x in (-9.0, 7.0, 30.0)] == pytest.approx([2, 7, 12])
    gaps = [
        call("clipped_log_slope", x=[x], prior=[row], softness=[0.2])
        - np.log((value(x + 1e-5) - value(x - 1e-5)) / 2e-5)
        for x in (1.0, 2.1, 7.0, 12.5)
    ]
    assert np.ptp(gaps) < 1e-6


def test_evidence_for_weather_is_a_ratio_of_normal_densities(call):
    rng = np.random.default_rng(1)
    design, residual, sds = rng.normal(size=(9, 3)), rng.normal(size=9), np.array([0.3, 1.0, 2.0])

    def ratio(columns):
        with_weather = stats.multivariate_normal(cov=0.25 * np.eye(9) + columns @ columns.T)
        return with_weather.logpdf(residual) - stats.norm.logpdf(residual, 0, 0.5).sum()

    smooth = call("smooth_log_evidence", information=4 * design.T @ design, score=4 * design.T @ residual, prior_sd=sds)
    assert smooth == pytest.approx(ratio(design * sds))
    units = design / np.linalg.norm(design, axis=0)
    search = call("search_log_evidence", information=4.0, score=4 * units.T @ residual, prior_sd=1.5)
    assert search == pytest.approx(np.log(np.mean([np.exp(ratio(1.5 * units[:, [j]])) for j in range(3)])))


def test_factor_covariance(call):
    covariance = call(
        "factor_covariance",
        loading=[[1.0, 0], [2, 1], [-1, 3]],
        residual_sd=[0.5, 1, 2],
        correlation=[0.5],
        first=[1],
        second=[3],
    )
    np.testing.assert_allclose(covariance, [[1.25, 2, -0.5], [2, 6, 1], [-0.5, 1, 14]])


def test_innovations_are_standardised_on_the_conjugate_posterior(call):
    scale, precision, estimate = 0.7, np.array([0.0, 2.0, 1e6]), np.array([9.0, 1.0, -0.4])
    narrowing = (1 + scale**2 * precision) ** -0.5
    innovation = call("year_innovation", raw=[1.0, 1.0, 1.0], pull=scale * precision * estimate, narrowing=narrowing)
    variance = 1 / (precision + scale**-2)
    np.testing.assert_allclose(scale * innovation, variance * precision * estimate + np.sqrt(variance))


def test_gaussian_rows(call):
    ours = call("gaussian_rows", residual=[0.3, -1.0], leftover=4.0, individuals=3.0, sigma=0.8)
    assert ours - 1.5 * np.log(2 * np.pi) == pytest.approx(stats.norm.logpdf([0.3, -1, 2], 0, 0.8).sum())


def test_binomial_rows(call):
    successes = np.array([1, 0, 4, 3])
    ours = call("binomial_rows", predictor=PREDICTOR, count=COUNT) + successes @ PREDICTOR
    assert ours + np.log(2 * 5) == pytest.approx(
        log_density("binomial", False, PREDICTOR, None, successes, COUNT).sum()
    )


@pytest.mark.parametrize("truncated", [0, 1])
def test_count_rows(call, truncated):
    shared = {"predictor": PREDICTOR, "count": COUNT, "zero_truncated": truncated}
    linear = (COUNT * RESPONSE) @ PREDICTOR
    ours = {
        "poisson": call("poisson_rows", **shared) + linear,
        "negative_binomial": linear
        + call(
            "negative_binomial_rows",
            total=COUNT * RESPONSE,
            value=RESPONSE,
            frequency=COUNT,
            dispersion=0.9,
            **shared,
        ),
        "poisson_lognormal": call(
            "poisson_lognormal_rows",
            response=RESPONSE,
            sigma=0.9,
            node=NORMAL_NODES,
            weight=NORMAL_WEIGHTS,
            **shared,
        ),
    }
    for family, density in ours.items():
        expected = COUNT @ log_density(family, truncated, PREDICTOR, 0.9, RESPONSE, 1)
        assert density - COUNT @ gammaln(RESPONSE + 1) == pytest.approx(expected, abs=1e-4), family


def test_marked_animals_have_the_probability_of_their_histories(call):
    """A nestling's 101, and an adult's 100, over two steps."""
    survival, recapture = np.array([[0.2, 0.3], [0.5, 0.6]]), np.array([[0.4, 0.45], [0.7, 0.8]])
    seen, missed, last = np.zeros((3, 2, 2))
    missed[0, 0] = seen[1, 1] = last[1, 0] = 1
    tallies = {
        "survival": survival,
        "recapture": recapture,
        "seen": seen,
        "missed": missed,
        "last": last,
        "older": [2, 2],
    }
    ours = call("marked_animals", effort=np.ones(2), **tallies)
    assert np.exp(ours) == pytest.approx(0.2 * 0.6 * 0.6 * 0.8 * (0.5 + 0.5 * 0.3 * (1 - 0.6 * 0.8)))
    nobody_looked = call("marked_animals", effort=np.array([0.0, 1.0]), **tallies)
    assert np.exp(nobody_looked) == pytest.approx(0.2 * 0.6 * 0.8 * (0.5 + 0.5 * (1 - 0.6 * 0.8)))


def test_a_total_sd_is_exponential_whatever_the_number_of_axes(call):
    """The density of the parts, times the area of the sphere on which they have that total."""
    totals = np.array([0.1, 0.7, 2.0])
    for axes in range(3):
        ours = [call("total_log_density", total_sd=total, axes=axes, prior_mean=0.5) for total in totals]
        assert np.ptp(ours + axes * np.log(totals) - stats.expon.logpdf(totals, scale=0.5)) < 1e-12


def test_a_moment_matched_number_has_its_mean_and_variance(call):
    values = np.asarray(call("moment_matched", average=np.full(21, 4.0), spread=np.full(21, 3.0), score=NORMAL_NODES))
    assert (NORMAL_WEIGHTS @ values, NORMAL_WEIGHTS @ (values - 4) ** 2) == pytest.approx((4, 3))


def test_sizes_with_a_shape_differ_from_scipy_by_a_constant(call):
    gaps = []
    for shift in (0.0, 0.4):
        mean, log_sd, skew, tails = (
            0.5 * PREDICTOR + shift,
            0.2 * PREDICTOR - shift,
            0.3 * PREDICTOR - shift,
            shift + 0.2,
        )
        rows, sd, residual = {"count": COUNT}, np.exp(log_sd), RESPONSE - 1
        sums = {"residuals": COUNT * residual, "squares": COUNT * residual**2}
        ours = [
            call("varying_normal_rows", gap=mean - 1, log_sd=log_sd, **sums, **rows),
            call("student_t_rows", residual=RESPONSE - mean, log_scale=log_sd, log_df=tails, **rows),
            call("johnson_su_rows", residual=RESPONSE - mean, log_sd=log_sd, skew=skew, log_tau=tails, **rows),
            call(
                "gamma_rows",
                log_mean=mean,
                log_cv=log_sd,
                total=COUNT * RESPONSE,
                total_log=COUNT * np.log(RESPONSE),
                **rows,
            ),
        ]
        laws = [size_law("gaussian", mean, sd), size_law("student_t", mean, sd, np.exp(tails))]
        laws += [size_law("johnson_su", mean, sd, skew, np.exp(tails)), size_law("gamma", mean, sd)]
        gaps.append([own - COUNT @ law.logpdf(RESPONSE) for own, law in zip(ours, laws, strict=True)])
    assert gaps[0] == pytest.approx(gaps[1], abs=1e-8)


def test_a_batch_is_written_about_its_posterior(call):
    """With a normal likelihood, raw values of zero give the posterior mean, and the Jacobian its covariance."""
    rng, scale = np.random.default_rng(1), 0.7
    root, pull, coupling, earlier = (
        rng.normal(size=(3, 3)),
        rng.normal(size=3),
        rng.normal(size=(3, 4)),
        rng.normal(size=4),
    )
    precision, rotation = np.linalg.eigh(root @ root.T)
    data = {"precision": precision, "pull": rotation.T @ pull, "coupling": rotation.T @ coupling, "rotation": rotation}
    data |= {"coefficients": earlier[:1], "years": earlier[1:3], "effects": np.append(earlier[3:], np.zeros(3))}
    centre, *steps = (call("batch_effects", raw=raw, scale=scale, rotated=1, **data) for raw in np.eye(4, 3, -1))
    covariance, jacobian = np.linalg.inv(root @ root.T + np.eye(3) / scale**2), (np.array(steps) - centre)[:, 1:].T
    np.testing.assert_allclose(centre[1:], covariance @ (pull - coupling @ earlier))
    np.testing.assert_allclose(jacobian @ jacobian.T, covariance)
    density = stats.norm.logpdf(centre[1:], 0, scale).sum() + np.linalg.slogdet(jacobian)[1]
    assert centre[0] == pytest.approx(density + 1.5 * np.log(2 * np.pi))


def test_autocorrelation_adds_the_ratio_of_two_normal_densities(call):
    scores, years = np.array([0.5, -1, 0.2, 1.2]), np.array([0, 1, 4, 5])
    covariance = 0.6**2 * (-0.7) ** np.abs(np.subtract.outer(years, years)) + 0.6 * 0.4 * np.eye(4)
    expected = stats.multivariate_normal(cov=covariance).logpdf(scores) - stats.norm(0, 0.6**0.5).logpdf(scores).sum()
    found = call("autocorrelation_log_ratio", score=scores, share=0.6, rho=-0.7, gap=np.diff(years))
    assert found == pytest.approx(expected)


def test_a_beta_prior_has_its_density(call):
    row, shifts = np.array([prior_row(Prior("beta", 0.25, 0.5), guess=0.3)]), (-2.0, -0.5, 0.2, 1.0)
    values = [call("bounded", shift=[shift], prior=row)[0] for shift in shifts]
    ours = [call("beta_log_density", shift=[shift], prior=row) for shift in shifts]
    assert ours == pytest.approx(stats.beta(0.25, 0.5).logpdf(values) + betaln(0.25, 0.5))


def test_drift_adds_the_ratio_of_a_mixture_of_normal_densities(call):
    years, covariance = np.array([0, 1, 2, 5, 6]), np.array([[0.09, 0.03], [0.03, 0.04]])
    effects, root = np.array([[0.5, 0.4, 0.1, -0.2, -0.6], [0.1, -0.2, 0.3, 0, 0.1]]), np.linalg.cholesky(covariance)
    noise, prior = np.kron(covariance, np.eye(len(years))), DriftPrior.over(years, 2)
    densities = [
        weight * stats.multivariate_normal(cov=noise + own).pdf(effects.ravel())
        for weight, own in drift_mixture(years, covariance)
    ]
    shape = {"pattern": prior.patterns, "share": prior.shares, "log_weight": prior.log_weights}
    found = call("drift_log_ratio", innovation=np.linalg.solve(root, effects), root=root, **shape)
    assert found == pytest.approx(np.log(sum(densities) / densities[0]))
