import re

import pandas as pd
import pytest
from workflow_runs import Project


@pytest.mark.workflow
def test_the_study_runs_and_more_replicates_reuse_those_done(tmp_path):
    project = Project(tmp_path)
    output = project.run("run", *project.prepare("simulation"))
    assert "simulation: NOT CONVERGED: 36 of 36 fits" in output.splitlines()[-2]
    fits = pd.read_csv(project.results / "simulation" / "tables" / "simulation_fits.csv")
    assert fits.groupby(["variant", "years", "structure"]).size().tolist() == [2] * 18
    assert set(fits["data"]) == {"simulated"}
    assert fits["truth"].nunique() == 4

    project.adopt("simulation", "--configfile", "config.yaml")
    more = project.run("run", "simulation", "-n", "--config", "scale=smoke", "counts={simulation: {replicates: 3}}")
    assert set(re.findall(r"rule question_simulation_replicates_(\w+)_(\d+):", more)) == {
        ("main", "1"),
        ("complex", "1"),
    }
