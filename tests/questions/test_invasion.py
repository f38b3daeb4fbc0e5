from dataclasses import replace

import numpy as np
import pytest
from examples import OENOTHERA, linear, mesh, population, study
from scipy.optimize import minimize

from vitalaxes.errors import InputError
from vitalaxes.jobs.cases import run_cases
from vitalaxes.locations import STUDIES
from vitalaxes.planning.catalogue import load_study
from vitalaxes.population.environment import Environment
from vitalaxes.population.model import Population
from vitalaxes.population.projection import Run
from vitalaxes.published.recipes import read_recipe
from vitalaxes.questions.invasion import ess
from vitalaxes.questions.invasion.computation import invasion
from vitalaxes.questions.invasion.contest import Contest
from vitalaxes.questions.invasion.ess import find_ess
from vitalaxes.questions.invasion.keys import Trait
from vitalaxes.rates.parameters import Parameters
from vitalaxes.spec.config import Runs

CARDUUS = load_study(STUDIES / "carduus.yaml")
CARDUUS_VALUES = read_recipe("carduus")["study"]["given"]


def solve(contest, **options):
    strategy = find_ess(contest, **options)
    return strategy.status, [float(value) for value in contest.values(strategy.position).values()]


def carduus(seed=1, years=300):
    model = Population.build(CARDUUS, Parameters.given(CARDUUS_VALUES))
    model = replace(model, mesh=replace(model.mesh, points=20))
    return Contest(model, Environment(), Run(seed, 8, years, 80), CARDUUS.analyses.invasion.traits)


def one_class(rate, density, trait=0.3):
    """An unstructured population with the trait x."""
    return {
        "rates": {"fecundity": {"family": "poisson"}},
        "given": {"fecundity.intercept": 1.0},
        "life_cycle": {
            "states": {"adult": "discrete"},
            "constants": {"x": trait},
            "density": density,
            "transitions": [{"from": "adult", "to": "adult", "rate": rate}],
        },
    }


def test_oenothera_flowering():
    cycle = {
        "constants": {"establishment": None},
        "density": {"establishment": "100 / total(flowering * seeds * rosette)"},
    }
    model = population(OENOTHERA, {"life_cycle": cycle}, mesh(limits=[-5.5, 6.5], points=100))
    status, (intercept,) = solve(
        Contest(model, Environment(), Run(1, 2, 20, 200), {"flowering.intercept": Trait(bounds=(-40, -10))})
    )
    assert (status, intercept) == (ess.STABLE, pytest.approx(-24.925, abs=0.01))


@pytest.mark.parametrize("slopes_vary", [True, False])
def test_carlina_flowering_is_the_books_only_with_its_random_slopes(slopes_vary):
    """Ellner, Childs and Rees (2016), chapters 7 and 9. Without them is the run that shows why our fit differs."""
    given = linear("survival", -2.28439, 0.9040202) | linear("flowering", -16.19, 3.883) | linear("seeds", 0, 2)
    given |= linear("growth", 1.135735, 0.734684, 0.2846671) | linear("recruit_size", 3.162432, sd=0.4988126)
    sds = {
        "survival": 1.161576,
        "survival.size": 0.4136052,
        "flowering": 1.029,
        "growth": 0.1928372,
        "growth.size": 0.132979,
        "recruit_size": 0.2706014,
    }
    sds = {key: sd for key, sd in sds.items() if slopes_vary or not key.endswith(".size")}
    given |= {f"{key}.year_sd": sd for key, sd in sds.items()} | {"recruits.intercept": 0, "recruits.log_count": 1}
    given["correlation.growth.recruit_size"] = 0.04022101 / (sds["growth"] * sds["recruit_size"])
    cycle = load_study(STUDIES / "carlina.yaml").life_cycle.model_dump()
    rates = OENOTHERA["rates"] | {"recruits": {"family": "poisson", "terms": ["log(count)"]}}
    model = population(
        {"rates": rates, "given": given, "life_cycle": cycle},
        mesh(limits=[1.4481, 5.170528], points=40, correct_eviction=False),
    )
    counts = np.random.default_rng(1).choice([20, 42, 12, 17, 8, 19, 58, 45, 44, 2, 56, 25, 75, 92, 94, 6], (830, 16))
    contest = Contest(
        model,
        Environment(series={"count": counts}),
        Run(1, 16, 800, 30),
        {"flowering.intercept": Trait(bounds=(-25, -5))},
    )
    status, (intercept,) = solve(contest)
    assert status == ess.STABLE
    assert intercept == pytest.approx(-14.34, abs=0.3) if slopes_vary else intercept < -15.5


@pytest.mark.parametrize(("good_years", "seeds", "survival"), [(0.8, 20, 0.9), (0.3, 10, 0.8), (0.5, 3, 0.5)])
def test_cohens_germination_fraction(good_years, seeds, survival):
    """Cohen (1966): with no seeds in a bad year, the best fraction is (p Y - s) / (Y - s)."""
    layer = one_class(f"(x * fecundity + (1 - x) * {survival}) * room", {"room": "1 / adult"})
    yields = {
        "rates": {"fecundity": {"terms": ["good"]}},
        "given": {"fecundity.intercept": -100, "fecundity.good": 100 + np.log(seeds)},
    }
    good = np.random.default_rng(1).permutation(np.arange(100) < 100 * good_years)
    contest = Contest(
        population(layer, yields),
        Environment(series={"good": np.tile(good, 3)}),
        Run(1, 2, 200, 100),
        {"x": Trait(bounds=(0.001, 0.999), logit=True)},
    )
    assert solve(contest) == (
        ess.STABLE,
        [pytest.approx((good_years * seeds - survival) / (seeds - survival), abs=5e-4)],
    )


