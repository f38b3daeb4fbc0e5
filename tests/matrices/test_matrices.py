import json

import numpy as np
import pytest
from examples import SHEEP, population
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from vitalaxes import api
from vitalaxes.cli import app
from vitalaxes.matrices.life_history import LifeHistory
from vitalaxes.matrices.ordination import Components, impute
from vitalaxes.matrices.spectrum import Spectrum
from vitalaxes.population.plain import average_kernel

TEASEL = np.array(
    [
        [0, 0, 0, 0, 0, 322.388],
        [0.966, 0, 0, 0, 0, 0],
        [0.013, 0.010, 0.125, 0, 0, 3.488],
        [0.007, 0, 0.125, 0.238, 0, 30.17],
        [0.008, 0, 0.038, 0.245, 0.167, 0.862],
        [0, 0, 0, 0.023, 0.75, 0],
    ]
)
RAGE = np.array(
    [
        [0.1, 0, 0, 0, 0],
        [0.05, 0.12, 0.1, 0, 0],
        [0, 0.35, 0.12, 0.23, 0.12],
        [0, 0.03, 0.28, 0.52, 0.1],
        [0, 0, 0.16, 0.11, 0.17],
    ]
)


def top_row(*offspring):
    return np.outer(np.eye(len(offspring))[0], offspring)


def test_teasel_of_popbio():
    history = LifeHistory(TEASEL * (np.arange(6) < 5), TEASEL * (np.arange(6) == 5))
    found = history.growth, history.net_reproductive_rate, history.spectrum.damping_ratio
    assert found == pytest.approx((2.33400590, 14.37900046, 1.315315), rel=1e-6)


def test_the_example_of_rage():
    fecundity = top_row(0, 0, 17.9, 45.6, 0)
    values = api.life_history(RAGE, fecundity, start=np.eye(5)[1])["value"]
    keys = ["net_reproductive_rate", "generation_time", "life_expectancy", "age_at_maturity", "chance_of_maturing"]
    assert values[keys].tolist() == pytest.approx([1.852091, 5.394253, 2.509116, 2.136364, 0.4318182], rel=1e-6)


