from functools import partial

import numpy as np
import pandas as pd
import pytest
from examples import SEED, short_chains
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

from vitalaxes import api
from vitalaxes.climate.ensembles import ensemble
from vitalaxes.errors import InputError
from vitalaxes.inference.integrated.second_step import forms, mixed_model, regress
from vitalaxes.inference.stan import convergence
from vitalaxes.inference.stan.engines import Sampler
from vitalaxes.jobs.integrated_cycle import as_population, without_runaway
from vitalaxes.locations import STUDIES
from vitalaxes.planning.catalogue import StudyFile, load_study
from vitalaxes.population.environment import Environment
from vitalaxes.population.projection import Run, trajectories
from vitalaxes.published.dipper.findings import true_values
from vitalaxes.published.dipper.standin import simulate
from vitalaxes.published.recipes import read_recipe
from vitalaxes.questions.integrated.projections import strengths
from vitalaxes.records.marked.surveys import gather_surveys
from vitalaxes.records.table import Records
from vitalaxes.spec.base import merged
from vitalaxes.spec.integrated import Integrated, Weather

SMALL = {"counts": {"table": "counts"}, "histories": {"table": "histories"}, "productivity": {"table": "nests"}}


def small_records(**changes):
    years = [f"y{year}" for year in range(2001, 2006)]
    tables = {
        "counts": pd.DataFrame({"year": range(2001, 2006), "count": [9, 8, np.nan, 7, 9]}),
        "histories": pd.DataFrame(
            [[0, 1, 0, 1, 0, 0], [1, 0, 1, 1, 1, 1], [0, 0, 0, 0, 1, 0]], columns=["age", *years]
        ),
        "nests": pd.DataFrame({"year": [2001, 2001, 2003], "mothers": [1, 2, 4], "young": [3, 4, 9]}),
    }
    return {key: Records(f"{key}.csv", table.set_axis(table.index + 2)) for key, table in (tables | changes).items()}


def test_histories_and_m_arrays_give_the_tallies_counted_by_hand():
    young, old = np.zeros((2, 4, 5))
    young[0, 1] = young[3, 4] = 1
    first = 0 * old
    first[1, 1] = old[2, 2] = old[3, 3] = old[2, 4] = 1
    arrays = {"young": pd.DataFrame(young), "first": pd.DataFrame(first), "old": pd.DataFrame(old)}
    tables = small_records(**{key: table.add_prefix("c") for key, table in arrays.items()})
    as_arrays = merged(SMALL, {"histories": None, "m_arrays": {0: "young", 1: "first", 2: "old"}})
    for spec in (SMALL, as_arrays):
        surveys = gather_surveys(Integrated.model_validate(spec), tables)
        assert surveys.seen.tolist() == [[0, 0, 0, 0], [0, 2, 0, 0], [0, 0, 1, 1]]
        assert surveys.missed.tolist() == [[1, 0, 0, 0], [0] * 4, [0] * 4]
        assert surveys.last.tolist() == [[0, 0, 0, 1], [0] * 4, [0, 0, 1, 0]]
        assert surveys.young.tolist() == [[7, 0, 9, 0, 0]]


@pytest.mark.parametrize(
    ("table", "column", "value", "message"),
    [
        ("histories", "y2002", 2, "line 2, column 'y2002': '2' must be 0 or 1"),
        ("counts", "count", -1, "line 2, column 'count': '-1.0' is not a count"),
        ("counts", "year", 2002, "column 'year': '2002' is given twice"),
        ("nests", "year", 1990, "line 2, column 'year': '1990' is outside the counts"),
        ("nests", "mothers", 0, "are young with no mother"),
    ],
)
def test_bad_records_are_named(table, column, value, message):
    tables = small_records(counts=pd.DataFrame({"year": range(2001, 2006), "count": 9.0}))
    tables[table].rows.loc[2 + (column == "year" and table == "counts") * 2, column] = value
    with pytest.raises(InputError, match=f"{table}.csv: .*{message}"):
        gather_surveys(Integrated.model_validate(SMALL), tables)