@pytest.mark.parametrize(
    ("exponent", "start", "status", "answer"),
    [
        ("-(x - 0.6)^2", 0.3, ess.STABLE, 0.6),
        ("-(x - 0.6)^2 - 10 * x * (resident - 0.6)", 0.3, ess.STABLE, 0.6),  # plain best replies would oscillate
        ("x", 0.3, ess.BOUNDARY, 1),
        ("-x", 0.3, ess.BOUNDARY, 0),
        ("(x - 0.6)^2 - 5 * x * (resident - 0.6)", 0.3, ess.INVADABLE, 0.6),  # a branching point
        ("exp(-200 * (x - 0.25)^2) + 2 * exp(-200 * (x - 0.8)^2)", 0.3, ess.INVADABLE, 0.25),  # a lesser peak
        ("-(x - 0.6)^2 + 5 * x * (resident - 0.6)", 0.6, ess.NOT_APPROACHED, 0.6),  # a garden of Eden
        ("0", 0.3, ess.INVADABLE, 0.3),  # a trait with no effect
    ],
)
def test_each_kind_of_singular_strategy_is_named(exponent, start, status, answer):
    model = population(one_class(f"exp({exponent}) * room", {"room": "1 / adult", "resident": "x"}, start))
    assert solve(Contest(model, Environment(), Run(1, 2, 5, 5), {"x": Trait(bounds=(0, 1))})) == (
        status,
        [pytest.approx(answer, abs=1e-3)],
    )


def test_a_resident_that_dies_out_and_a_search_cut_short_are_reported():
    model = population(one_class("0.5 * exp(-(x - 0.6)^2) * room", {"room": "1 / (1 + adult)"}))
    assert solve(Contest(model, Environment(), Run(1, 2, 50, 5), {"x": Trait(bounds=(0, 1))}))[0] == ess.DIES_OUT
    assert solve(carduus(), most_steps=1)[0] == ess.NOT_CONVERGED


def test_gradients_agree_with_the_thesiss_repeated_nelder_mead_invasions():
    contest = carduus()
    resident = contest.current_position()
    for _ in range(30):
        best = minimize(
            lambda invader, resident=resident: -contest.fitness(resident, invader[None]).mean(),
            resident,
            method="Nelder-Mead",
            options={"xatol": 2e-5, "fatol": 1e-9},
        ).x
        resident, moved = best, np.abs(best - resident).max()
        if moved < 1e-4:
            break
    assert solve(contest) == (
        ess.STABLE,
        pytest.approx([float(value) for value in contest.values(resident).values()], abs=0.01),
    )


def test_the_monte_carlo_error_of_a_strategy_is_calibrated():
    strategies = [find_ess(carduus(seed, years=150)) for seed in range(25)]
    spread = np.std([strategy.position for strategy in strategies], axis=0, ddof=1)
    np.testing.assert_allclose(np.mean([strategy.mc_error for strategy in strategies], axis=0), spread, rtol=0.4)


def test_scenarios_of_the_analysis():
    """The best x is the sum of the logs of two rates, which an axis shifts by 0.1 and 0.2."""
    layer = one_class("exp(-(x - log(fecundity * other))^2) * room", {"room": "1 / adult"})
    case = {
        "name": "shifted",
        "grid": {"quality.mean": [1]},
        "by_rate": True,
        "scale": ["other.intercept"],
        "factors": [2],
    }
    axis = {
        "rates": {"other": {"family": "poisson"}},
        "year_effects": {"axes": {"quality": {"rates": ["fecundity", "other"]}}},
        "given": {
            "fecundity.intercept": 0,
            "other.intercept": 0.25,
            "fecundity.loading.quality": 0.1,
            "other.loading.quality": 0.2,
        },
        "analyses": {
            "invasion": {
                "traits": {"x": {"bounds": [0, 1]}},
                "measures": {"double": "2 * x"},
                "compare": [case | {"values": {"quality.sd": 0}}],
            }
        },
    }
    table = run_cases(study(layer, axis), "invasion", invasion, {}, Runs(point_trajectories=2, years=5), 1)["invasion"]
    values = table.query("case == 1").groupby("quantity")["value"].apply(list)
    assert values["x"] == pytest.approx([0.55, 0.35, 0.45, 0.8], abs=1e-3)
    assert values["double"] == pytest.approx([1.1, 0.7, 0.9, 1.6], abs=2e-3)


def test_the_sensitivity_case_uses_the_values_that_the_standin_is_simulated_from():
    (case,) = (case for case in CARDUUS.analyses.invasion.compare if case.name == "assumptions")
    assert CARDUUS_VALUES.items() <= (case.values | CARDUUS.given).items()


def test_invasion_needs_density_dependence():
    with pytest.raises(InputError, match=r"needs life_cycle\.density"):
        study(OENOTHERA, {"analyses": {"invasion": {"traits": {"flowering.intercept": {"bounds": [-30, 0]}}}}})
