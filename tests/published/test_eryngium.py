import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from workflow_runs import Project

from vitalaxes.published.eryngium.records import from_field, standin
from vitalaxes.report.replication import COLUMNS

MIRROR = os.environ.get("VITALAXES_DATA")
needs_field_data = pytest.mark.skipif(not MIRROR, reason="needs the field data: set VITALAXES_DATA")


@pytest.fixture(scope="module")
def offline(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("offline"))
    project.arguments = project.prepare("eryngium")
    project.output = project.run("run", *project.arguments)
    return project


@pytest.mark.workflow
def test_without_data_or_network_the_study_finishes_on_a_labelled_standin(offline):
    assert offline.output.count("eryngium: STAND-IN DATA") == 2
    folder = offline.results / "eryngium"
    assert {kind for path in (folder / "tables").iterdir() for kind in pd.read_csv(path)["data"]} == {"standin"}
    claims = pd.read_csv(folder / "replication.csv")
    assert (list(claims), len(claims), set(claims["verdict"])) == (COLUMNS, 7, {"not_testable"})
    assert "STAND-IN DATA" in (folder / "report.html").read_text()
    assert len(list((folder / "figures").glob("fig_2_*.pdf"))) == 13
    assert offline.would_run("fig_2_6", *offline.arguments[1:]) == set()


@needs_field_data
@pytest.mark.workflow
def test_standin_results_are_rebuilt_when_field_data_appears(offline):
    offline.adopt("results/records/eryngium", *offline.arguments[1:])
    assert {"download", "records", "fit", "figure", "study_report"} <= offline.would_run(
        *offline.arguments, VITALAXES_DATA=MIRROR
    )


@needs_field_data
def test_the_field_records_match_the_thesis_and_the_standin_has_their_form():
    tables = from_field({path.name: path for path in (Path(MIRROR) / "hindle-eryngium").iterdir()})
    censuses = tables["censuses"].query("site == 85 and 1990 <= year <= 2007")
    # Hindle (2017), appendices A2 and A5.
    assert censuses["time_since_fire"].tolist() == list(range(4, 22))
    assert (round(censuses["recruits"].mean()), censuses["recruits"].max()) == (12, 94)
    simulated = standin(np.random.default_rng(1))
    assert {key: set(table) for key, table in simulated.items()} == {key: set(table) for key, table in tables.items()}
