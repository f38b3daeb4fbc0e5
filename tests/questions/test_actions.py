"""Actions and goals, against plain kernels and closed forms."""

import numpy as np
import pytest
from examples import ANNUAL, BURNED, SHEEP, SHEEP_YEARS, mesh, population, study
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit
from scipy.stats import norm

from vitalaxes import api
from vitalaxes.errors import InputError
from vitalaxes.planning.in_memory import as_if_read
from vitalaxes.population.plain import average_kernel
from vitalaxes.questions.actions.answer import answer
from vitalaxes.questions.actions.goals import UP, first_reached

STEADY = {"given": {"offspring.year_sd": None}}


def ask(*layers, trajectories=64, **keys):
    spec = study(*layers, {"analyses": {"actions": {"numbers": [100], "years": 20} | keys}})
    counts = {"actions": {"point_trajectories": trajectories, "years": 400}}
    return api.project(spec, analysis="actions", counts=counts)


def ranked(*layers, **keys):
    return ask(*layers, **keys)["actions"].set_index("action")


def said(tables):
    found = answer({key: as_if_read(own) for key, own in tables.items()}, study(SHEEP, {"size_scale": "log"}))
    return " ".join([*(own.text for own in found.briefs), *found.answers, *(own.finding for own in found.cautions)])


def log_growth_of_sheep(survival=lambda s, z: s, shift=lambda z: 0.0, spared=lambda z: 1.0):
    z = 1.6 + (np.arange(840) + 0.5) * (step := 2.1 / 840)
    alive = spared(z) * survival(expit(-9.65 + 3.77 * z), z)
    lambs = expit(-7.23 + 2.6 * z) * 0.5 * expit(1.93) * norm.pdf(z[:, None], 0.362 + 0.709 * z, 0.159)
    kernel = alive * step * (norm.pdf(z[:, None], 1.41 + 0.557 * z + shift(z), 0.0799) + lambs)
    numbers = np.linalg.matrix_power(kernel, 128).sum(axis=1)
    return np.log((kernel @ numbers).sum() / numbers.sum())


CHANGES = {
    "times": ({"rate": "survival", "times": 1.2}, {"survival": lambda s, z: np.minimum(1.2 * s, 1)}),
    "plus": ({"rate": "survival", "plus": -0.1}, {"survival": lambda s, z: np.maximum(s - 0.1, 0)}),
    "to": ({"rate": "survival", "to": 0.9, "below": 2.75}, {"survival": lambda s, z: np.where(z < 2.75, 0.9, s)}),
    "losses": (
        {"rate": "survival", "losses_times": 0.5, "above": "log(exp(3))"},
        {"survival": lambda s, z: np.where(z > 3, (1 + s) / 2, s)},
    ),
    "growth": ({"rate": "growth", "plus": 0.05, "below": 2.9}, {"shift": lambda z: 0.05 * (z < 2.9)}),
    "cull": ({"remove_share": 0.3, "above": 2.5, "below": 3}, {"spared": lambda z: 1 - 0.3 * ((z > 2.5) & (z < 3))}),
}


@pytest.mark.parametrize("path", ["fast", "plain"])
def test_each_kind_of_change_has_the_growth_of_the_kernel_written_by_hand(path):
    options = {key: {"change": change} for key, (change, _) in CHANGES.items()}
    table = ranked(SHEEP, mesh(points=94), {"projection": {"path": path}}, options=options, trajectories=2)
    expected = [log_growth_of_sheep(), *(log_growth_of_sheep(**own) for _, own in CHANGES.values())]
    assert table["log_growth"].tolist() == pytest.approx(expected, abs=2e-4)
    assert table["rank_by_growth"].tolist() == (np.argsort(np.argsort(-np.array(expected))) + 1).tolist()


def test_actions_meet_the_same_years_so_their_gains_have_no_noise():
    options = {
        "now": {"change": {"rate": "offspring", "times": 1.1}, "cost": 4},
        "later": {"change": {"rate": "offspring", "times": 2}, "from_year": 6, "years": 3, "cost": 2},
        "too_late": {"change": {"rate": "offspring", "times": 2}, "from_year": 20, "years": 9},
        "idle": {"change": {"rate": "offspring", "times": 1}},
    }
    tables = ask(ANNUAL, options=options, threshold=30)
    table, gains = tables["actions"], [0, np.log(1.1), 3 * np.log(2) / 20, np.log(2) / 20, 0]
    assert table["change_median"].tolist() == pytest.approx(gains)
    assert table["growth_gain_per_cost"][1:3].tolist() == pytest.approx([gains[1] / 4, gains[2] / 2])
    assert table["risk"][1] < table["risk"][0] == table["risk"][4]
    medians = tables["actions_fan"].pivot(index="year", columns="action", values="median")
    assert (medians["later"] / medians["no_action"])[4:10].tolist() == pytest.approx([1, 1, 2, 4, 8, 8])
    assert "The action 'idle' changes nothing" in said(tables)


