"""Integrated models, public data sets and cross-validation. tests/released has the rest of the interface."""

import pandas as pd
import pytest
from examples import ANNUAL, PERENNIAL, perennial_records, short_chains, study
from workflow_runs import FEWEST, Project, cut_samplers_short

from vitalaxes import api
from vitalaxes.planning.in_memory import as_if_read

CONFIG = {"scale": "smoke", "counts": FEWEST, "data": "standin"}


def assert_as_written(tables, folder):
    for name, table in tables.items():
        written = pd.read_csv(folder / "tables" / f"{name}.csv").drop(columns="checksum")
        pd.testing.assert_frame_equal(as_if_read(table), written, check_dtype=False, rtol=1e-7)


def test_an_integrated_model_of_a_public_data_set_gives_the_tables_of_a_run(tmp_path, monkeypatch):
    cut_samplers_short(monkeypatch)
    hoopoe = api.load_study("hoopoe")
    with short_chains(), pytest.warns(RuntimeWarning, match="STAND-IN DATA"):
        fit = api.fit(hoopoe, **CONFIG)
        tables = api.ask(hoopoe, "integrated", fit, **CONFIG) | api.trust(hoopoe, fit, **CONFIG)
    assert {"forecast", "integrated_records", "trust"} <= set(tables)
    assert api.plot(hoopoe, tables, "forecast").get_suptitle().startswith("STAND-IN DATA")
    project = Project(tmp_path)
    project.prepare(*(f"results/hoopoe/tables/{name}.csv" for name in tables), **CONFIG)
    assert_as_written(tables, project.results / "hoopoe")


def test_cross_validation_makes_the_fits_that_it_lacks_and_refuses_a_stale_one(tmp_path):
    perennial_records(years=6, plants=40).to_csv(tmp_path / "plants.csv", index=False)
    files = {"data": {"tables": {"plants": {"file": str(tmp_path / "plants.csv")}}}}
    plain = {"year_effects": {"structure": "independent", "axes": None}}
    sedge = study(PERENNIAL, files, {"variants": {"plain": plain}, "cross_validate": ["main", "plain"]})
    with short_chains():
        fit = api.fit(sedge, **CONFIG)
    with pytest.warns(RuntimeWarning, match="NOT CONVERGED: .*plain"):
        tables = api.ask(sedge, "model_comparison", fit, **CONFIG)
    assert tables["cross_validation"].groupby("variant").size().to_dict() == {"main": 6, "plain": 6}
    assert tables["model_comparison"]["deviance"][0] == 0
    with pytest.raises(api.InputError, match="not of the study as it is now"):
        api.ask(study(PERENNIAL, files, plain), "vital_rates", fit)
    with pytest.raises(
        api.InputError, match="does not ask 'growth'; choose from: life_cycle, model_comparison, trust, vital_rates"
    ):
        api.ask(sedge, "growth", fit)


def test_growth_from_given_values_is_not_called_converged():
    annual = study(ANNUAL, {"analyses": {"growth": {}}})
    tables = api.ask(annual, "growth", scale="smoke")
    assert tables["growth"]["fit"].tolist() == ["not fitted"]
    assert "NOT CONVERGED" not in api.plot(annual, tables, "growth").get_suptitle()
