"""Files that a release wrote must open in every later one. Never regenerate tests/stored; add a folder beside it."""

from pathlib import Path

import pytest

from vitalaxes.inference.posterior import Fit
from vitalaxes.planning.catalogue import StudyFile, load_study
from vitalaxes.planning.integrity import is_damaged
from vitalaxes.population.environment import Environment
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.population.model import Population
from vitalaxes.population.projection import Run
from vitalaxes.results import read_json, read_table

VERSION_1 = Path(__file__).parent / "stored" / "version_1"
VERSION_2 = VERSION_1.with_name("version_2")


@pytest.mark.parametrize("path", sorted(VERSION_1.parent.glob("*/studies/*.yaml")), ids=lambda path: path.stem)
def test_study_files_open(path):
    assert load_study(path).name == path.stem


def test_results_open_whole_and_the_fit_still_projects():
    """From the simulated records of tests/examples.py, at smoke scale."""
    fit, run = Fit.open(VERSION_1 / "main.nc"), read_json(VERSION_1 / "run.json")
    parameters, stamp = read_table(VERSION_1 / "parameters.csv")
    assert stamp == fit.stamp
    means = {key: draws.mean() for key, draws in fit.parameters.values.items()}
    assert parameters.set_index("parameter")["mean"].to_dict() == pytest.approx(means)

    population = Population.build(StudyFile.model_validate(run["study"]), fit.estimate("median", 1))
    stored = read_table(VERSION_1 / "growth.csv")[0].iloc[0]
    assert (
        stored["lower_95"]
        < stochastic_growth(population, Environment(), Run(1, 16, 200, 20)).by_draw[0]
        < stored["upper_95"]
    )
    assert read_json(VERSION_1 / "summary.json")["name"] == run["study"]["name"]


def test_a_smooth_fit_and_sealed_tables_open_whole_and_the_fit_still_projects():
    """From the simulated records of the perennial template, at smoke scale."""
    fit, study = Fit.open(VERSION_2 / "smooth.nc"), StudyFile.model_validate(read_json(VERSION_2 / "run.json")["study"])
    table, stamp = read_table(VERSION_2 / "smooth_fits.csv")
    assert (stamp, table["edf"].tolist()) == (fit.stamp, pytest.approx(fit.table("smooth_fits")["edf"].tolist()))
    assert set(read_table(VERSION_2 / "viability.csv")[0]["site"].dropna()) == set(fit.parameters.fitted_years.sites)
    population = Population.build(study, fit.estimate("mean", 1))
    assert abs(stochastic_growth(population, Environment("kernel"), Run(1, 16, 200, 20)).by_draw[0]) < 0.2


@pytest.mark.parametrize(
    "path", sorted(VERSION_1.parent.glob("*/*.*")), ids=lambda path: f"{path.parent.name}/{path.name}"
)
def test_no_stored_result_is_taken_for_damaged(path):
    assert not is_damaged(path)


def test_a_fit_with_places_opens_whole_and_still_projects():
    """From the simulated records of tests/questions/test_richer_models.py, with a few draws."""
    fit, run = Fit.open(VERSION_2 / "places.nc"), read_json(VERSION_2 / "places.json")
    population = Population.build(StudyFile.model_validate(run["study"]), fit.estimate("mean", 1))
    assert len(population.parameters.places.weights) == 6
    for plot, stored in run["log_growth"].items():
        growth = stochastic_growth(population, Environment(at={"plot": plot}), Run(1, 64, 200, 20))
        assert growth.by_draw[0] == pytest.approx(stored, abs=0.005)
