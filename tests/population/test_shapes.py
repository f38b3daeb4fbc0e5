"""Distributions of size other than a normal with one SD, and what published models need."""

import numpy as np
import pytest
from examples import ANNUAL, SHEEP, linear, mesh, on_path, population, study
from grouped import SHAPES, law_of, shaped_rate
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from vitalaxes import api
from vitalaxes.errors import InputError
from vitalaxes.matrices.life_history import LifeHistory
from vitalaxes.population.compiled.fast import FastPath
from vitalaxes.population.environment import Environment
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.population.mesh import Mesh
from vitalaxes.population.plain import average_kernel
from vitalaxes.population.projection import Run, project
from vitalaxes.questions.sensitivity.computation import perturb
from vitalaxes.rates.simulation import RateSimulator

RUN = Run(seed=1, trajectories=19, years=25)


def plant(family, *layers, **settings):
    mean = (0.2, 0.3) if family in ("lognormal", "gamma") else (0.6, 0.7)
    given = linear("survival", -0.5, 0.8) | linear("growth", *mean) | linear("recruit_size", 0.8, sd=0.4)
    given |= {f"growth.{key}": value for key, value in SHAPES[family].items()} | linear("recruits", -2.5, 0.6)
    given |= {"survival.year_sd": 0.5, "growth.year_sd": 0.2, "recruit_size.year_sd": 0.1}
    rates = {
        key: {"family": own, "terms": ["size"]} for key, own in (("survival", "bernoulli"), ("recruits", "poisson"))
    }
    rates |= {"growth": shaped_rate(family), "recruit_size": {"family": "gaussian"}}
    transitions = [{"from": "plant", "to": "plant", "rate": "survival", "size": "growth"}]
    transitions += [{"from": "plant", "to": "plant", "rate": "recruits", "size": "recruit_size", "offspring": True}]
    cycle = {
        "states": {"plant": "continuous"},
        "transitions": transitions,
        "mesh": {"limits": [-1, 5], "points": 40} | settings,
    }
    return population(
        {"rates": rates, "given": given, "life_cycle": cycle, "year_effects": {"structure": "independent"}}, *layers
    )


def yearly_growth(model, path):
    model = on_path(model, path)
    return np.array([chunk["growth"] for chunks in project(model, Environment(), RUN) for chunk in chunks])


def assert_paths_agree(model, tolerance):
    np.testing.assert_allclose(yearly_growth(model, "fast"), yearly_growth(model, "plain"), rtol=tolerance)


@pytest.mark.parametrize("family", SHAPES)
def test_a_kernel_is_scipys_density_and_draws_have_that_law(family):
    model = plant(family, correct_eviction=False)
    z, values = model.mesh.sizes, model.study.given
    law = law_of(family, values["growth.intercept"] + values["growth.size"] * z, z, SHAPES[family])
    expected = law.pdf(z[:, None]) * model.mesh.step * stats.logistic.cdf(-0.5 + 0.8 * z)
    np.testing.assert_allclose(average_kernel(model, offspring=False), expected, rtol=1e-9, atol=1e-300)
    rates = RateSimulator(model.study, values | {"growth.year_sd": 1e-9}, np.random.default_rng(1))
    rates.new_year()
    assert (
        stats.kstest(law.cdf(rates.draw("growth", np.tile(z, 200)).reshape(200, -1)).ravel(), "uniform").pvalue > 0.001
    )


@given(
    family=st.sampled_from(list(SHAPES)),
    points=st.integers(3, 70),
    eviction=st.sampled_from([True, False, "ends"]),
    year_sd=st.sampled_from([0.0, 0.02, 0.3, 1.5]),
    intercept=st.floats(0.1, 2.5),
)
def test_the_paths_agree_on_any_mesh(family, points, eviction, year_sd, intercept):
    """The series is cut at 1e-5 of a column. Rescaling magnifies that in a year that moves most off the mesh."""
    changes = {
        "growth.year_sd": year_sd,
        "growth.intercept": intercept * (0.3 if family in ("gamma", "lognormal") else 1),
    }
    model = plant(family, {"given": changes}, points=points, correct_eviction=eviction)
    assert_paths_agree(model, 2e-3 if year_sd > 1 else 1e-4)


