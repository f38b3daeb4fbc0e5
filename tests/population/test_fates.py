"""Whole individuals, against branching processes, the individual-based model and the plain multinomial."""

import numpy as np
import pytest
from examples import ANNUAL, OENOTHERA, SHEEP, SHEEP_YEARS, mesh, population
from scipy.optimize import brentq

from vitalaxes.population.effects import CEILING, Effect
from vitalaxes.population.environment import Environment
from vitalaxes.population.individuals import one_year
from vitalaxes.population.projection import Run, project, trajectories
from vitalaxes.rates.simulation import RateSimulator
from vitalaxes.spec.expression import literal

DRAWN = Environment(demographic=True)
on_both_paths = pytest.mark.parametrize(
    "path", [{"projection": {"path": path}} for path in ("fast", "plain")], ids=["fast", "plain"]
)


def totals(model, count, years, text=None):
    """(year, trajectory), from the start."""
    cycle = model.cycle
    everyone = " + ".join(f"total({state})" if state in cycle.continuous else state for state in cycle.states)
    return next(trajectories(model, DRAWN, Run(1, count, years + 1), {"n": text or everyone}))["n"]


def near(chance, count):
    return pytest.approx(chance, abs=3.5 * np.sqrt(chance * (1 - chance) / count))


@on_both_paths
@pytest.mark.parametrize("marked", [True, False])
def test_drawn_fates_are_binomial_and_consistent(path, marked):
    routes = {"ewe": "survival", "daughter": "survival * 0.6 * female", "son": "survival * 0.6 * (1 - female)"}
    steps = [
        {"from": "ewe", "to": to, "rate": rate, "offspring": marked and to != "ewe"} for to, rate in routes.items()
    ]
    cycle = {"states": dict.fromkeys(routes, "discrete"), "start": {"ewe": 50}, "constants": {"female": 0.5}}
    rates = {"rates": {"survival": {"family": "bernoulli"}}, "given": {"survival.intercept": 0}}
    model = population(rates, {"life_cycle": cycle | {"transitions": steps}}, path)
    (result,) = trajectories(model, DRAWN, Run(1, 20_000, 1, 1), {state: state for state in routes})
    ewes, lambs = result["ewe"][0], result["daughter"][0] + result["son"][0]
    assert (lambs <= ewes).all()
    assert [ewes.mean(), ewes.var(), lambs.mean(), lambs.var()] == pytest.approx([25, 12.5, 15, 10.5], rel=0.04)


def one_stage(survival, births, family="poisson", **given):
    steps = [{"rate": survival}, {"rate": "offspring", "offspring": True}]
    return ANNUAL, {
        "rates": {"offspring": {"family": family}},
        "given": {"offspring.intercept": np.log(births), "offspring.year_sd": 0} | given,
        "life_cycle": {"transitions": [{"from": "adult", "to": "adult", **step} for step in steps]},
    }


@on_both_paths
@pytest.mark.parametrize(
    ("survival", "births", "q"), [(0, 1.5, 0.41718836), (0.5, 0.6, 0.77939946), (0.8, 0.3, 0.63038843)]
)
def test_one_stage_dies_out_as_its_branching_process(path, survival, births, q):
    model = population(*one_stage(survival, births), {"life_cycle": {"start": {"adult": 2}}}, path)
    assert np.mean(totals(model, 10_000, 100)[-1] == 0) == near(q**2, 10_000)


@on_both_paths
def test_uneven_families_raise_the_risk_as_their_generating_function_says(path):
    model = population(*one_stage(0, 1.5, "negative_binomial", **{"offspring.dispersion": 0.7}), path)
    q = brentq(lambda q: (1 + 1.5 * (1 - q) / 0.7) ** -0.7 - q, 0, 0.99)
    assert np.mean(totals(model, 10_000, 40)[-1] == 0) == near(q, 10_000)


@on_both_paths
@pytest.mark.parametrize(("stage", "risk"), [("a", 0.30525793), ("b", 0.2925895), ("c", 0.20220259), ("d", 0.62832348)])
def test_an_individual_takes_one_of_its_routes_and_plain_numbers_of_offspring_are_poisson(path, stage, risk):
    kept = {"ab": 0.9775, "bb": 0.9111, "bc": 0.0736, "cc": 0.9534, "cd": 0.0452, "dd": 0.9804}
    steps = [{"from": a, "to": b, "rate": rate} for (a, b), rate in kept.items()]
    steps += [{"from": a, "to": "a", "rate": rate, "offspring": True} for a, rate in (("b", 0.0043), ("c", 0.1132))]
    cycle = {"states": {"adult": None} | dict.fromkeys("abcd", "discrete"), "transitions": steps, "start": {stage: 1}}
    assert np.mean(totals(population(ANNUAL, {"life_cycle": cycle}, path), 20_000, 50)[-1] == 0) == near(risk, 20_000)


def individual_histories(model, sizes, years, count):
    """Totals from the individual-based model, whose sizes are continuous and which knows no mesh."""
    rng = np.random.default_rng(1)
    rates = RateSimulator(model.study, {key: float(own[0]) for key, own in model.parameters.values.items()}, rng)
    numbers = np.zeros((count, years))
    for history in numbers:
        states, own = np.zeros(len(sizes), dtype=int), sizes
        for year in range(years):
            rates.new_year()
            _, states, own = one_year(model, model.events, rates, states, own)
            history[year] = len(own)
            if not 0 < len(own) < 3000:
                history[year:] = len(own)
                break
    return numbers.T


