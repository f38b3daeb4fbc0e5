"""The jobs of a run, without running them."""

import inspect
import subprocess
import sys
from inspect import signature

import pytest
from examples import RELEASED

from vitalaxes.jobs.deferred import load, reference
from vitalaxes.jobs.job import Job
from vitalaxes.locations import STUDIES
from vitalaxes.planning.catalogue import DATASETS, PUBLISHED_STUDIES, QUESTIONS, load_study
from vitalaxes.planning.digest import reached_files
from vitalaxes.planning.plan import Plan
from vitalaxes.planning.sources import Sources


@pytest.mark.parametrize(
    ("settings", "soay", "carlina"),
    [
        ({"scale": "thesis"}, 1500, 15_000),
        ({"scale": "thesis", "counts": {"sampling": {"draws": 700}}}, 700, 700),
        ({"scale": "smoke"}, 100, 100),
    ],
)
def test_a_papers_own_counts_apply_at_thesis_scale_unless_the_user_sets_them(settings, soay, carlina):
    plan = Plan(settings | {"data": "standin"})
    fits = [plan.jobs[f"results/{study}/fits/main.nc"] for study in ("soay", "carlina")]
    assert [job.stan.sampling.draws for job in fits] == [soay, carlina]


@pytest.fixture(scope="module")
def plan():
    """As if every public data set were at hand."""
    studies = [(load_study(STUDIES / f"{entry.name}.yaml"), entry) for entry in PUBLISHED_STUDIES]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Sources, "kind", lambda _, name: "field" if DATASETS[name].tidy else "standin")
        return Plan({}, studies)


def test_every_job_survives_its_json_and_finds_its_function_and_what_it_needs(plan):
    for job in plan.jobs.values():
        again = Job.model_validate_json(job.model_dump_json())
        assert again.model_dump() == job.model_dump()
        inspect.signature(load(again.call.function)).bind(None, **again.call.arguments())
        assert set(job.needs) <= set(plan.jobs)


def test_no_two_jobs_make_one_file_and_every_published_figure_has_its_tables(plan):
    files = [file for study in plan.studies.values() for job in study.all() for file in job.makes]
    assert len(files) == len(set(files))
    for study in plan.studies.values():
        assert [plot for plot in study.plots if plot.name not in ("life_cycle", "kernel")] == study.published.figures


def test_the_targets_of_the_first_release_are_all_there(plan):
    assert set((RELEASED / "targets.txt").read_text().split()) <= set(plan.targets())


def test_only_the_files_behind_the_targets_are_checked_for_damage(plan):
    files = plan.files_behind(["fig_2_5"])
    assert {"results/eryngium/fits/main.nc", "results/downloads/hindle-eryngium/DemographicData.rda"} <= set(files)
    assert not [file for file in files if "soay" in file or "intervals" in file]
    assert set(plan.jobs) <= set(plan.files_behind(["fig_2_5", "all"]))


def test_no_job_runs_a_declaration_and_no_question_runs_a_plot(plan):
    """Or an edit to a caption or a figure would refit."""
    for job in plan.jobs.values():
        names = {file.name for file in reached_files(job)}
        assert not names & {"declaration.py", "catalogue.py"}
        assert job.rule == "figure" or not names & {"figures.py", "style.py"}


def test_planning_imports_none_of_the_heavy_libraries():
    settings = {"data": "standin"}
    code = f"import sys, vitalaxes.planning.plan as p; p.Plan({settings}).jobs; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"matplotlib", "numba", "xarray", "sklearn", "stanli"} & set(modules)


def test_every_option_of_a_figure_is_one_that_its_function_takes():
    for plot in (plot for owner in QUESTIONS + PUBLISHED_STUDIES for plot in owner.figures):
        assert set(plot.options) <= set(signature(load(reference(plot.draw))).parameters), plot.name
