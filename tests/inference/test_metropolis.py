import numpy as np
import pandas as pd
import pytest
from examples import SEED
from scipy import stats

from vitalaxes.inference.metropolis import Metropolis
from vitalaxes.locations import STUDIES
from vitalaxes.planning.catalogue import load_study
from vitalaxes.population.model import Population
from vitalaxes.published.life_histories.kernels import kernels
from vitalaxes.published.life_histories.sampler import PARAMETERS, Target, side_by_side, wander


def test_the_sampler_finds_the_moments_of_a_skewed_density():
    def density(x):  # a gamma(3), and a normal about it
        return np.where(x[:, 0] > 0, 2 * np.log(np.abs(x[:, 0])) - x[:, 0] - 0.5 * (x[:, 1] - x[:, 0]) ** 2, -np.inf)

    rng = np.random.default_rng(SEED)
    sampler = Metropolis(density, rng.uniform(1, 2, (32, 2)), rng)
    sampler.adapt(15, 8)
    draws = sampler.run(400)
    by_chain = np.concatenate([draws, (draws - 3) ** 2], axis=2).mean(axis=1)
    errors = by_chain.std(axis=0, ddof=1) / np.sqrt(32)
    assert (np.abs(by_chain.mean(axis=0) - [3, 3, 3, 4]) < 4.5 * errors).all()
    assert errors.max() < 0.1


def test_a_sampled_life_history_has_its_growth_in_the_shared_engine_and_the_jacobian_is_right():
    population = Population.build(load_study(STUDIES / "life_histories.yaml"))
    target, scores = Target(population, 0.1, 0.2), np.random.default_rng(1).standard_normal((30, 12))
    scores = scores[np.isfinite(target(scores))][:4]
    values, age = target.values(scores)
    whole = side_by_side(population, {key: values[key] for key in PARAMETERS}).kernel()
    growth = np.exp(values["log_growth"])
    assert len(growth) == 4
    assert np.abs(np.linalg.eigvals(whole.transpose(2, 0, 1))).max(axis=1) == pytest.approx(growth)
    for kernel, expected in zip(kernels(population, pd.DataFrame(values)), growth, strict=True):
        assert [
            form.measures([])["growth"] for form in (kernel, kernel.reduced(np.array([0.3, 0.6])))
        ] == pytest.approx([expected] * 2)
    moved = target.values(scores + 1e-6 * np.eye(12)[-1])[0]
    assert (moved["seeds.intercept"] - values["seeds.intercept"]) / 2e-7 == pytest.approx(age, rel=1e-3)


class Curved:
    """Its intercept is exp(last score), so that is its age too. The other score is standard normal."""

    def values(self, scores):
        return {"seeds.intercept": np.exp(scores[:, -1])}, np.exp(scores[:, -1])

    def __call__(self, scores):
        return -0.5 * scores[:, 0] ** 2 - np.exp(scores[:, -1]) + scores[:, -1]  # an exponential intercept


def test_steps_in_the_seed_intercept_keep_the_target():
    rng = np.random.default_rng(SEED)
    start = np.column_stack([rng.normal(size=4000), np.log(rng.exponential(size=4000))])
    sampler = Metropolis(Curved(), start, rng)
    for _ in range(15):
        wander(Curved(), sampler, rng)
    assert (sampler.here != start).all(axis=1).mean() > 0.95
    assert stats.kstest(np.exp(sampler.here[:, 1]), "expon").pvalue > 0.001
