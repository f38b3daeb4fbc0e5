import numpy as np
import pytest
from examples import ANNUAL, SHEEP, SHEEP_YEARS, mesh, population
from scipy.special import expit

from vitalaxes.population.environment import Environment
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.population.projection import Run
from vitalaxes.questions.sensitivity.computation import perturb


def with_factors(correct):
    """The sheep, with a constant that scales survival, and one that scales it at one size only."""
    steps = [
        dict(step, rate=f"{step['rate']} * factor * (1 + local * (2.95 < size < 3.02))")
        for step in SHEEP["life_cycle"]["transitions"]
    ]
    cycle = {"life_cycle": {"transitions": steps, "constants": {"factor": 1, "local": 0}}}
    return population(SHEEP, SHEEP_YEARS, mesh(points=30, correct_eviction=correct), cycle)


@pytest.mark.parametrize("correct", [True, False])
def test_analytic_sensitivities_match_finite_differences(correct):
    sheep, run = with_factors(correct), Run(1, 4, 400, 25)
    effects = {rate: values.mean(axis=2) for (rate, _), values in next(perturb(sheep, Environment(), run))[0].items()}

    def slope(changes):
        values = sheep.parameters
        sides = [
            sheep.with_values({key: values[key] + sign * step for key, step in changes.items()}) for sign in (1, -1)
        ]
        above, below = (stochastic_growth(side, Environment(), run).by_draw[0] for side in sides)
        return (above - below) / 2e-5

    assert effects["survival"][1].sum() == pytest.approx(slope({"factor": 1e-5}), rel=1e-4)
    assert effects["survival"][1][(sheep.mesh.sizes > 2.95) & (sheep.mesh.sizes < 3.02)].sum() == pytest.approx(
        slope({"local": 1e-5}), rel=0.02
    )
    for rate in ("growth", "lamb_size"):
        assert effects[rate][0].sum() == pytest.approx(slope({f"{rate}.intercept": 1e-5}), rel=0.02)
    chance = expit(1.93)
    assert effects["recruitment"][0].sum() * chance * (1 - chance) == pytest.approx(
        slope({"recruitment.intercept": 1e-5}), rel=0.02
    )


def test_an_annuals_elasticity_to_the_mean_and_sd_have_closed_forms():
    """With a lognormal rate x, the elasticity to the mean is E[x] E[1 / x] = exp(SD^2)."""
    (effects,) = next(perturb(population(ANNUAL), Environment(), Run(1, 64, 500, 1)))[0].values()
    assert effects.mean(axis=2)[1:, 0] == pytest.approx([1, np.exp(0.25), 1 - np.exp(0.25)], abs=0.01)
