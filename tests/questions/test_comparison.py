"""Differences between cases and between years, against closed forms and plain matrices."""

import numpy as np
import pandas as pd
import pytest
from examples import ANNUAL, BURNED, QUICK, SEED, SHEEP, mesh, population, short_chains, study
from hypothesis import given
from hypothesis import strategies as st

from vitalaxes import api
from vitalaxes.errors import InputError
from vitalaxes.planning.in_memory import as_if_read
from vitalaxes.population.mixtures import split
from vitalaxes.population.plain import average_kernel
from vitalaxes.questions.comparison.answer import answer

COUNTS = {"comparison": {"point_trajectories": 256, "years": 400, "draws": 60}}


def compared(*layers, **keys):
    tables = api.project(study(*layers, {"analyses": {"comparison": keys}}), analysis="comparison", counts=COUNTS)
    return tables, tables["comparison_rates"].set_index(["rate", "part"])["mean"]


def test_a_lognormal_rate_gains_by_its_mean_and_loses_half_its_variance():
    tables, parts = compared(ANNUAL, compare=[{"values": {"offspring.intercept": 0.0, "offspring.year_sd": 0.2}}])
    cost = (0.5**2 - 0.2**2) / 2
    assert [parts["offspring", "mean"], parts["offspring", "variability"]] == pytest.approx(
        [-0.05 - cost, cost], abs=0.003
    )
    assert tables["comparison"]["mean"][0] == pytest.approx(parts["all", "both"], abs=1e-12)


def test_constants_get_the_exact_effects_of_hernandez_and_others():
    names, routes = ("a21", "a32", "a13", "a33"), ("ab", "bc", "ca", "cc")
    cycle = {
        "states": {"adult": None} | dict.fromkeys("abc", "discrete"),
        "constants": dict(zip(names, (0.8, 0.7, 5, 0.2), strict=True)),
        "transitions": [{"from": a, "to": b, "rate": key} for key, (a, b) in zip(names, routes, strict=True)],
    }
    tables, parts = compared(
        ANNUAL, {"life_cycle": cycle}, compare=[{"values": dict(zip(names, (0.9, 0.5, 4, 0.3), strict=True))}]
    )
    row = tables["comparison"].iloc[0]
    own, reference = np.exp([row["log_growth"], row["reference_log_growth"]])
    assert own - reference == pytest.approx(-0.1542706, abs=1e-8)
    # Theirs are of growth, and ours of its log.
    shares = parts.xs("mean", level="part")[list(names)] * (own - reference) / row["mean"]
    assert shares.tolist() == pytest.approx([0.05153649, -0.14668189, -0.0975067, 0.03781267], abs=8e-4)


@pytest.mark.parametrize("path", ["fast", "plain"])
def test_only_the_rate_that_differs_gets_a_part_in_the_means(path):
    layers = SHEEP, mesh(points=30), {"projection": {"path": path}}
    keys = {"compare": [{"values": {"growth.intercept": 1.45, "survival.year_sd": 0.0}}]}
    spec = study(*layers, {"given": {"survival.year_sd": 0.8}, "analyses": {"comparison": keys}})
    tables = api.project(spec, analysis="comparison", counts={"comparison": {"point_trajectories": 16, "years": 300}})
    parts = tables["comparison_rates"].set_index(["rate", "part"])["mean"]

    def log_growth(growth, shifts):
        model = population(*layers, {"given": {"survival.year_sd": 1, "growth.intercept": growth}})
        kernel = np.mean([average_kernel(model, {"survival.noise": shift}) for shift in shifts], axis=0)
        return np.log(np.linalg.eigvals(kernel).real.max())

    years = 0.8 * np.sort(np.random.default_rng(0).normal(size=(200, 100)), axis=0).mean(axis=1)
    by_growth = np.mean([log_growth(1.45, own) - log_growth(1.41, own) for own in (years, [0])])
    assert set(parts.index.get_level_values("rate")) == {"survival", "growth", "all"}
    assert parts["growth", "mean"] == pytest.approx(by_growth, abs=3e-4)
    assert parts["all", "mean"] == pytest.approx(log_growth(1.45, [0]) - log_growth(1.41, years), abs=0.006)
    assert parts["survival", "variability"] > 0.005
    assert parts["all", "both"] == pytest.approx(tables["comparison"]["mean"][0], abs=1e-12)


def test_under_fire_and_catastrophes_the_parts_still_add_up():
    flood = {"projection": {"catastrophes": {"flood": {"chance": 0.1, "change": {"remove_share": 0.5}}}}}
    tables, parts = compared(ANNUAL, BURNED, flood, interval=[3, 6], compare=[{"values": {"flood.chance": 0}}])
    assert parts["catastrophes", "both"] == pytest.approx(0.1 * np.log(2), abs=0.004)
    assert parts["all", "both"] == pytest.approx(tables["comparison"]["mean"][0], abs=1e-12)


