import numpy as np
import pytest
from examples import ANNUAL, SHEEP, study
from scipy.special import expit
from scipy.stats import norm

from vitalaxes import api
from vitalaxes.planning.in_memory import as_if_read
from vitalaxes.questions.life_cycle.answer import answer
from vitalaxes.report import equations


def described(*layers):
    spec = study(*layers)
    tables = {key: as_if_read(own) for key, own in api.ask(spec, "life_cycle").items()}
    assert all(api.plot(spec, tables, name).axes for name in tables)
    assert answer(tables, spec).tables[0].rows
    return tables["life_cycle"].set_index(["source", "target", "kind"])["value"], tables["kernel"]


def cycle(states, *transitions, **keys):
    steps = [{"from": a, "to": b, "rate": rate, "offspring": bool(born)} for a, b, rate, *born in transitions]
    return {"life_cycle": {"states": dict.fromkeys(states, "discrete"), "transitions": steps, **keys}}


def test_the_sheeps_kernel_is_the_one_written_by_hand_and_its_arrows_add_up_to_the_published_growth():
    flows, kernel = described(SHEEP)
    assert flows.sum() == pytest.approx(1.02026, abs=1e-4)
    rows = kernel.query("kind == 'survival' and size < 3.3")
    by_hand = expit(-9.65 + 3.77 * rows["size"]) * norm.pdf(rows["next_size"], 1.41 + 0.557 * rows["size"], 0.0799)
    assert rows["value"].to_numpy() == pytest.approx(by_hand.to_numpy(), abs=1e-3)


def test_an_arrow_is_the_mean_over_years_and_not_the_rate_of_an_average_year():
    assert described(ANNUAL)[0].item() == pytest.approx(np.exp(0.05 + 0.5**2 / 2), abs=0.05)


def test_age_classes_count_by_their_numbers():
    """Half survive their first year and none their second, and all have one offspring: growth is 1 + 0.5 / growth."""
    ages = cycle(["adult"], ("adult", "adult", "0.5 * (age < 1)"), ("adult", "adult", "1", True), age={"oldest": 2})
    growth = (1 + 3**0.5) / 2
    assert described(ANNUAL, ages)[0].tolist() == pytest.approx([growth - 1, 1])


def test_years_in_which_a_state_is_empty_do_not_count_for_its_routes():
    steps = (
        ("seed", "plant", "0.5 * (1 - fire)"),
        ("seed", "seed", "0.5"),
        ("plant", "seed", "2 + 100 * (since == 1)", True),
    )
    burned = cycle(["seed", "plant"], *steps, disturbance={"name": "fire", "since": "since"})
    assert described(ANNUAL, burned)[0]["plant", "seed", "offspring"] == pytest.approx(2)


def test_density_and_immigration_are_taken_where_the_population_settles():
    crowded = cycle(
        ["adult"], ("adult", "adult", "1 / (1 + crowd / 100)"), density={"crowd": "adult"}, immigration={"adult": "50"}
    )
    assert described(ANNUAL, crowded)[0].tolist() == pytest.approx([0.5, 50])  # at 100 individuals


def test_a_life_cycle_that_cannot_be_projected_is_still_drawn():
    flows, kernel = described(ANNUAL, {"rates": {"offspring": {"terms": ["rain"]}}, "given": {"offspring.rain": 1}})
    assert (len(flows), flows.isna().all()) == (1, True)
    assert "no values for 'rain'" in kernel["not_drawn_because"][0]


def test_the_equations_have_the_studys_own_values_and_names():
    spec = study(SHEEP)
    assert equations.of_rate(spec, "survival") == "survival ~ Bernoulli(m);  logit m = -9.65 + 3.77 · size"
    assert equations.of_rate(spec, "lamb_size") == "lamb size ~ Normal(m, s);  m = 0.362 + 0.709 · size;  s = 0.159"
    (line,) = equations.of_life_cycle(spec)
    assert line.startswith("ewe(y, t + 1) = ∫ survival · growth(y | x) · ewe(x, t) dx + ∫ [survival ")
