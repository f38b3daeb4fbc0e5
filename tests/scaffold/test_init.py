from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml
from examples import PERENNIAL, SEED, perennial_records, study
from printed import checked, fitted_rows, table_of

from vitalaxes import api
from vitalaxes.errors import InputError
from vitalaxes.inference.fit import fitter_for
from vitalaxes.planning.catalogue import StudyFile
from vitalaxes.planning.check import read_own_files
from vitalaxes.population.environment import Environment
from vitalaxes.population.mesh_choice import choose_mesh
from vitalaxes.population.model import Population
from vitalaxes.population.plain import average_kernel
from vitalaxes.records.fitted.observations import gather
from vitalaxes.scaffold.examples import example_records
from vitalaxes.scaffold.init import TEMPLATES, write_study
from vitalaxes.spec.base import merged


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
        summaries.append(fitted_rows(tmp_path / f"{name}.yaml"))
    assert summaries[0] == summaries[1]
    assert len(summaries[0]) == 5


def test_transitions_are_mapped_and_what_cannot_be_guessed_is_marked(tmp_path):
    rows = perennial_records(years=5, plants=40).drop(columns=["quality"])
    rows.to_csv(tmp_path / "a.csv", index=False)
    assert "  not used: rain" in write_study(tmp_path / "a.yaml", data=tmp_path / "a.csv")
    assert fitted_rows(tmp_path / "a.yaml")["survival"][0] == "200"
    rows.drop(columns="recruits").to_csv(tmp_path / "b.csv", index=False)
    assert "no count of offspring" in write_study(tmp_path / "b.yaml", data=tmp_path / "b.csv")[-1]
    rows.drop(columns="recruit_size").to_csv(tmp_path / "c.csv", index=False)
    assert "TODO" in write_study(tmp_path / "c.yaml", data=tmp_path / "c.csv")[-1]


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
        tables = api.project(spec, tree, counts={"projection": {"years": 150, "burn_in": 50}}) | api.describe(tree)
        growth.append(tables["growth"].iloc[0])
    # The error of a median is 1.25 SD over the root of the effective draws, of which a converged fit projects 400.
    error = 1.25 * (growth[0]["upper_50"] - growth[0]["lower_50"]) / 1.35 / np.sqrt(400)
    assert abs(growth[0]["log_growth"] - growth[1]["log_growth"]) < 4 * np.sqrt(2) * error
    assert isinstance(tables["parameters"], pd.DataFrame)
    assert api.plot(spec, tables, "growth").axes[0].get_xlabel() == "Growth a year"
    with pytest.raises(InputError, match="needs a fit"):
        api.project(spec)


def test_a_file_that_is_no_census_still_gets_a_study_file_whose_gaps_check_lists(tmp_path):
    (tmp_path / "a.csv").write_text("when,what\nspring,3\nsummer,4\n")
    write_study(tmp_path / "a.yaml", data=tmp_path / "a.csv")
    with pytest.raises(InputError, match=r"(?s)records.year: TODO: .*when, what.*records.id: TODO.*columns.size: TODO"):
        checked(tmp_path / "a.yaml")


def test_one_bad_cell_leaves_the_size_mapped_and_is_named(tmp_path):
    rows = example_records("perennial")["records"].astype({"height": object})
    rows.iloc[3, rows.columns.get_loc("height")] = "12 cm"
    rows.to_csv(tmp_path / "a.csv", index=False)
    assert "line 5, column 'height': '12 cm' is not a number" in "".join(
        write_study(tmp_path / "a.yaml", data=tmp_path / "a.csv")
    )
    with pytest.raises(InputError, match="line 5, column 'height'"):
        checked(tmp_path / "a.yaml")


def test_columns_with_foreign_names_and_a_flag_for_death_are_told_by_their_values(tmp_path):
    rows = example_records("perennial")["records"]
    rows.to_csv(tmp_path / "plain.csv", index=False)
    foreign = {"anno": rows["year"], "pianta": rows["plot"] + rows["tag"].astype(str), "altezza": rows["height"]}
    pd.DataFrame(foreign | {"mortality": (rows["status"] == "dead") * 1}).to_csv(tmp_path / "foreign.csv", index=False)
    survival = []
    for name in ("plain", "foreign"):
        write_study(tmp_path / f"{name}.yaml", data=tmp_path / f"{name}.csv")
        others = [row for row in table_of(tmp_path / f"{name}.yaml", "Other rows") if row[0] == "survival"]
        survival.append((fitted_rows(tmp_path / f"{name}.yaml")["survival"], others))
    assert survival[0] == survival[1]