def test_another_life_cycle_is_compared_whole_and_the_answer_says_why():
    other = {"life_cycle": {"transitions": [{"from": "adult", "to": "adult", "rate": "offspring * 0.9"}]}}
    tables, _ = compared(ANNUAL, {"variants": {"grazed": other}}, reference={"variant": "grazed"}, compare=[{}])
    assert tables["comparison"]["mean"][0] == pytest.approx(-np.log(0.9))
    found = answer({key: as_if_read(own) for key, own in tables.items()}, study(ANNUAL))
    assert "different transitions" in found.answers[0]


@given(st.lists(st.floats(0.1, 3), min_size=1, max_size=5), st.randoms())
def test_a_split_adds_up_and_halves_what_pairs_do_together(sizes, rng):
    names = [str(index) for index in range(len(sizes))]
    shares = split(rng.sample(names, len(names)), lambda taken: sum(sizes[int(key)] for key in taken) ** 2)
    assert [shares[key] for key in names] == pytest.approx(np.array(sizes) * sum(sizes))


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    """Simulated, with so many animals that each year's rates are all but known. The last year has births alone."""
    rng, folder = np.random.default_rng(1), tmp_path_factory.mktemp("marked")
    survival = np.repeat([0.8, 0.6], 6) + rng.normal(0, 0.04, 12)
    births = rng.uniform(0.2, 0.4, 13)
    rows = {"year": 2000 + np.arange(13), "adults": 100_000, "young": rng.poisson(1e5 * births)}
    pd.DataFrame(rows | {"survived": [*rng.binomial(100_000, survival), np.nan]}).to_csv(
        folder / "counts.csv", index=False
    )
    rates = {"survival": {"family": "binomial", "response": "survived", "trials": "adults"}}
    rates["births"] = {"family": "poisson", "response": "young", "trials": "adults"}
    steps = [{"from": "adult", "to": "adult", "rate": key, "offspring": key == "births"} for key in rates]
    periods = {"reference": {"years": [1990, 2005]}, "compare": [{"years": [2006, 2020]}]}
    layer = {"data": {"tables": {"counts": {"file": str(folder / "counts.csv")}}, "simulated": True}, "rates": rates}
    layer |= {"life_cycle": {"states": {"adult": "discrete"}, "transitions": steps}}
    layer |= {"analyses": {"comparison": periods, "good_years": {}}}
    with short_chains():
        return layer, api.fit(study(layer), counts=QUICK, seed=SEED), survival, births[:-1]


def test_two_periods_differ_as_their_years_did(marked):
    layer, tree, survival, births = marked
    tables = api.project(study(layer), tree, analysis="comparison", counts=COUNTS)
    row, logs = tables["comparison"].iloc[0], np.log(survival + births)
    assert (row["name"], row["reference"], row["chance_positive"]) == ("years 2006 to 2011", "years 2000 to 2005", 0)
    assert row["median"] == pytest.approx(logs[6:].mean() - logs[:6].mean(), abs=0.004)
    parts = tables["comparison_rates"].set_index(["rate", "part"])["mean"]
    by_survival = np.mean(
        [
            np.log((survival[6:].mean() + own.mean()) / (survival[:6].mean() + own.mean()))
            for own in (births[:6], births[6:])
        ]
    )
    assert parts["survival", "mean"] == pytest.approx(by_survival, abs=0.004)
    with pytest.raises(InputError, match="no step began from 2012 to 2015"):
        late = {"analyses": {"comparison": {"compare": [{"years": [2012, 2015]}]}}}
        api.project(study(layer, late), tree, analysis="comparison", counts=COUNTS)


def test_each_year_is_as_good_as_its_rates_made_it(marked):
    layer, tree, survival, births = marked
    tables = api.project(study(layer), tree, analysis="good_years")
    years = tables["good_years"].pivot(index="year", columns="rate", values="mean")
    worth = np.log((survival + births) / np.mean(survival + births))
    by_births = (
        np.log((survival.mean() + births) / np.mean(survival + births))
        + np.log((survival + births) / (survival + births.mean()))
    ) / 2
    assert years.index.tolist() == list(range(2000, 2012))
    assert pytest.approx(np.array([worth, by_births]), abs=0.009) == years[["all", "births"]].to_numpy().T
    shares = tables["good_years_shares"].set_index("rate")["mean"]
    assert [shares.sum(), shares["births"]] == pytest.approx(
        [1, np.cov(by_births, worth)[0, 1] / worth.var(ddof=1)], abs=0.02
    )


def test_a_variant_that_only_adds_a_catastrophe_is_split_and_one_that_ends_all_is_refused():
    def flooded(share):
        catastrophes = {"flood": {"chance": 0.1, "change": {"remove_share": share}}}
        return {"variants": {"flooded": {"projection": {"catastrophes": catastrophes}}}}

    _, parts = compared(ANNUAL, flooded(0.5), compare=[{"variant": "flooded"}])
    assert parts["catastrophes", "both"] == pytest.approx(-0.1 * np.log(2), abs=0.004)
    with pytest.raises(InputError, match="no long-run growth to compare"):
        compared(ANNUAL, flooded(1), compare=[{"variant": "flooded"}])