def test_the_sheep_of_ellner_childs_and_rees():
    survival, fecundity = (average_kernel(population(SHEEP), offspring=offspring) for offspring in (False, True))
    history = LifeHistory(survival, fecundity)
    found = (
        history.net_reproductive_rate,
        history.generation_time,
        history.mean_age_of_parents,
        history.spectrum.damping_ratio,
    )
    assert found == pytest.approx((1.26401232, 11.680511, 10.802638, 2.096569), rel=1e-6)
    assert (history.spectrum.elasticity * fecundity / (survival + fecundity)).sum() == pytest.approx(
        0.09256998, rel=1e-6
    )
    reduced = api.reduce_kernel(survival + fecundity, np.arange(100) // 25)
    assert (reduced.shape, np.abs(np.linalg.eigvals(reduced)).max()) == ((4, 4), pytest.approx(1.020260806))


def test_a_stage_in_which_no_one_dies_is_named():
    row = api.life_history([[0, 0], [0.5, 1]], top_row(0, 1)).loc["life_expectancy"]
    assert row.tolist() == [np.inf, "no one dies in stage 2"]


def test_survivorship_from_the_first_stage_and_the_second():
    survival = np.diag([0.5, 0.4, 0.3], -1)
    for stage, expected in enumerate([[1, 0.5, 0.2, 0.06, 0], [1, 0.4, 0.12, 0]]):
        assert LifeHistory(survival, top_row(0, 0, 1, 1), np.eye(4)[stage]).survivorship[
            : len(expected)
        ] == pytest.approx(expected)


def test_maturity_that_cannot_be_reached_has_chance_zero_and_no_age():
    table = api.life_history(np.diag([0.5, 0.9]), top_row(0, 2))
    assert table.loc["chance_of_maturing", "value"] == 0
    assert np.isnan(table.loc["age_at_maturity", "value"])
    assert table.loc["age_at_maturity", "reason"] == "no mature stage can be reached"


@pytest.mark.parametrize("ages", [1, 10, 100])
def test_constant_survival_and_fecundity_have_closed_forms_whatever_the_cut(ages):
    survival = np.diag(np.full(ages - 1, 0.9), -1)
    survival[-1, -1] = 0.9
    history = LifeHistory(survival, top_row(*[0.1] * ages))
    assert history.survivorship_entropy == pytest.approx(-0.9 * np.log(0.9) / 0.1)
    assert history.iteroparity == pytest.approx(-np.log(0.1) - 9 * np.log(0.9))
    assert (history.generation_time, history.mean_reproduction, history.life_after_maturity) == pytest.approx(
        (10, 0.1, 10)
    )
    assert (history.reproduction_gini, history.mortality_sd) == pytest.approx((0, 0), abs=2e-3)


def test_progression_and_retrogression_are_shares_of_the_survivors():
    history = LifeHistory(np.array([[0.2, 0.1], [0.2, 0.7]]), top_row(0, 1.2))  # growth 1.09...
    stable = np.array([1.3, history.growth - 0.2]) / (1.1 + history.growth)
    assert (history.progression, history.retrogression) == pytest.approx((0.5 * stable[0], 0.125 * stable[1]))


@given(st.integers(0, 10_000), st.integers(1, 7), st.floats(0.1, 1))
def test_any_sparse_life_cycle_gives_values_or_reasons(seed, stages, filled):
    rng = np.random.default_rng(seed)
    survival, fecundity = rng.random((2, stages, stages)) * (rng.random((2, stages, stages)) < filled)
    survival = survival / np.maximum(survival.sum(axis=0), 1)
    table = api.life_history(survival, fecundity)
    values = table["value"]
    assert ((table["reason"] == "") == np.isfinite(values)).all()
    if np.isfinite(values["net_reproductive_rate"]) and abs(values["growth"] - 1) > 1e-9:
        assert (values["net_reproductive_rate"] > 1) == (values["growth"] > 1)
    if np.isfinite(values["inertia_upper"]):
        elasticity = Spectrum(survival + fecundity).elasticity
        assert (elasticity.min() >= 0, elasticity.sum()) == (True, pytest.approx(1))


def test_transients_match_plain_projection():
    survival, fecundity = TEASEL * (np.arange(6) < 5), TEASEL * (np.arange(6) == 5)
    totals = np.array([np.linalg.matrix_power(TEASEL / 2.3340059, t).sum(axis=0) for t in range(1, 120)])
    keys = [
        "reactivity",
        "maximum_amplification",
        "inertia_upper",
        "first_step_attenuation",
        "maximum_attenuation",
        "inertia_lower",
    ]
    start = np.array([5, 0, 1, 0, 2, 0.0])
    for given_start, own in ((None, totals), (start, totals @ start[:, None] / 8)):
        expected = [extreme(part) for extreme in (np.max, np.min) for part in (own[0], own, own[-1])]
        assert api.life_history(survival, fecundity, given_start)["value"][keys].tolist() == pytest.approx(
            expected, rel=1e-5
        )


def test_gaps_in_a_table_of_rank_two_are_filled_and_its_axes_are_those_of_scikit_learn():
    from sklearn.decomposition import PCA

    rng = np.random.default_rng(1)
    table = rng.normal(size=(60, 2)) @ rng.normal(size=(2, 6))
    assert impute(np.where(rng.random(table.shape) < 0.05, np.nan, table)) == pytest.approx(table, abs=0.02)
    theirs = PCA(2).fit((table - table.mean(axis=0)) / table.std(axis=0))
    ours = Components.of(table, theirs.components_.T)
    assert [*ours.shares, *ours.rotation.ravel()] == pytest.approx(
        [*theirs.explained_variance_ratio_, *theirs.components_.T.ravel()]
    )


def command(folder, *texts, fails=False):
    for number, text in enumerate(texts):
        (folder / f"{number}.csv").write_text(text)
    result = CliRunner().invoke(app, ["matrix", *(str(folder / f"{n}.csv") for n in range(len(texts))), "--json"])
    assert result.exit_code == fails, result.output
    return result.output if fails else json.loads(result.output)


@pytest.mark.parametrize(
    "text",
    [
        "0,2\n0.5,0.75\n",
        "0 2\n0.5   0.75",
        "young;old\n0;2\n0,5;0,75\n",
        ",young,old\nyoung,0,2\nold,0.5,0.75\n",
        "stage,young,old\nold,0.5,0.75\nyoung,0,2\n",
        "young,old\nyoung,0,2\nold,0.5,0.75\n",
        "My matrix\n\n,1,2\n1,0,2\n2,0.5,0.75\n",
        "young,0,2\nold,0.5,0.75\n",
    ],
)
def test_a_matrix_reads_the_same_with_or_without_labels(tmp_path, text):
    result = command(tmp_path, text)
    growth = (0.75 + np.sqrt(0.75**2 + 4)) / 2
    assert [result[key] for key in ("lambda", "reactivity", "damping_ratio")] == pytest.approx(
        [growth, 2.75 / growth, growth**2]
    )
    assert result["elasticity"][0][0] == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,2\n-0.5,1\n", "line 2, column 1: '-0.5' is negative"),
        ("0,2\n0.5,\n", "line 2, column 2: is blank"),
        ("0,2\n0.5,NA\n", "line 2, column 2: 'NA' is not a number"),
        ("0,2,1\n0.5,1,1\n", "must be square"),
        ("", "has no numbers"),
    ],
)
def test_a_bad_matrix_is_named(tmp_path, text, message):
    assert message in command(tmp_path, text, fails=True)


def test_periodic_and_reducible_matrices_get_the_right_growth_and_a_note(tmp_path):
    periodic = command(tmp_path, "0,0,16\n0.5,0,0\n0,1,0\n")
    assert (periodic["lambda"], periodic["damping_ratio"]) == pytest.approx((2, 1))
    assert np.array(periodic["elasticity"]) == pytest.approx(np.roll(np.eye(3), 1, axis=0) / 3)
    assert "every 3 steps" in periodic["notes"][0]
    reducible = command(tmp_path, "1.2,0\n0.3,0.5\n")
    assert np.array(reducible["elasticity"]) == pytest.approx(np.diag([1, 0]))
    assert "reducible" in reducible["notes"][0]
    assert command(tmp_path, "0,0\n0.5,0\n")["elasticity"] is None


def test_matrices_that_differ_by_a_factor_grow_at_the_mean_of_the_logs(tmp_path):
    result = command(tmp_path, "a,b\n0.5,1\n0.5,0\n", "b,a\n0,2\n4,2\n")
    assert result["lambda"] == pytest.approx(2.5)
    assert abs(result["log_lambda_s"] - np.log(2)) < 4 * result["log_lambda_s_se"] < 0.01
