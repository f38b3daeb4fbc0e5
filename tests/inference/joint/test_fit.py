import json

import arviz_stats
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from examples import PERENNIAL, PERENNIAL_TRUTH, SEED, census_of, perennial_records, study

from vitalaxes.errors import InputError
from vitalaxes.inference.fit import fit_rates
from vitalaxes.inference.joint.fit import recover_axes
from vitalaxes.inference.labelling import DRAWS
from vitalaxes.inference.posterior import Fit, rounded
from vitalaxes.inference.settings import FitSettings
from vitalaxes.inference.stan.diagnostics import diagnose, judge
from vitalaxes.questions.vital_rates import computation as fit_summaries
from vitalaxes.questions.vital_rates.predictive_checks import predictive_checks
from vitalaxes.rates.parameters import Parameters
from vitalaxes.spec.config import Sampling, Stan

SPEC, ROWS = study(PERENNIAL), perennial_records(years=40)
EMBEDDED = Stan(engine="embedded")


def quick_fit(rows=ROWS, threads=1, attempts=1):
    sampling = Sampling(chains=4, warmup=60, draws=20, attempts=attempts)
    return fit_rates(
        SPEC.rate_model(), census_of(SPEC, rows), FitSettings(SEED, sampling, EMBEDDED, threads, name="main")
    )


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    path = tmp_path_factory.mktemp("fit") / "main.nc"
    fit_rates(
        SPEC.rate_model(),
        census_of(SPEC, ROWS),
        FitSettings(SEED, Sampling(warmup=400, draws=600), EMBEDDED, threads=2),
    ).save(path)
    return Fit.open(path)


def test_known_parameters_and_axis_are_recovered(fit):
    assert fit.verdict.problems == []
    for key, truth in PERENNIAL_TRUTH.items():
        draws = fit.parameters[key]
        assert abs(draws.mean() - truth) < 3.3 * draws.std() < 1.1, key
    assert np.corrcoef(fit.pooled("axis_value").mean(axis=0)[0], ROWS.groupby("year")["quality"].first())[0, 1] > 0.85


def test_arviz_reads_the_fit_and_agrees_on_its_diagnostics(fit):
    ess = arviz_stats.ess(fit.tree, var_names=["survival.size"])["survival.size"]
    assert fit.tree["diagnostics"]["ess_bulk"].sel(quantity="survival.size") == pytest.approx(float(ess))
    assert fit.tree.attrs["engine"].startswith("embedded")


def test_a_95_column_holds_the_equal_tailed_quantiles(fit):
    row = pd.DataFrame(fit_summaries.parameters(fit)).set_index("parameter").loc["survival.year_sd"]
    assert [row["lower_95"], row["upper_95"]] == list(np.quantile(fit.pooled("survival.year_sd"), [0.025, 0.975]))


def test_stored_noise_rebuilds_the_year_effects(fit):
    draws = fit.parameters
    axis = draws["quality.rain"][:, None] * draws.fitted_years.covariates["rain"] + draws.fitted_years.noise["quality"]
    rebuilt = draws["growth.loading.quality"][:, None] * axis + draws.fitted_years.noise["growth"]
    np.testing.assert_allclose(rebuilt, fit.pooled("year_effect")[:, 1], atol=1e-12)


def test_rescaling_multiplies_only_the_loadings(fit):
    mean, rescaled = fit.estimate("mean", 1), fit.estimate("rescaled_mean", 1)
    sd = fit.tree["posterior"]["axis_value"].mean(["chain", "draw"]).std(ddof=1).item()
    for key in mean.values:
        assert rescaled[key] == pytest.approx(mean[key] * (sd if ".loading." in key else 1))


def test_variance_shares_cover_the_truth(fit):
    rain = ROWS.groupby("year")["rain"].first().var()
    for row in fit_summaries.variance_shares(fit):
        loading, sd = (PERENNIAL_TRUTH[f"{row['rate']}.{part}"] for part in ("loading.quality", "year_sd"))
        driven = (0.8 * loading) ** 2 * rain
        truth = (driven + loading**2 * (row["explained_by"] == "axes")) / (driven + loading**2 + sd**2)
        assert abs(row["median"] - truth) < 0.8 * (row["upper_95"] - row["lower_95"]) < 0.5