def test_recruits_of_one_nominal_size_are_given_it_and_need_no_fine_mesh(tmp_path):
    rows = example_records("perennial")["records"]
    first = (rows["year"] == rows.groupby(["plot", "tag"])["year"].transform("min")) & (rows["year"] > 2010)
    rows.assign(height=rows["height"].mask(first, 4.0)).to_csv(tmp_path / "a.csv", index=False)
    write_study(tmp_path / "a.yaml", data=tmp_path / "a.csv")
    spec = api.load_study(tmp_path / "a.yaml")
    assert spec.given["recruit_size.intercept"] == pytest.approx(np.log(4))
    model = Population.build(spec, fitter_for(spec.rate_model(), gather(spec, read_own_files(spec))).rough().parameters)
    loose = merged(spec.model_dump(mode="json"), {"life_cycle": {"mesh": {"tolerance": 1e-3}}})
    model = replace(model, study=StudyFile.model_validate(loose))
    chosen = choose_mesh(model, Environment(), 1).mesh
    resolved = replace(chosen, points=1500, blurred=())
    growth = [np.abs(np.linalg.eigvals(average_kernel(replace(model, mesh=own)))).max() for own in (chosen, resolved)]
    assert chosen.points < 60
    assert growth[0] == pytest.approx(growth[1], abs=1.5e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"name": "report"}, "is taken by the workflow"),
        ({"life_cycle": {"constants": {"harvest": 2}, "derived": {"left": "1 - harvest"}}}, "negative"),
        ({"analyses": {"viability": {"by_site": True}}}, "needs a REML fit with sites"),
        ({"analyses": {"life_history": {"breeding": ["survival"]}}}, "not a factor of a state's offspring"),
    ],
)
def test_check_refuses_what_a_run_would(tmp_path, change, message):
    write_study(tmp_path / "a.yaml", "perennial")
    content = merged(yaml.safe_load((tmp_path / "a.yaml").read_text()), change)
    if "life_cycle" in change:
        content["life_cycle"]["transitions"][0]["rate"] = "survival * left"
    (tmp_path / "a.yaml").write_text(yaml.safe_dump(content, sort_keys=False))
    with pytest.raises(InputError, match=message):
        checked(tmp_path / "a.yaml")


def test_a_stray_word_among_stages_is_named(tmp_path):
    rows = example_records("stages")["records"].reset_index(drop=True)
    rows.assign(stage=rows["stage"].mask(rows.index == 3, "juvenil")).to_csv(tmp_path / "a.csv", index=False)
    assert any(
        "Only 1 rows have the stage 'juvenil'" in line
        for line in write_study(tmp_path / "a.yaml", data=tmp_path / "a.csv")
    )
    rows.assign(stage=rows["stage"].mask(rows.index == 3, "juvenile?")).to_csv(tmp_path / "b.csv", index=False)
    with pytest.raises(InputError, match="are too alike"):
        write_study(tmp_path / "b.yaml", data=tmp_path / "b.csv")


def test_censuses_every_third_year_get_their_step_and_only_the_questions_that_allow_it(tmp_path):
    rows = example_records("perennial")["records"]
    rows.assign(year=3 * rows["year"] - 4050).to_csv(tmp_path / "a.csv", index=False)
    write_study(tmp_path / "a.yaml", data=tmp_path / "a.csv")
    spec = api.load_study(tmp_path / "a.yaml")
    assert (spec.step, spec.analyses.viability.years, spec.analyses.life_history) == (3, 48, None)
    assert "survival" in fitted_rows(tmp_path / "a.yaml")


def test_dates_and_spans_are_mapped_as_the_years_that_they_stand_for(tmp_path):
    rows, summaries = example_records("perennial")["records"], []
    forms = {
        "year": rows["year"],
        "census date": [f"{year}-06-{10 + year % 9}" for year in rows["year"]],
        "season": [f"{year}-{(year + 1) % 100}" for year in rows["year"]],
    }
    for name, column in forms.items():
        rows.drop(columns="year").assign(**{name: column}).to_csv(tmp_path / f"{name}.csv", index=False)
        write_study(tmp_path / f"{name}.yaml", data=tmp_path / f"{name}.csv")
        fitted, others = fitted_rows(tmp_path / f"{name}.yaml"), table_of(tmp_path / f"{name}.yaml", "Other rows")
        summaries.append((fitted, [row for row in others if row[0] in fitted]))
    assert summaries[0] == summaries[1] == summaries[2]
    assert len(summaries[0][0]) == 5
