import numpy as np
import pandas as pd
import pytest
from scipy import stats

from vitalaxes.inference.settings import FitSettings
from vitalaxes.jobs.replicates import count_failures
from vitalaxes.locations import STUDIES
from vitalaxes.planning.catalogue import StudyFile, load_study
from vitalaxes.questions.simulation.computation import accuracy, summarise
from vitalaxes.questions.simulation.replicate import Replicate, random_correlation, sample_records, true_population
from vitalaxes.spec.base import merged
from vitalaxes.spec.config import Config

SIMPLE = load_study(STUDIES / "simulation.yaml").variant("main")


@pytest.mark.parametrize("size", [4, 7])
def test_random_correlations_have_the_marginals_of_the_uniform_law(size):
    rng = np.random.default_rng(1)
    draws = np.array([random_correlation(size, rng) for _ in range(6000)])
    # Lewandowski et al. (2009): each correlation is Beta(size / 2, size / 2) on (-1, 1).
    for i, j in ((0, 1), (size - 1, 2)):
        assert stats.kstest(draws[:, i, j], stats.beta(size / 2, size / 2, -1, 2).cdf).pvalue > 0.001


def test_data_sets_have_the_stated_shape():
    spec, rng = SIMPLE.analyses.simulation, np.random.default_rng(1)
    for length, rows in sample_records(true_population(SIMPLE, spec, rng), spec, 100, 10, rng).items():
        counts = rows.groupby("year").size()
        assert counts.index.tolist() == list(range(length))
        assert 20 <= counts.min() < counts.max() <= 150


def test_accuracy_of_an_estimator_with_known_error():
    median = np.random.default_rng(1).normal(1.03, 0.04, 20_000)
    quantiles = {"lower_95": -1.96, "lower_50": -0.6745, "upper_50": 0.6745, "upper_95": 1.96}
    rows = pd.DataFrame({"replicate": np.arange(20_000), "truth": 1.0, "median": median})
    result = accuracy(rows.assign(**{key: median + 0.04 * z for key, z in quantiles.items()}))
    expected = {"bias": 0.03, "rmse": 0.05}
    expected |= {
        f"coverage_{level}": np.diff(stats.norm.cdf([-z - 0.75, z - 0.75]))[0]
        for level, z in ((50, 0.6745), (95, 1.96))
    }
    for key, value in expected.items():
        assert result[key] == pytest.approx(value, abs=3.5 * result[f"{key}_mc_error"])
        assert result[f"{key}_mc_error"] < 0.02 * value


def test_fits_that_fail_are_kept_and_counted():
    counts = Config(scale="smoke").counts.simulation
    fits, parameters = [], []
    # In the second replicate nobody dies, so survival cannot be fitted at all.
    for number, survival in enumerate([3.44, 60]):
        changes = {
            "given": {"survival.intercept": survival},
            "analyses": {"simulation": {"lengths": [5], "structures": ["factor"]}},
        }
        study = StudyFile.model_validate(merged(SIMPLE.model_dump(mode="json"), changes))
        for table, rows in zip(
            (fits, parameters), Replicate(study, counts, FitSettings(1, counts.sampling)).run(), strict=True
        ):
            table += [{"variant": "main", "replicate": number, **row} for row in rows]
    assert "never varies" in fits[1]["problems"]
    row = summarise(pd.DataFrame(fits), pd.DataFrame(parameters))["simulation_accuracy"].iloc[0]
    assert (row["fits"], row["not_converged"], row["no_draws"]) == (2, 2, 1)
    assert count_failures(pd.DataFrame(fits)) == ["2 of 2 fits"]
