"""Attempts at a fit, on programs whose posterior is known."""

import json
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from answer_cases import ANSWERS
from examples import SEED

from vitalaxes.inference.labelling import DRAWS
from vitalaxes.inference.settings import FitSettings
from vitalaxes.inference.stan.convergence import sample_until_converged
from vitalaxes.inference.stan.embedded import EmbeddedPosterior
from vitalaxes.inference.stan.engines import Sampler, Samples, Start
from vitalaxes.spec.config import Sampling

NORMAL = "parameters {\n  vector[3] x;\n}\nmodel {\n  x ~ normal([1, 10, 100], [0.1, 1, 10]);\n}\n"
FUNNEL = "parameters {\n  real v;\n  vector[3] x;\n}\nmodel {\n  v ~ normal(0, 6);\n  x ~ normal(0, exp(v));\n}\n"


def fit(folder, program, **counts):
    def label(samples):
        x = samples.variables["x"]
        coordinates = {key: np.arange(size) for key, size in zip(DRAWS, x.shape, strict=False)}
        return xr.Dataset({f"x{i}": (DRAWS, x[..., i]) for i in range(3)}, coordinates)

    (file := folder / "program.stan").write_text(program)
    groups, attributes = sample_until_converged(file, {}, label, FitSettings(1, Sampling(**counts)), 0.8)
    return groups, json.loads(attributes["attempts"])


def test_chains_that_are_too_short_are_lengthened_and_keep_their_number_of_draws(tmp_path):
    groups, attempts = fit(tmp_path, NORMAL, chains=4, warmup=200, draws=135, attempts=6)
    assert [attempt["lengthened"] for attempt in attempts[:2]] == [False, True]
    assert [attempt["thin"] for attempt in attempts[:2]] == [1, 2]
    draws = groups["posterior"].to_dataarray().to_numpy().reshape(3, -1)
    assert draws.shape == (3, 540)
    scores = (draws.T - [1, 10, 100]) / [0.1, 1, 10]
    assert scores.mean(axis=0) == pytest.approx(0, abs=0.2)
    assert scores.std(axis=0) == pytest.approx(1, abs=0.15)


def test_divergences_bring_smaller_steps_and_the_last_attempt_is_whole(tmp_path):
    groups, (first, last) = fit(tmp_path, FUNNEL, chains=4, warmup=100, draws=500, attempts=2)
    assert "divergences" in first["problems"][0]
    assert (last["acceptance"] > first["acceptance"], last["thin"]) == (True, 1)
    assert last["problems"]
    assert groups["posterior"].sizes["draw"] == 500


def test_thinning_hides_no_divergence():
    def run(diverging):
        statistics = {"diverging": np.array([diverging]), "energy": np.zeros((1, 4))}
        return Samples({"x": np.arange(4.0)[None]}, statistics, "", Start([], 1.0, np.ones(1)))

    joined = Samples.joined([run([1, 0, 0, 0]), run([0, 0, 0, 0])], thin=2)
    assert joined.divergences == 1
    assert joined.variables["x"].tolist() == [[1, 3, 1, 3]]


@pytest.mark.parametrize("thin", [1, 2, 4])
def test_a_thinned_run_counts_the_divergences_of_the_whole(thin):
    posterior = EmbeddedPosterior(ANSWERS / "funnel.stan", {})
    start = replace(posterior.tuned(Sampler(SEED, warmup=250)), step_size=1.0)
    whole = posterior.sample(Sampler(SEED, warmup=0, draws=400), start)
    thinned = posterior.sample(Sampler(SEED, warmup=0, draws=400 // thin, thin=thin), start)
    assert thinned.divergences == whole.divergences > 0
    assert np.array_equal(thinned.variables["v"], whole.variables["v"][:, thin - 1 :: thin])


def test_chains_that_stay_far_apart_are_given_up_with_attempts_to_spare(tmp_path):
    """Each of the three has many peaks, between which no chain can pass."""
    peaks = "parameters {\n  vector[3] x;\n}\nmodel {\n  target += 200 * sum(cos(20 * x)) - dot_self(x);\n}\n"
    _, attempts = fit(tmp_path, peaks, chains=8, warmup=50, draws=50, attempts=6)
    rhats = [float(problem.split()[1]) for own in attempts for problem in own["problems"] if "R-hat" in problem]
    assert sum(rhat >= 2 for rhat in rhats) == 2
    assert len(attempts) < 6