def test_the_chance_of_being_best_follows_an_uncertain_effect():
    options = {
        key: {"change": {"rate": "offspring", "times": own}} for key, own in (("sure", 1.1), ("gamble", [0.8, 1.2]))
    }
    table = ranked(ANNUAL, options=options, threshold=30)
    assert table["chance_best_growth"].tolist() == pytest.approx([0, 0.75, 0.25])
    assert table["chance_best_risk"].tolist() == pytest.approx([0, 0.75, 0.25], abs=0.01)
    assert table.loc["gamble", "chance_better"] == 0.5


def test_numbers_added_and_removed_and_a_ceiling_follow_their_recursions():
    options = {"stock": {"change": {"add": 10}, "years": 5}, "hunt": {"change": {"remove": 9}}}
    tables = ask(ANNUAL, STEADY, options=options, ceiling=300, threshold=20)
    growth, stocked, hunted = np.exp(0.05), [100], [100]
    for year in range(20):
        stocked.append(min(stocked[-1] * growth + 10 * (year < 5), 300))
        hunted.append(max(hunted[-1] - 9, 0) * growth)
    medians = tables["actions_fan"].pivot(index="year", columns="action", values="median")
    assert pytest.approx(np.array([stocked, hunted]), abs=1e-9) == medians[["stock", "hunt"]].to_numpy().T
    assert tables["actions"]["risk"].tolist() == [0, 0, 1]
    assert -1 < tables["actions"]["log_growth"][2] < -0.2


def test_added_individuals_have_their_size():
    layers = SHEEP, mesh(points=60), {"life_cycle": {"start": {"ewe": 100}}}
    options = {"release": {"change": {"add": 50, "size": 3.0}, "years": 1}}
    medians = ask(*layers, options=options, trajectories=2)["actions_fan"].pivot(
        index="year", columns="action", values="median"
    )
    model = population(*layers)
    a_year_on = np.interp(3.0, model.mesh.sizes, average_kernel(model).sum(axis=0))
    assert (medians["release"] - medians["no_action"])[:3].tolist() == pytest.approx([0, 50, 50 * a_year_on])


def test_a_change_can_be_for_some_ages_alone():
    steps = [{"rate": 0.5}, {"rate": "offspring", "offspring": True}]
    cycle = {"age": {"oldest": 2}, "transitions": [{"from": "adult", "to": "adult", **step} for step in steps]}
    options = {"old": {"change": {"rate": "offspring", "to": 0, "states": ["adult_1", "adult_2"]}}}
    assert ranked(ANNUAL, STEADY, {"life_cycle": cycle}, options=options).loc["old", "log_growth"] == pytest.approx(
        0.05
    )


def test_another_regime_of_fire_for_good_or_for_some_years():
    def cycle(length):
        return 0.5 - 0.05 * (length - 1) - 0.8 / length

    keys = {"interval": [10, 10], "years": 40}
    table = ranked(ANNUAL, BURNED, options={"often": {"interval": [4, 4]}}, **keys)
    assert table["log_growth"].tolist() == pytest.approx([cycle(10), cycle(4)])
    options = {"spell": {"interval": [4, 4], "from_year": 11, "years": 21}, "none": {"interval": "never"}}
    expected = [cycle(10), (cycle(10) + cycle(4)) / 2, cycle(40)]
    assert ranked(ANNUAL, BURNED, options=options, **keys)["log_growth"].tolist() == pytest.approx(expected)


def test_the_change_that_meets_a_goal_does_so_as_an_action_and_a_rate_that_cannot_is_named():
    layers = SHEEP, SHEEP_YEARS, mesh(points=30, correct_eviction=True)
    tables = ask(*layers, goal={"growth": 1.06})
    goal = tables["goal"].set_index("rate")
    assert goal.index[goal["change"].isna()].tolist() == ["breeding", "recruitment"]
    assert "No change would do, up to: breeding times 100 (at best +" in said(tables)
    everyone = ranked(*layers, options={"all": {"change": {"rate": "breeding", "to": 1}}})["log_growth"]["all"]
    assert goal["at_best"]["breeding"] == pytest.approx(np.exp(everyone), abs=1e-4)
    reached = goal.dropna(subset="change").itertuples()
    options = {row.Index: {"change": {"rate": row.Index, row.how: row.change}} for row in reached}
    assert np.exp(ranked(*layers, options=options)["log_growth"][1:]).tolist() == pytest.approx([1.06] * 3, abs=3e-4)
    assert "is met with no action" in said(ask(*layers, goal={"growth": 0.9}))


