import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from examples import PERENNIAL, SEED, perennial_records, study

from vitalaxes import api
from vitalaxes.errors import InputError
from vitalaxes.locations import WORKFLOW
from vitalaxes.scaffold.examples import example_records
from vitalaxes.scaffold.init import TEMPLATES, write_study
from vitalaxes.workflow.check import describe_study

MIRROR = os.environ.get("VITALAXES_DATA")


def checked(path):
    return "\n".join(describe_study(path))


@pytest.mark.parametrize("template", TEMPLATES)
def test_each_template_passes_check_and_overwrites_nothing(tmp_path, template):
    path = tmp_path / "my: {study}.yaml"
    write_study(path, template)
    assert "Records:" in checked(path)
    assert api.load_study(path).data.simulated
    with pytest.raises(InputError, match="exists already"):
        write_study(path, template)


def test_the_same_plants_are_mapped_from_a_row_a_year_and_from_a_column_a_year(tmp_path):
    rows = example_records("perennial")["records"]
    rows.rename(columns={"height": "Height (cm)", "year": "Census Year"}).to_csv(tmp_path / "long.csv", index=False)
    wide = rows.pivot(index=["plot", "tag"], columns="year", values=["height", "stems"])
    wide.set_axis([f"{name} {year}" for name, year in wide], axis=1).to_csv(tmp_path / "wide.csv")
    summaries = []
    for name in ("long", "wide"):
        write_study(tmp_path / f"{name}.yaml", data=tmp_path / f"{name}.csv")
        lines = checked(tmp_path / f"{name}.yaml").splitlines()
        summaries.append([(line.split(";")[0], line.split("; mean")[1]) for line in lines if " fitted; " in line])
    assert summaries[0] == summaries[1]
    assert len(summaries[0]) == 5


def test_transitions_are_mapped_and_what_cannot_be_guessed_is_marked(tmp_path):
    rows = perennial_records(years=5, plants=40).drop(columns=["quality"])
    rows.to_csv(tmp_path / "a.csv", index=False)
    assert "  not used: rain" in write_study(tmp_path / "a.yaml", data=tmp_path / "a.csv")
    assert "survival: 200 fitted" in checked(tmp_path / "a.yaml")
    rows.drop(columns="recruits").to_csv(tmp_path / "b.csv", index=False)
    assert "TODO" in write_study(tmp_path / "b.yaml", data=tmp_path / "b.csv")[-1]


def test_millimetres_and_metres_give_the_same_growth_through_the_python_interface(tmp_path):
    rows, growth = perennial_records(years=10, plants=100), []
    counts = {"sampling": {"chains": 2, "warmup": 300, "draws": 600, "attempts": 3}}
    for unit in (1, 1000):
        sizes = {key: rows[key] * unit for key in ("size", "next_size", "recruit_size")}
        rows.assign(**sizes).to_csv(tmp_path / "plants.csv", index=False)
        spec = study(
            PERENNIAL,
            {"data": {"tables": {"plants": {"file": str(tmp_path / "plants.csv")}}}, "analyses": {"growth": {}}},
        )
        tree = api.fit(spec, counts=counts, seed=SEED)
        tables = api.project(spec, tree) | api.describe(tree)
        growth.append(tables["growth"].iloc[0])
    # The error of a median is 1.25 SD over the root of the effective draws, of which a converged fit projects 400.
    error = 1.25 * (growth[0]["upper_50"] - growth[0]["lower_50"]) / 1.35 / np.sqrt(400)
    assert abs(growth[0]["log_growth"] - growth[1]["log_growth"]) < 4 * np.sqrt(2) * error
    assert isinstance(tables["parameters"], pd.DataFrame)
    assert api.plot(spec, tables, "growth").axes[0].get_xlabel().startswith("Log stochastic growth")
    with pytest.raises(InputError, match="needs a fit"):
        api.project(spec)


@pytest.mark.skipif(not MIRROR, reason="needs the field data: set VITALAXES_DATA")
@pytest.mark.parametrize(("name", "expected"), [("soay_ewes", "survival: 3"), ("shrikes", "years: 36")])
def test_the_example_studies_read_the_public_files_as_they_are(tmp_path, name, expected):
    content = yaml.safe_load((WORKFLOW / "docs" / "examples" / f"{name}.yaml").read_text())
    for table in content["data"]["tables"].values():
        table["file"] = str(Path(MIRROR) / table["file"])
    (tmp_path / "s.yaml").write_text(yaml.safe_dump(content, sort_keys=False))
    assert expected in checked(tmp_path / "s.yaml")