@pytest.mark.parametrize("eviction", [True, False, "ends"])
@pytest.mark.parametrize("family", SHAPES)
def test_the_paths_agree_where_a_year_changes_the_shape(family, eviction):
    model = plant(family, {"given": {"growth.size.year_sd": 0.05}}, correct_eviction=eviction)
    assert_paths_agree(model, 1e-4 if eviction == "ends" else 1e-10)
    by_trajectory = {"growth.log_sd.size": np.linspace(-0.1, 0.1, 19)[None], "growth.size": [0.25, 0.3]}
    assert_paths_agree(model.with_values(by_trajectory), 1e-4 if eviction == "ends" else 1e-10)


@pytest.mark.parametrize("eviction", [True, False, "ends"])
@pytest.mark.parametrize("family", SHAPES)
def test_the_paths_give_the_same_sensitivities(family, eviction):
    """The forward pass has the error of the series."""
    model = plant(family, correct_eviction=eviction)
    fast, plain = (next(perturb(on_path(model, path), Environment(), Run(1, 3, 8, 4)))[0] for path in ("fast", "plain"))
    for key, measures in plain.items():
        np.testing.assert_allclose(fast[key], measures, atol=5e-4 * np.abs(measures).max())


@pytest.mark.parametrize("family", ["gaussian", "student_t", "johnson_su"])
def test_a_shifted_shape_is_tabulated_for_each_draw_and_further_as_the_years_need(family):
    model = plant(family).with_values({"growth.log_sd.intercept": [-0.6, -0.9, -0.3]})
    path = FastPath(model, {}, rescale=True)
    for shift in (0.01, 1.2, 0.3):
        numbers, inputs = np.ones((40, 1)), {key: np.full((1, 1), shift) for key in model.inputs({})}
        path.advance(1, numbers, inputs, 1)
        expected = average_kernel(model, dict.fromkeys(inputs, shift), draw=1).sum(axis=1)
        np.testing.assert_allclose(numbers[:, 0], expected / expected.sum(), atol=1e-5)
    assert path.kernels_built_in_full == 0
    assert_paths_agree(model, 1e-4)
    fast, plain = (np.log(yearly_growth(model, path)).mean() for path in ("fast", "plain"))
    assert fast == pytest.approx(plain, abs=3e-6)


def test_the_end_classes_take_what_would_be_evicted():
    shares = Mesh(0, 4, 400, "ends").shares("gaussian", np.array([0.3, 3.5]), [0.5])
    assert shares.sum(axis=0) == pytest.approx([1, 1])
    assert [shares[0, 0], shares[-1, 1]] == pytest.approx(stats.norm.cdf([0.01 - 0.3, 3.5 - 3.99], 0, 0.5), abs=1e-5)


def test_observed_sizes_keep_their_mean_on_the_mesh():
    shares = Mesh(0, 4, 9).shares("observed", np.array([1.15]), [0.5, 1.0, 3.0, 0.3, 0.55, 0.15])[:, 0]
    assert (shares.sum(), shares @ Mesh(0, 4, 9).sizes, np.count_nonzero(shares)) == pytest.approx((1, 1.15, 5))


@pytest.mark.parametrize(
    ("family", "eviction"), [("gaussian", True), ("gaussian", "ends"), ("johnson_su", True), ("student_t", False)]
)
def test_the_sensitivity_to_mean_size_is_the_change_in_growth(family, eviction):
    model, run = plant(family, correct_eviction=eviction), Run(1, 4, 300, 40)
    ours = next(perturb(model, Environment(), run))[0]["growth", "plant"][0].sum(axis=0).mean()
    less, more = (
        stochastic_growth(model.with_values({"growth.intercept": 0.6 + step}), Environment(), run).by_draw[0]
        for step in (-0.01, 0.01)
    )
    assert ours == pytest.approx((more - less) / 0.02, rel=0.01)