PERENNIAL = {
    "rates": {"establishment": {"family": "poisson"}},
    "given": {"seeds.intercept": -1, "seeds.size": 1.1, "establishment.intercept": -1.5, "establishment.year_sd": 0.3},
    "life_cycle": {
        "constants": {"establishment": None},
        "transitions": [
            {"from": "rosette", "to": "rosette", "rate": "survival", "size": "growth"},
            {
                "from": "rosette",
                "to": "rosette",
                "rate": "seeds * establishment",
                "size": "recruit_size",
                "offspring": True,
            },
        ],
    },
}
MONOCARP = {
    "rates": {"seeds": {"family": "negative_binomial"}},
    "given": {"flowering.intercept": -12, "seeds.dispersion": 1.5, "survival.year_sd": 0.3},
    "life_cycle": {"constants": {"establishment": 0.025}},
}


@pytest.mark.parametrize(
    ("layers", "point", "number"),
    [
        ((SHEEP, SHEEP_YEARS, mesh(points=60)), 40, 4),
        ((OENOTHERA, MONOCARP, mesh(points=60, limits=[-3, 5])), 30, 10),
        ((OENOTHERA, PERENNIAL, mesh(points=12, limits=[-3, 6], correct_eviction=True)), 5, 5),
    ],
    ids=["sheep", "monocarp", "perennial on a coarse mesh"],
)
def test_the_risk_with_continuous_sizes_is_that_of_the_individual_based_model(layers, point, number):
    model, years, count = population(*layers), 15, 2000
    expected = individual_histories(model, np.full(number, model.mesh.sizes[point]), years, count)
    start = np.outer(np.eye(model.mesh.points)[point] * number, np.ones(20_000))
    record = {"n": f"total({model.cycle.continuous[0]})"}
    chunks = next(project(model, DRAWN, Run(1, 20_000, years + 1), record, start=lambda _: start))
    ours = np.vstack([chunk["n"] for chunk in chunks])[1:]
    assert 0.1 < np.mean(expected[-1] == 0) < 0.9
    for year in (4, -1):
        for threshold in (1, 5, 20):
            chance = np.mean(ours[year] < threshold)
            assert np.mean(expected[year] < threshold) == pytest.approx(
                chance, abs=near(chance, 0.88 * count).abs + 1e-3
            )


SHAPES = {
    "gaussian": {},
    "coarse": mesh(points=16, correct_eviction=True),
    "truncated": mesh(correct_eviction=True, limits=[2.4, 3.1]),
    "to the ends": mesh(correct_eviction="ends", limits=[2.4, 3.3]),
    "evicted": mesh(limits=[2.4, 3.3]),
    "skewed": {
        **mesh(correct_eviction=True),
        "rates": {"growth": {"family": "johnson_su"}},
        "given": {
            "growth.sd": None,
            "growth.log_sd.intercept": -2.3,
            "growth.skew.intercept": 1,
            "growth.log_tau.intercept": 0.3,
        },
    },
    "observed": {
        "rates": {"lamb_size": {"family": "observed", "terms": []}},
        "given": dict.fromkeys(f"lamb_size.{key}" for key in ("intercept", "size", "sd"))
        | {"lamb_size.value_1": 2.0, "lamb_size.value_2": 2.9, "lamb_size.share_1": 0.4, "lamb_size.share_2": 0.6},
    },
}


@pytest.mark.parametrize("shape", SHAPES)
def test_crowded_sizes_have_the_mean_and_variance_of_the_multinomial(shape):
    layers = SHEEP, mesh(points=24), SHAPES[shape], {"life_cycle": {"start": {"ewe": 2400}}}
    for text in ("total(ewe)", "total(ewe * (size - 2.9))"):
        fast, plain = (
            totals(population(*layers, {"projection": {"path": own}}), 4000, 2, text)[-1] for own in ("fast", "plain")
        )
        assert fast.mean() == pytest.approx(plain.mean(), abs=4 * plain.std() * np.sqrt(2 / 4000))
        assert fast.std() == pytest.approx(plain.std(), rel=0.06)
    assert (totals(population(*layers), 50, 5) % 1 == 0).all()


@on_both_paths
def test_a_ceiling_and_numbers_added_or_removed_are_exact(path):
    immortal = {"given": {"survival.intercept": 50, "breeding.intercept": -50}, "life_cycle": {"start": {"ewe": 100}}}
    model = population(SHEEP, mesh(points=20, correct_eviction=True), immortal, path)
    added, removed = Effect("add", literal(12), size=literal(2.5)), Effect("remove", literal(5))
    numbers = totals(model.with_effects(added, removed, Effect(CEILING, literal(125))), 40, 6)
    assert (numbers.T == [100, 107, 114, 121, 125, 125, 125]).all()
    assert (totals(model.with_effects(Effect("remove", literal(40))), 40, 3).T == [100, 60, 20, 0]).all()


@on_both_paths
def test_a_rate_that_divides_by_the_density_does_no_harm_once_no_one_is_left(path):
    cycle = {"density": {"room": "0.5 / adult"}, "start": {"adult": 3}}
    cycle["transitions"] = [{"from": "adult", "to": "adult", "rate": "offspring * room", "offspring": True}]
    model = population(ANNUAL, {"life_cycle": cycle}, path)
    assert not totals(model, 50, 40)[-1].any()
    emptied = model.with_effects(Effect("remove", literal(5)))
    assert not next(trajectories(emptied, Environment(), Run(1, 2, 3, 1), {"n": "adult"}))["n"].any()
