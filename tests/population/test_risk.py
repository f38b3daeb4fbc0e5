import numpy as np
import pytest
from scipy import stats

from vitalaxes.population.risk import enough_trajectories, interval_of_means


def sampled(risks, rng):
    """In batches of 16, as a run does."""
    extinct = np.zeros((len(risks), 0), dtype=bool)
    while extinct.shape[1] < 990 and not (extinct.size and enough_trajectories(extinct)):
        extinct = np.hstack([extinct, rng.random((len(risks), 16)) < risks[:, None]])
    return extinct


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("law", "tolerance"),
    [
        (stats.uniform(0.02, 0), 0.006),
        (stats.beta(8, 300), 0.007),
        (stats.beta(3, 6), 0.04),
        (stats.beta(0.1, 0.3), 0.01),
    ],
    ids=["no uncertainty", "narrow", "wide", "safe or doomed"],
)
def test_the_interval_is_that_of_the_true_risks(law, tolerance, seed):
    risks = law.ppf((np.arange(200) + 0.5) / 200) if law.std() > 0 else np.full(200, 0.02)
    found = interval_of_means(sampled(risks, np.random.default_rng(seed)))
    assert found == pytest.approx(np.quantile(risks, [0.025, 0.975]), abs=tolerance)