LICHEN_GROWTH = {
    "constant": ([0.06131185, 1.04147322, -0.01875045], [-0.69931724, 0, 0]),
    "varying": ([0.07053852, 1.03383973, -0.01763714], [-2.28977280, 0.74370780, -0.05767208]),
    "johnson_su": ([0.04317006, 1.06245206, -0.02347555], [-2.22229179, 0.75034963, -0.05724101]),
}


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ("constant", [1.038868, 8.4659, 2.7528]),
        ("varying", [1.009519, 6.4434, 1.4049]),
        ("johnson_su", [1.000766, 5.3946, 1.0282]),
    ],
)
def test_the_lichen_of_miller_and_ellner(form, expected):
    """Growth, lifespan and R0. The first row is from an independent implementation, and the others are printed."""
    terms, curve = ["intercept", "size", "size_2"], ["size", "size^2"]
    given = {"survival.intercept": -1.649455, "survival.sqrt_size": 5.363115, "survival.size": -1.249375}
    for part, values in zip(("growth", "growth.log_sd"), LICHEN_GROWTH[form], strict=True):
        given |= {f"{part}.{term}": value for term, value in zip(terms, values, strict=True)}
    growth = {"family": "gaussian", "terms": curve, "log_sd": curve}
    if form == "johnson_su":
        growth |= {"family": form, "skew": ["size"]}
        given |= {
            "growth.skew.intercept": 0.006631,
            "growth.skew.size": -0.142585,
            "growth.log_tau.intercept": 0.06102663,
        }
    given |= {"recruit_size.value_1": -1, "recruit_size.share_1": 1}
    transitions = [{"from": "thallus", "to": "thallus", "rate": "survival", "size": "growth"}]
    births = f"0.094 * sqrt({np.pi}) * if(size > 0, size, 0)"
    transitions += [{"from": "thallus", "to": "thallus", "rate": births, "size": "recruit_size", "offspring": True}]
    rates = {
        "survival": {"family": "bernoulli", "terms": ["sqrt(size)", "size"]},
        "growth": growth,
        "recruit_size": {"family": "observed"},
    }
    model = population(
        {
            "rates": rates,
            "given": given,
            "life_cycle": {"states": {"thallus": "continuous"}, "transitions": transitions},
        },
        mesh(limits=[-1, 10], points=200, correct_eviction=False, held=[0.2, 7]),
    )
    history = LifeHistory(*(average_kernel(model, offspring=part) for part in (False, True)))
    lifespan = history.visits(np.eye(200)[0]).sum()
    net_rate = (history.fecundity @ history.visits(np.eye(200)[0])).sum()
    assert np.exp(stochastic_growth(model, Environment(), RUN).by_draw[0]) == pytest.approx(expected[0], abs=2e-6)
    assert [lifespan, net_rate] == pytest.approx(expected[1:], abs=2e-4)
    assert yearly_growth(model, "fast") == pytest.approx(yearly_growth(model, "plain"), rel=1e-10)


def classes(*steps, **more):
    transitions = [{"from": source, "to": target, "rate": rate} for source, target, rate in steps]
    states = {state: "discrete" for step in steps for state in step[:2]}
    return population(ANNUAL, {"life_cycle": {"states": states, "transitions": transitions, **more}})


def test_growth_is_the_exact_eigenvalue_even_of_a_cycle_and_ignores_what_cannot_be_reached():
    cycle = classes(("young", "adult", 0.3), ("adult", "young", 4), ("other", "other", 9), start={"young": 1})
    growth = stochastic_growth(cycle, Environment(), Run(1, 2, years=3))
    assert (growth.by_draw[0], growth.error_by_draw[0]) == (pytest.approx(0.5 * np.log(1.2), abs=1e-14), 0)
    assert stochastic_growth(classes(("young", "adult", 0.3)), Environment(), RUN).by_draw[0] == -np.inf
    with pytest.raises(InputError, match="negative, infinite or undefined"):
        stochastic_growth(classes(("adult", "adult", -1)), Environment(), RUN)


