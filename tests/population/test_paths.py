"""The fast path against the plain one, and both against models written out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from examples import ANNUAL, OENOTHERA, SHEEP, SHEEP_YEARS, mesh, on_path, population
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit
from scipy.stats import norm

from vitalaxes.errors import InputError
from vitalaxes.locations import STUDIES
from vitalaxes.planning.catalogue import load_study
from vitalaxes.population.adjoint import derivatives
from vitalaxes.population.compiled import machine
from vitalaxes.population.compiled.fast import FastPath, load_loop
from vitalaxes.population.compiled.gaussian import build_base
from vitalaxes.population.environment import Environment, Regime
from vitalaxes.population.mesh import Mesh
from vitalaxes.population.model import Population
from vitalaxes.population.projection import Run, project, trajectories
from vitalaxes.published.recipes import read_recipe
from vitalaxes.rates.parameters import Parameters

RUN = Run(seed=1, trajectories=19, years=25)
ERYNGIUM = read_recipe("eryngium")["study"]["given"]


def assert_paths_agree(model, environment=None, record=None, counts=False):
    results = [
        [
            chunk
            for chunks in project(on_path(model, path), environment or Environment(), RUN, record, counts=counts)
            for chunk in chunks
        ]
        for path in ("fast", "plain")
    ]
    for fast, plain in zip(*results, strict=True):
        for key in plain:
            np.testing.assert_allclose(fast[key], plain[key], rtol=1e-10, atol=0)


def assert_passes_agree(model, environment=None, tolerance=1e-9):
    run = Run(1, 19, 12, 4)
    results = (derivatives(on_path(model, path), environment or Environment(), run) for path in ("fast", "plain"))
    for (fast, fast_structures), (plain, structures) in zip(*results, strict=True):
        np.testing.assert_allclose(fast_structures, structures, atol=tolerance)
        assert list(fast) == list(plain)
        for key, measures in plain.items():
            for ours, theirs in zip(fast[key], measures, strict=True):
                np.testing.assert_allclose(ours, theirs, atol=tolerance * np.abs(theirs).max() + 1e-14)


def eryngium(variant):
    model = Population.build(load_study(STUDIES / "eryngium.yaml").variant(variant), Parameters.given(ERYNGIUM))
    return replace(model.with_values({"first_year_germination": 0.1}), mesh=Mesh(-2, 5, 30))


@given(
    points=st.integers(2, 45),
    corrected=st.booleans(),
    scale=st.floats(0, 3),
    sd=st.floats(0.03, 0.5),
    slope=st.floats(-0.2, 0.7),
)
def test_any_mesh_and_any_variability(points, corrected, scale, sd, slope):
    values = {key: value * scale for key, value in SHEEP_YEARS["given"].items() if key.endswith("year_sd")}
    values |= {"growth.sd": sd, "growth.size": slope, "growth.intercept": 3 * (1 - slope)}
    model = population(SHEEP, SHEEP_YEARS, {"given": values}, mesh(points=points, correct_eviction=corrected))
    assert_paths_agree(model)


@pytest.mark.parametrize("corrected", [True, False])
@pytest.mark.parametrize("year_sd", [0.02, 0.6])
def test_derivatives_of_growth(corrected, year_sd):
    model = population(SHEEP, SHEEP_YEARS, mesh(points=41, correct_eviction=corrected))
    assert_passes_agree(model.with_values({"growth.year_sd": year_sd, "survival.size": [3.7, 3.8]}))


def test_what_is_loaded_ahead_is_what_projections_use():
    load_loop()
    load_loop(drawn=True)
    for environment in (Environment(), Environment(demographic=True)):
        next(trajectories(population(SHEEP, SHEEP_YEARS, mesh(points=8)), environment, RUN))
    assert (len(machine.run.signatures), len(build_base.signatures)) == (2, 1)


def test_derivatives_with_a_seed_bank_and_fire():
    assert_passes_agree(eryngium("main"), Environment(regime=Regime.uniform(1, 9)))
    assert_passes_agree(population(ANNUAL))


@pytest.mark.parametrize("corrected", [True, False])
def test_shifts_that_would_overflow_take_the_plain_formula(corrected):
    def built_in_full(model, shift):
        path = FastPath(model, {}, rescale=True)
        path.advance(0, np.ones((100, 1)), {key: np.full((1, 1), shift) for key in model.inputs({})}, 1)
        return path.kernels_built_in_full

    model = population(
        SHEEP,
        SHEEP_YEARS,
        {"given": {"growth.sd": 0.02, "growth.year_sd": 0.3}},
        mesh(correct_eviction=corrected),
    )
    assert (built_in_full(model, 0.01), built_in_full(model, 0.4)) == (0, 1)
    assert_paths_agree(model)


@pytest.mark.parametrize("variant", ["main", "density_dependent", "truncated_stems"])
@pytest.mark.parametrize("counts", [True, False])
def test_seed_bank_fire_and_density(variant, counts):
    record = {"sizes": "total(size * rosette)", "seeds": "seed"}
    assert_paths_agree(eryngium(variant), Environment(regime=Regime.uniform(1, 9)), record, counts)


def test_slopes_that_vary_by_year_draw_and_trajectory():
    slopes = {
        "given": {
            "growth.size.year_sd": 0.05,
            "survival.size.year_sd": 0.2,
            "seeds.year_sd": 0.3,
            "recruit_size.year_sd": 0.2,
        }
    }
    model = population(OENOTHERA, slopes, mesh(points=30))
    by_trajectory = np.linspace(0.9, 1.1, 19)[None]
    changes = {
        "flowering.intercept": -18 * by_trajectory,
        "recruit_size.sd": 0.76 * by_trajectory,
        "seeds.size": [2.0, 2.2, 2.4],
    }
    assert_paths_agree(model.with_values(changes))
    assert_passes_agree(model.with_values(changes))


def test_every_operation_of_the_language():
    rate = (
        "survival * (min(size, 3) / max(size, breeding) + abs(breeding - 0.5)^1.5 + sqrt(breeding) * log(1 + survival)"
        " + log10(2 + breeding) * (breeding < 0.5) + (survival >= 0.8) - 0.1 * (size == 2) + exp(-crowding * size)) / 3"
    )
    transitions = [
        {"from": "ewe", "to": "ewe", "rate": rate, "size": "growth"},
        {"from": "ewe", "to": "lamb", "rate": "breeding"},
        {"from": "lamb", "to": "yearling", "rate": "1"},
        {"from": "yearling", "to": "lamb", "rate": "logistic(-crowding)"},
    ]
    cycle = {
        "states": {"lamb": "discrete", "yearling": "discrete", "absent": "continuous"},
        "transitions": transitions,
        "density": {"crowding": "total(ewe) + lamb"},
    }
    assert_paths_agree(population(SHEEP, SHEEP_YEARS, {"life_cycle": cycle}, mesh(points=21)))


@pytest.mark.parametrize("variant", ["main", "density_dependent"])
def test_eryngium_against_the_equations_of_figure_5a(variant):
    rng, p, years = np.random.default_rng(3), ERYNGIUM, 14
    noise = {
        key: rng.normal(0, 0.3, years)
        for key in ("quality", "survival", "growth", "flowering", "stems", "recruits", "seedling_survival")
    }
    z = -2 + (np.arange(30) + 0.5) * 7 / 30
    rosettes, seeds, expected = np.zeros(30), 7000.0, []
    for t in range(years):
        expected.append((rosettes.sum(), seeds))
        since = t % 6
        quality = p["quality.time_since_fire"] * since + noise["quality"][t]
        eta = {
            rate: p[f"{rate}.intercept"]
            + p.get(f"{rate}.size", 0) * z
            + p[f"{rate}.loading.quality"] * quality
            + noise[rate][t]
            for rate in ("survival", "growth", "flowering", "stems", "recruits")
        }
        growth, newborn = norm.pdf(z[:, None], eta["growth"], 0.4), norm.pdf(z, 0.3, 0.65)
        produced = rosettes @ (expit(eta["flowering"]) * np.exp(eta["stems"]) * 183)
        recruits = (0.04 * seeds + 0.1 * produced) * expit(-1.84 - 0.03 * since + noise["seedling_survival"][t])
        recruits = min(np.exp(eta["recruits"][0]), 300) if variant == "density_dependent" else recruits
        rosettes = (since > 0) * (
            growth / growth.sum(axis=0) @ (expit(eta["survival"]) * rosettes) + recruits * newborn / newborn.sum()
        )
        seeds = 0.5 * 0.96 * seeds + 0.5 * 0.9 * produced
    environment = Environment(
        regime=Regime.uniform(6, 6), series={f"{key}.noise": values for key, values in noise.items()}
    )
    (ours,) = trajectories(
        eryngium(variant), environment, Run(1, 2, years), {"rosettes": "total(rosette)", "seeds": "seed"}
    )
    np.testing.assert_allclose(np.column_stack([ours["rosettes"][:, 0], ours["seeds"][:, 0]]), expected, rtol=1e-10)


@pytest.mark.parametrize("path", ["fast", "plain"])
@pytest.mark.parametrize("rate", ["offspring - 1", "log(offspring - 9)", "offspring / 0"])
def test_an_impossible_rate_is_an_error(path, rate):
    model = population(ANNUAL, {"life_cycle": {"transitions": [{"from": "adult", "to": "adult", "rate": rate}]}})
    with pytest.raises(InputError, match="negative, infinite or undefined"):
        list(trajectories(on_path(model, path), Environment(), RUN))
