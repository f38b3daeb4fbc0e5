import numpy as np
import pytest
from plain_densities import FAMILIES, log_density

from vitalaxes.rates.families import log_likelihood, mean_response, simulate
from vitalaxes.spec.expression import evaluate, literal
from vitalaxes.spec.vital_rate import Rate

COUNTS = [(family, truncated) for family, truncated in FAMILIES if family not in ("gaussian", "bernoulli", "binomial")]


@pytest.mark.parametrize(("family", "truncated"), COUNTS)
@pytest.mark.parametrize("predictor", [-3.0, 0.2, 2.0])
def test_density_mean_and_random_draws_agree_with_scipy(family, truncated, predictor):
    rate, spread = Rate(family=family, zero_truncated=truncated), 0.7
    counts = np.arange(float(truncated), 500)
    expected = log_density(family, truncated, predictor, spread, counts, 1)
    ours = log_likelihood(rate, np.full(len(counts), predictor), spread, counts, np.ones(len(counts)))
    np.testing.assert_allclose(ours[:60], expected[:60], atol=1e-5)

    mean = np.exp(expected) @ counts
    assert evaluate(mean_response(rate, literal(predictor), literal(spread)), {}) == pytest.approx(mean, rel=1e-5)
    draws = simulate(rate, np.full(40_000, predictor), spread, np.random.default_rng(1))
    assert draws.min() == truncated
    assert draws.mean() == pytest.approx(mean, abs=4 * draws.std() / 200)


@pytest.mark.parametrize("family", ["poisson", "negative_binomial", "poisson_lognormal"])
def test_a_vanishing_truncated_count_is_one(family):
    mean = mean_response(Rate(family=family, zero_truncated=True), literal(-60), literal(0.5))
    assert evaluate(mean, {}) == pytest.approx(1)