def test_if_and_the_normal_distribution_function_on_both_paths():
    otherwise = "ifelse(offspring < 0.7, 2, sqrt(1 - offspring))"
    rate = f"if(offspring > 1, log(offspring - 1) * 0 + normal_cdf(offspring), {otherwise})"
    model = classes(("adult", "adult", rate))
    assert_paths_agree(model, 1e-12)
    found = [average_kernel(model, {"offspring.noise": np.log(x) - 0.05})[0, 0] for x in (1.5, 0.5, 0.91)]
    assert found == pytest.approx([stats.norm.cdf(1.5), 2, 0.3])


@pytest.mark.parametrize("in_order", [True, False])
def test_a_given_model_takes_covariates_from_a_table(tmp_path, in_order):
    (file := tmp_path / "rain.csv").write_text("year,rain,wind\n2002,3,\n2000,1,\n2001,-1,\n")
    layer = {"rates": {"offspring": {"terms": ["rain"]}}, "given": {"offspring.rain": 0.1, "offspring.year_sd": 0.0}}
    layer |= {"data": {"tables": {"weather": {"file": str(file)}}}, "analyses": {"growth": {}}}
    spec = study(ANNUAL, layer, {"projection": {"covariates": {"table": "weather", "in_order": in_order}}})
    row = api.project(spec)["growth"].iloc[0]
    assert row["log_growth"] == pytest.approx(0.05 + 0.1 * 1, abs=1e-12 + 4 * row["mc_error"])
    assert (row["mc_error"] < 1e-12) == in_order
    file.write_text("year,rain\n2002,3\n2000,\n")
    with pytest.raises(InputError, match=r"rain\.csv: line 3, column 'rain': a blank cannot be projected"):
        api.project(spec)


AGED_SHEEP = {
    "rates": {key: {"terms": ["size", "age"]} for key in ("survival", "growth", "breeding")}
    | {"recruitment": {"terms": ["age"]}},
    "given": linear("survival", -17, 6.68)
    | linear("growth", 1.27, 0.612, 0.0787)
    | linear("breeding", -7.88, 3.11)
    | {
        "recruitment.intercept": 1.11,
        "recruitment.age": 0.184,
        "survival.age": -0.334,
        "growth.age": -0.00724,
        "breeding.age": -0.078,
    },
    "life_cycle": {
        "age": {"oldest": 21},
        "transitions": [
            {"from": "ewe", "to": "ewe", "rate": "survival", "size": "growth"},
            {
                "from": "ewe",
                "to": "ewe",
                "rate": "(age > 0) * survival * breeding * 0.5 * recruitment",
                "size": "lamb_size",
                "offspring": True,
            },
        ],
    },
}


def test_age_by_size_is_that_of_ellner_childs_and_rees():
    model = population(SHEEP, AGED_SHEEP)
    assert np.exp(stochastic_growth(model, Environment(), RUN).by_draw[0]) == pytest.approx(1.014832699, abs=1e-9)
    *_, last = next(project(model, Environment(), Run(1, 2, 400)))
    assert last["growth"][-1, 0] == pytest.approx(1.014832699, abs=1e-9)


def test_density_sums_over_ages_with_the_rates_of_each():
    cycle = {"age": {"oldest": 3, "oldest_survive": False}, "density": {"lambs": "total(breeding * ewe)"}}
    model = population(SHEEP, AGED_SHEEP, {"life_cycle": cycle, "given": {"growth.year_sd": 0.05}}, mesh(points=20))
    first = next(next(project(model, Environment(), RUN, {"lambs": "lambs"}, counts=True)))["lambs"][0, 0]
    assert first == pytest.approx(
        sum(stats.logistic.cdf(-7.88 + 3.11 * model.mesh.sizes - 0.078 * age).mean() for age in range(4))
    )
    assert [step.target for step in model.cycle.transitions if not step.offspring] == ["ewe_1", "ewe_2", "ewe_3"]
    assert_paths_agree(model, 1e-10)
    with pytest.raises(InputError, match="depends on 'age' is used where no one age or stage is meant"):
        model.inputs({"any": model.resolve("recruitment")})