def test_a_goal_for_risk_is_met_where_first_passage_says():
    (row,) = ask(ANNUAL, goal={"risk": 0.05}, threshold=10, years=40, trajectories=20_000)["goal"].itertuples()
    mean, distance, spread = 0.05 + np.log(row.change), np.log(10) + 0.5826 * 0.5, 0.5 * np.sqrt(40)
    risk = norm.cdf((-distance - 40 * mean) / spread) + np.exp(-8 * mean * distance) * norm.cdf(
        (40 * mean - distance) / spread
    )
    assert risk == pytest.approx(0.05, abs=0.008)


@given(st.lists(st.floats(0.5, 300), min_size=1, max_size=8))
def test_each_draw_gets_its_own_least_change(roots):
    roots = np.array(roots)
    needed, _ = first_reached(lambda amounts, draws: np.log(amounts / roots)[draws], UP, -np.log(roots))
    assert needed == pytest.approx(np.where(roots > 100, np.nan, np.maximum(roots, 1)), rel=0.01, nan_ok=True)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        ({}, "give a 'change' or an 'interval'"),
        ({"change": {"rate": "survivl", "times": 2}}, "no rate or constant 'survivl'"),
        ({"change": {"rate": "survival", "times": 2, "plus": 0.1}}, "give just one of"),
        ({"change": {"times": 2}}, "give either 'rate' or 'axis'"),
        ({"change": {"rate": "survival", "to": 90}}, "write 0.2 for 20%"),
        ({"change": {"rate": "survival", "times": [2, 1]}}, "smaller number first"),
        ({"change": {"rate": "growth", "times": 1.1}}, "is a size, so use 'plus'"),
        ({"change": {"rate": "survival", "times": 2, "above": 20}}, "the size 20 is outside"),
        ({"change": {"rate": "survival", "times": 2, "above": "log(-1)"}}, "no size lies between"),
        ({"change": {"add": 5}}, "give 'size' when"),
        ({"change": {"add": 5, "size": 25}}, "the size 25 is outside"),
        ({"change": {"add": 5, "size": "lamb_size"}}, "needs no parent's size"),
        ({"change": {"remove": 5, "states": ["ram"]}}, "no state 'ram'"),
        ({"change": {"remove": 5}, "from_year": 2030}, "count the coming year as 1"),
        ({"interval": [2, 3]}, "needs life_cycle.disturbance"),
    ],
)
def test_an_action_that_cannot_be_meant_is_refused(action, message):
    with pytest.raises(InputError, match=message):
        ask(SHEEP, mesh(points=20), options={"mine": action})


def test_neither_an_action_nor_a_goal_has_more_survive_than_there_were():
    routes = [("young", "young", "stay"), ("young", "adult", "move"), ("adult", "adult", 0.6)]
    steps = [{"from": a, "to": b, "rate": rate} for a, b, rate in routes]
    steps.append({"from": "adult", "to": "young", "rate": "offspring * female", "offspring": True})
    constants = {"stay": 0.5, "move": 0.3, "female": 0.5}
    cycle = {"life_cycle": {"states": {"young": "discrete"}, "constants": constants, "transitions": steps}}
    with pytest.raises(InputError, match=r"would add up to 1\.4"):
        ask(ANNUAL, STEADY, cycle, options={"hurry": {"change": {"rate": "move", "to": 0.9}}})
    goal = ask(ANNUAL, STEADY, cycle, goal={"growth": 1.5})["goal"].set_index("rate")
    assert goal["largest_tried"][list(constants)].tolist() == pytest.approx([0.7 / 0.5, 0.5 / 0.3, 2], rel=1e-4)
    assert goal.index[goal["change"].notna()].tolist() == ["offspring"]


def test_a_small_change_is_not_rounded_away_and_a_goal_for_risk_says_what_it_is_of():
    assert "offspring times 1.0041" in said(ask(ANNUAL, STEADY, goal={"growth": np.exp(0.05) * 1.0041}))
    assert "the risk of falling from 100 to below 50 within 20 years" in said(
        ask(ANNUAL, goal={"risk": 0.1}, threshold=50)
    )


def test_growth_against_fixed_limits_is_reported_as_eviction():
    options = {"feed": {"change": {"rate": "growth", "plus": 0.4}}}
    assert ask(SHEEP, mesh(points=30, correct_eviction=True), options=options)["actions_mesh"]["share_lost"][0] > 0.1


def test_certain_extinction_in_the_long_run_is_ranked_over_the_horizon():
    flood = {"projection": {"catastrophes": {"flood": {"chance": 0.02, "change": {"remove_share": 1}}}}}
    tables = ask(ANNUAL, flood, options={"sow": {"change": {"rate": "offspring", "times": 1.2}}})
    assert (tables["actions"]["growth_over"][0], "changes nothing" in said(tables)) == ("horizon", False)
