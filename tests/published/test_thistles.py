import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from workflow_runs import Project

from vitalaxes.inference.posterior import Fit
from vitalaxes.locations import STUDIES
from vitalaxes.published.carduus.standin import standin as carduus_standin
from vitalaxes.published.carlina.records import from_field as carlina_from_field

MIRROR = os.environ.get("VITALAXES_DATA")


@pytest.mark.workflow
def test_both_studies_run_and_one_path_replaces_the_carduus_standin(tmp_path):
    project = Project(tmp_path)
    output = project.run("run", *project.prepare("carduus", "carlina"))
    assert "carduus: STAND-IN DATA" in output
    assert "eryngium:" not in output
    assert pd.read_csv(project.results / "carduus" / "replication.csv")["ours"].notna().all()

    carduus_standin(np.random.default_rng(2))["rosettes"].to_csv(tmp_path / "real.csv", index=False)
    study = (STUDIES / "carduus.yaml").read_text().replace("{file: null}", f"{{file: {tmp_path / 'real.csv'}}}")
    (tmp_path / "carduus.yaml").write_text(study)
    output = project.run("run", tmp_path / "carduus.yaml", "results/carduus/fits/main.nc", "--config", "scale=smoke")
    assert "STAND-IN" not in output
    assert Fit.open(project.results / "carduus/fits/main.nc").stamp.data == "field"


def test_the_carduus_standin_has_2371_rosettes_over_eight_years():
    rows = carduus_standin(np.random.default_rng(1))["rosettes"]
    first_census = (rows["year"] == rows["year"].min()) & (rows["recruit"] == 0)
    assert (first_census.sum() + rows["recruit"].sum(), rows["year"].nunique()) == (2371, 8)


@pytest.mark.skipif(not MIRROR, reason="needs the field data: set VITALAXES_DATA")
def test_carlina_recruits_match_the_printed_counts():
    rows = carlina_from_field({path.name: path for path in (Path(MIRROR) / "carlina").iterdir()})["rosettes"]
    counted = rows.groupby("year")["recruit"].sum(min_count=1).dropna()
    np.testing.assert_allclose(counted, [20, 42, 12, 17, 8, 19, 58, 45, 44, 2, 56, 25, 75, 92, 94, 6], atol=1)
