"""Files that a release wrote must open in every later one. Never regenerate tests/stored; add a folder beside it."""

from pathlib import Path

import pytest

from vitalaxes.analysis.growth import stochastic_growth
from vitalaxes.inference.posterior import Fit
from vitalaxes.population.environment import Environment
from vitalaxes.population.model import Population
from vitalaxes.population.projection import Run
from vitalaxes.results import read_json, read_table
from vitalaxes.spec.study import Study, load_study

VERSION_1 = Path(__file__).parent / "stored" / "version_1"


@pytest.mark.parametrize("path", sorted((VERSION_1 / "studies").glob("*.yaml")), ids=lambda path: path.stem)
def test_study_files_open(path):
    assert load_study(path).name == path.stem


def test_results_open_whole_and_the_fit_still_projects():
    """From the simulated records of tests/examples.py, at smoke scale."""
    fit, run = Fit.open(VERSION_1 / "main.nc"), read_json(VERSION_1 / "run.json")
    parameters, stamp = read_table(VERSION_1 / "parameters.csv")
    assert stamp == fit.stamp
    means = {key: draws.mean() for key, draws in fit.parameters.values.items()}
    assert parameters.set_index("parameter")["mean"].to_dict() == pytest.approx(means)

    population = Population.build(Study.model_validate(run["study"]), fit.estimate("median", 1))
    stored = read_table(VERSION_1 / "growth.csv")[0].iloc[0]
    assert (
        stored["lower_95"]
        < stochastic_growth(population, Environment(), Run(1, 16, 200, 20)).by_draw[0]
        < stored["upper_95"]
    )
    assert read_json(VERSION_1 / "summary.json")["name"] == run["study"]["name"]
