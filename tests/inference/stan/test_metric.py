import numpy as np
import pytest

from vitalaxes.inference.stan import metric
from vitalaxes.inference.stan.embedded import EmbeddedPosterior
from vitalaxes.inference.stan.engines import Sampler, Start

SDS = np.array([0.01, 1.0, 30.0])
COVARIANCE = np.array([[1, 0.9, 0], [0.9, 1, -0.2], [0, -0.2, 1]]) * np.outer(SDS, SDS)
PROGRAM = (
    "data {\n  matrix[3, 3] S;\n}\nparameters {\n  vector[3] x;\n}\nmodel {\n  x ~ multi_normal([0, 0, 0], S);\n}\n"
)


def correlations(matrix):
    return matrix / np.sqrt(np.outer(np.diag(matrix), np.diag(matrix)))


def test_a_few_draws_of_a_normal_give_its_correlations_exactly(monkeypatch):
    monkeypatch.setattr(metric, "SHRINKAGE", 0.0)
    draws = np.random.default_rng(0).multivariate_normal(np.zeros(3), COVARIANCE, (2, 4))
    found = metric.estimate_metric(draws, -draws @ np.linalg.inv(COVARIANCE), settled=True)
    assert correlations(found) == pytest.approx(correlations(COVARIANCE), abs=1e-8)


def test_huge_gradients_still_give_a_metric_that_stan_takes():
    rng = np.random.default_rng(0)
    draws, gradients = rng.normal(size=(2, 2, 10, 40))
    gradients[0, 0] *= 1e40
    found = metric.estimate_metric(draws, gradients, settled=True)
    assert np.linalg.eigvalsh(np.diag(found) if found.ndim == 1 else found).min() > 0


def test_a_chain_can_go_on_from_a_bound(tmp_path):
    (file := tmp_path / "bounded.stan").write_text("parameters {\n  real<lower=-1, upper=1> x;\n}\nmodel {\n}\n")
    start = Start([{"x": np.array(1.0)}, {"x": np.array(-1.0)}], 1.0, np.ones(1))
    assert all(abs(own["x"]) < 1 for own in EmbeddedPosterior(file, {}).tuned(Sampler(1, 2, 200), start).positions)


def test_chains_that_have_not_moved_or_have_overflowed_give_no_metric():
    gradients = np.full((1, 2, 3), np.inf) * [[1], [-1]]
    assert metric.estimate_metric(np.arange(6.0).reshape(1, 2, 3), gradients, settled=False) is None
    assert metric.estimate_metric(np.ones((2, 5, 3)), np.ones((2, 5, 3)), settled=False) is None


@pytest.mark.parametrize("warmup", [200, 2000])
def test_a_warm_up_of_any_length_ends_with_the_posteriors_covariance(tmp_path, warmup):
    (file := tmp_path / "normal.stan").write_text(PROGRAM)
    start = EmbeddedPosterior(file, {"S": COVARIANCE}).tuned(Sampler(1, warmup=warmup))
    assert correlations(start.metric) == pytest.approx(correlations(COVARIANCE), abs=0.04)
    assert np.sqrt(np.diag(start.metric)) == pytest.approx(SDS, rel=0.25)
    assert start.step_size > 0.4


@pytest.mark.parametrize("seed", range(8))
def test_a_minor_peak_that_is_reached_first_does_not_gather_the_chains(tmp_path, seed):
    """Below -0.5 is a broad peak. Above, a long way up leads to one that is far higher."""
    (file := tmp_path / "peaks.stan").write_text(
        "parameters {\n  real x;\n}\nmodel {\n"
        "  target += x < -0.5 ? -500 - 200 * square(x + 1.2) : -0.5 * square((x - 30) / 0.01);\n}\n"
    )
    apart = Start([{"x": np.array(-1.2)}, {"x": np.array(1.0)}], 1.0, np.ones(1))
    tuned = EmbeddedPosterior(file, {}).tuned(Sampler(seed, chains=2, warmup=100), apart)
    assert [float(position["x"]) for position in tuned.positions] == pytest.approx([30, 30], abs=0.06)
