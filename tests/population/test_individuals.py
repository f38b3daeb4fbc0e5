from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from examples import ANNUAL, OENOTHERA, mesh, population

from vitalaxes.errors import InputError
from vitalaxes.locations import STUDIES
from vitalaxes.planning.catalogue import load_study
from vitalaxes.population.environment import Environment
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.population.individuals import simulate_individuals
from vitalaxes.population.model import Population
from vitalaxes.population.projection import Run

SIMULATION = load_study(STUDIES / "simulation.yaml")
SEED_BANK = {
    "states": {"seed": "discrete"},
    "transitions": [
        {"from": "adult", "to": "seed", "rate": "offspring * 2.5", "offspring": True},
        {"from": "seed", "to": "seed", "rate": "0.6 * 0.5"},
        {"from": "seed", "to": "adult", "rate": "0.4 * 0.7"},
    ],
}


def sheep(variant, variability=1.0):
    model = Population.build(SIMULATION.variant(variant))
    return model.with_values(
        {key: variability * sd for key, sd in model.study.given.items() if key.endswith("year_sd")}
    )


def years(model, number, count):
    return list(islice(simulate_individuals(model, number, np.random.default_rng(1)), 30, 30 + count))


@pytest.mark.parametrize(
    "model",
    [
        sheep("main", 0),
        sheep("complex", 0),
        sheep("main").with_values({"correlation.survival.reproduction": 0.9}),
        sheep("complex"),
        population(
            OENOTHERA,
            mesh(limits=[-5, 9]),
            {"given": {"flowering.intercept": -10}, "life_cycle": {"constants": {"establishment": 0.03}}},
        ),
        population(ANNUAL, {"life_cycle": SEED_BANK, "given": {"offspring.year_sd": 0.1}}),
    ],
    ids=["simple, constant", "complex, constant", "simple", "complex", "monocarp", "seed bank"],
)
def test_individuals_and_the_kernel_agree_on_growth(model):
    blocks = np.log([year.growth for year in years(model, 4000, 800)]).reshape(40, -1).mean(axis=1)
    kernel = stochastic_growth(model, Environment(), Run(1, 64, 2000, 50)).by_draw[0]
    error = blocks.std(ddof=1) / np.sqrt(len(blocks))
    assert error < 0.015
    assert blocks.mean() == pytest.approx(kernel, abs=3.5 * error)


def test_only_what_could_be_seen_is_recorded():
    for year in years(sheep("complex"), 500, 10):
        value = year.records
        seen = {key: ~np.isnan(column) for key, column in value.items()}
        assert (seen["survival"] != seen["adult_survival"]).all()
        assert (seen["growth"] == (value["survival"] == 1)).all()
        assert (seen["maturation"] == seen["growth"]).all()
        assert (seen["reproduction"] == ((value["maturation"] == 1) | (value["adult_survival"] == 1))).all()
        assert (seen["recruit_size"] == (value["recruitment"] == 1)).all()
        assert year.growth * 500 == pytest.approx(
            seen["growth"].sum() + seen["adult_growth"].sum() + seen["recruit_size"].sum()
        )


def test_offspring_must_be_marked():
    cycle = SEED_BANK | {"transitions": [{"from": "adult", "to": "adult", "rate": "offspring"}]}
    with pytest.raises(InputError, match="more than 1"):
        years(population(ANNUAL, {"life_cycle": cycle}), 100, 1)


@pytest.mark.parametrize(("variant", "constant", "varying"), [("main", 1.0709, 0.990), ("complex", 1.0532, 0.982)])
def test_growth_of_the_true_models_matches_an_independent_implementation(variant, constant, varying):
    for variability, expected, tolerance in ((0, constant, 1e-4), (1, varying, 2e-3)):
        model = sheep(variant, variability)
        model = replace(model, mesh=replace(model.mesh, points=60))
        assert np.exp(stochastic_growth(model, Environment(), Run(1, 128, 2000, 100)).by_draw[0]) == pytest.approx(
            expected, abs=tolerance
        )