def test_the_mixed_model_has_the_likelihood_of_a_plain_multivariate_normal():
    rng = np.random.default_rng(1)
    design = np.dstack([np.ones((3, 12)), rng.normal(size=(3, 12))])
    response = design @ [1, 2] + rng.normal(0, 1, 12) + rng.normal(0, 0.3, (3, 12))
    ours, coefficients = mixed_model(response, design)

    def cost(x):
        return (
            -multivariate_normal(cov=np.exp(x[2]) + np.exp(x[3]) * np.eye(3))
            .logpdf((response - design @ x[:2]).T)
            .sum()
        )

    best = minimize(cost, np.zeros(4))
    assert [ours, *coefficients] == pytest.approx([-best.fun, *best.x[:2]], abs=1e-3)


@pytest.mark.parametrize("form", ["additive", "ricker", "beverton_holt", "ricker_by_age"])
def test_aicc_finds_the_form_behind_precise_rates(form):
    rng = np.random.default_rng(2)
    climate, numbers = rng.uniform(-2, 2, 40), rng.uniform(20, 120, 40)
    k = np.array([[0.6], [0.1]]) if form.endswith("age") else np.full((2, 1), 0.4)
    crowding = numbers * {"additive": 1 + 0 * k, "beverton_holt": 1 / (1 + k * climate)}.get(form, np.exp(-k * climate))
    rates = 0.5 + 0.2 * climate - 0.01 * crowding + rng.normal(0, 0.03, 40) + rng.normal(0, 0.02, (2, 40))
    best = min(
        (regress(own, dict(zip("ab", rates, strict=True)), numbers, climate) for own in forms(2)), key=lambda r: r.aicc
    )
    assert (best.form.density, best.values["a.density"]) == (form, pytest.approx(-0.01, rel=0.05))


def test_the_known_form_and_coefficients_come_back_from_many_simulated_birds(tmp_path, monkeypatch):
    """The dipper's coefficients, with two ages, ten times the birds, and less noise between years."""
    quiet = {"shared_sd": 0.08, "own_sd": 0.05}
    truth = merged(
        read_recipe("dipper"),
        {
            "females": 600,
            "survival": quiet | {"intercept": [0.456, 0.933], "density": -0.0009},
            "productivity": quiet | {"intercept": [-0.7, -0.3], "density": -0.0017, "ricker": 0.45},
            "immigration": {"scale": 410, "residents": 0.0037, "year_sd": 10},
        },
    )
    files = {}
    for key, table in simulate(truth, np.random.default_rng(1)).items():
        table.to_csv(tmp_path / f"{key}.csv", index=False)
        files[key] = {"file": str(tmp_path / f"{key}.csv")}
    changes = {"data": {"tables": files}, "integrated": {"ages": 2, "climate": {"columns": ["temperature", "nao"]}}}
    # Over 36 years the Ricker and Beverton-Holt curves are nearly the same, so the joint fit is told which it is.
    changes["integrated"]["forms"] = {"survival": "ricker", "productivity": "ricker"}
    spec = StudyFile.model_validate(merged(load_study(STUDIES / "dipper.yaml").model_dump(mode="json"), changes))
    counts = {"sampling": {"chains": 2, "warmup": 150, "draws": 150, "attempts": 1}}
    monkeypatch.setattr(convergence, "Sampler", partial(Sampler, depth=8))  # only early warm-up would go deeper
    with short_chains():
        joint = api.describe(api.fit(spec, "joint", counts=counts, seed=SEED))
    chosen = joint["density_forms"].query("chosen").set_index("part")
    assert (chosen.loc["immigration", "form"], chosen["above_best"].max() < 2) == ("logistic", True)
    assert joint["density_forms"].query("form == 'additive' and part != 'immigration'")["above_best"].min() > 4
    assert set(chosen["climate"]) == {"temperature"}
    rows = joint["joint_parameters"].set_index("parameter").loc[list(true_values(truth))]
    errors = (rows["median"] - pd.Series(true_values(truth))) / (rows["upper_95"] - rows["lower_95"]) * 4
    assert errors.abs().max() < 3.5
    assert rows.loc["survival_1.ricker", "lower_95"] > 0.2


ONE_AGE = Integrated.model_validate(merged(SMALL, {"ages": 1, "productivity": {"stage": "recruits"}}))
LINEAR = {"adult_survival.intercept": 0.0, "productivity.intercept": np.log(0.2), "immigrants_a_year": 30.0}


def test_the_equilibrium_and_its_strengths_have_their_closed_forms():
    """N' = (0.5 + 0.2 exp(0.3 climate)) N + 30."""
    found = strengths(as_population(ONE_AGE, "none", LINEAR | {"productivity.climate": 0.3}), np.zeros(1))
    assert [found[key][0, 0] for key in ("equilibrium", "density", "climate")] == pytest.approx(
        [100, 0.3, 0.06], rel=1e-5
    )