def test_predictive_checks_pass_a_true_model_and_catch_a_false_one(fit):
    def outside(rows):
        checks = predictive_checks(fit, census_of(SPEC, rows), 200, np.random.default_rng(1))
        return (~checks["share_above"].between(0.005, 0.995)).groupby([checks["rate"], checks["check"]]).mean()

    assert outside(ROWS).max() < 0.15
    assert outside(ROWS.assign(next_size=ROWS["next_size"] + 0.3 * (ROWS["size"] - 2) ** 2))["growth", "size"] > 0.3


def test_a_failing_fit_is_retried_more_strictly_and_then_stamped():
    failed = quick_fit(perennial_records(years=4, plants=30), attempts=2)
    first, second = json.loads(failed.tree.attrs["attempts"])
    diverged = any("divergences" in text for text in first["problems"])
    assert (second["acceptance"] > first["acceptance"], second["thin"] > first["thin"]) == (diverged, not diverged)
    assert failed.stamp.warnings()[0].startswith("NOT CONVERGED: main (")


def test_yearly_draws_keep_six_digits_and_parameters_keep_all():
    rng = np.random.default_rng(0)
    years = np.append(rng.normal(size=59) * 10.0 ** rng.integers(-9, 9, 59), 0).reshape(2, 10, 3)
    whole = xr.Dataset(
        {"slope": (DRAWS, rng.normal(size=(2, 10))), "effect": ((*DRAWS, "year"), years, {"derived": 1})}
    )
    short = rounded(whole)
    xr.testing.assert_identical(short["slope"], whole["slope"])
    np.testing.assert_allclose(short["effect"], years, rtol=1e-6)
    assert not (short["effect"].to_numpy().view(np.uint64) % 2**32).any()
    coarse = rounded(whole.rename(effect="year_effect", year="rate"))["year_effect"]
    np.testing.assert_allclose(coarse, years, rtol=1 / 4000)
    assert not (coarse.to_numpy().view(np.uint64) % 2**40).any()
    assert short["effect"].attrs == {"derived": 1}


def test_draws_do_not_depend_on_threads():
    rows = perennial_records(years=4, plants=30)
    xr.testing.assert_identical(*(quick_fit(rows, threads).tree["posterior"].to_dataset() for threads in (1, 2)))


def test_each_failure_of_a_sampler_is_caught():
    rng, dimensions = np.random.default_rng(0), ("chain", "draw")
    good = rng.normal(size=(4, 500))

    def problems(draws=good, energy=good, diverging=good > 9):
        statistics = xr.Dataset({"energy": (dimensions, energy), "diverging": (dimensions, diverging)})
        return " ".join(
            judge(diagnose(xr.Dataset({"ok": (dimensions, good), "x": (dimensions, draws)}), statistics)).problems
        )

    assert problems() == ""
    assert "R-hat" in problems(draws=good + np.arange(4)[:, None])
    assert "R-hat nan" in problems(draws=good * np.nan)
    assert "bulk ESS" in problems(draws=np.repeat(good[:, :25], 20, axis=1))
    assert problems(diverging=good == good.max()) == "1 divergences"
    assert "E-BFMI" in problems(energy=good.cumsum(axis=1))


def test_axes_are_drawn_from_their_exact_conditional_distribution():
    draws, effects = 50_000, np.array([0.9, 0.05, -0.6])
    values = Parameters({key: np.full(draws, value) for key, value in PERENNIAL_TRUTH.items()})
    axis = recover_axes(
        SPEC,
        {"rain": np.array([2.0])},
        values,
        np.tile(effects[:, None], (draws, 1, 1)),
        np.random.default_rng(1),
    )
    loadings, sds = np.array([0.6, 0.1, -0.3]), np.array([0.4, 0.07, 0.25])
    variance = 1 / (1 + np.sum((loadings / sds) ** 2))
    assert axis.mean() == pytest.approx(variance * (0.8 * 2 + np.sum(loadings * effects / sds**2)), abs=0.01)
    assert axis.var() == pytest.approx(variance, rel=0.03)


def test_a_truncated_file_is_not_taken_for_a_fit(fit, tmp_path):
    fit.save(tmp_path / "cut.nc")
    (tmp_path / "cut.nc").write_bytes((tmp_path / "cut.nc").read_bytes()[:5000])
    with pytest.raises(InputError, match=r"cut\.nc: cannot be read as a fit"):
        Fit.open(tmp_path / "cut.nc")