def test_whole_birds_have_binomial_and_poisson_variance_and_immigrants_meet_next_years_residents():
    population = as_population(ONE_AGE, "none", LINEAR)
    cycle = population.cycle.model_copy(update={"start": {"age_1": 100}})
    population = type(population)(population.study.model_copy(update={"life_cycle": cycle}), population.parameters)
    record = {"residents": "age_1", "immigrants": "immigrant"}
    run = next(
        trajectories(population, Environment(demographic=True, series={"climate": 0}), Run(1, 20_000, 1, 1), record)
    )
    moments = [statistic(run[key]) for key in record for statistic in (np.mean, np.var)]
    assert moments == pytest.approx([70, 25 + 20, 30, 30], rel=0.04)
    crowded = population.with_values({"immigration_residents": -0.01})
    run = next(trajectories(crowded, Environment(series={"climate": 0}), Run(1, 1, 1, 1), record))
    assert run["immigrants"][0, 0] == pytest.approx(30 * np.exp(-0.7))


@pytest.mark.parametrize(("slope", "felt"), [(0.01, 80), (-0.01, 200)])
def test_only_crowding_that_raises_a_rate_stops_at_the_most_that_was_fitted(slope, felt):
    population = as_population(ONE_AGE, "none", LINEAR | {"productivity.density": slope})
    held = without_runaway(ONE_AGE, population, np.array([[40.0, 50], [20, 30]]), np.zeros(2)).with_cycle(
        start={"age_1": 200}
    )
    run = next(trajectories(held, Environment(series={"climate": 0}), Run(1, 1, 1, 1), {"residents": "age_1"}))
    assert run["residents"][0, 0] == pytest.approx(200 * (0.5 + 0.2 * np.exp(slope * felt)))


def test_an_ensemble_is_standardised_by_its_members_mean_of_means_and_of_sds():
    members = pd.DataFrame({"year": [1, 2, 3, 4] * 2, "member": [*"aaaabbbb"], "t": [0, 1, 2, 5, 0, 3, 6, 9]})
    tables = {"seen": Records("seen", pd.DataFrame({"year": [1, 2, 3]})), "models": Records("models", members)}
    spec = Weather(table="seen", columns=["t"], ensemble="models")
    assert ensemble(spec, "t", tables, np.array([4])).tolist() == [[1.5, 3.5]]
    with pytest.raises(InputError, match="member a has no 't' for 5"):
        ensemble(spec, "t", tables, np.array([5]))


def test_survival_is_recovered_where_some_animals_were_not_looked_for_in_some_years():
    """SIMULATED, with a survival of 0.6. The tallies go into a plain likelihood."""
    rng, years = np.random.default_rng(SEED), 8
    marked = rng.integers(0, 4, 3000)
    age = np.arange(years) - marked[:, None]
    alive = (age >= 0) & (age < rng.geometric(0.4, 3000)[:, None])
    signs = np.where(alive & ((age == 0) | (rng.random(alive.shape) < 0.7)), "1", "0")
    signs[:2000, 4:] = "."
    tables = {
        "counts": pd.DataFrame({"year": 2001 + np.arange(years), "count": 100, "mothers": 100, "young": 40}),
        "histories": pd.DataFrame({"ch": list(map("".join, signs)), "age": 1}),
    }
    spec = Integrated.model_validate(
        merged(SMALL, {"ages": 1, "productivity": {"table": "counts", "stage": "recruits"}})
    )
    groups = gather_surveys(spec, {key: Records(key, table) for key, table in tables.items()}).by_effort

    def cost(chances):
        survival, recapture = chances
        total = 0.0
        for group in groups:
            never = 1.0
            for step in reversed(range(years - 1)):
                found = recapture * group.watched[step]
                never = 1 - survival + survival * (1 - found) * never
                seen, missed, last = (own[:, step].sum() for own in (group.seen, group.missed, group.last))
                total += (seen + missed) * np.log(survival) + seen * np.log(recapture) + missed * np.log(1 - found)
                total += last * np.log(never)
        return -total

    assert minimize(cost, [0.5, 0.5], bounds=[(0.05, 0.95)] * 2).x == pytest.approx([0.6, 0.7], abs=0.03)
