"""Which Stan engine a run gets, and what it is told of a CmdStan that cannot work."""

import shutil

import pytest
import yaml
from examples import PERENNIAL, perennial_records
from workflow_runs import Project, posix_only

from vitalaxes.errors import InputError
from vitalaxes.planning.plan import Plan
from vitalaxes.planning.spaces import conda_prefix

pytestmark = posix_only
FIT = "results/sedge/fits/main.nc"


@pytest.fixture
def project(tmp_path, monkeypatch):
    project = Project(tmp_path)
    study = {"format_version": 1, "name": "sedge", **PERENNIAL, "analyses": {"growth": {}}}
    (project.folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    perennial_records(years=8, plants=60).to_csv(project.folder / "plants.csv", index=False)
    monkeypatch.chdir(project.folder)
    return project


@pytest.fixture
def cmdstan(tmp_path, monkeypatch):
    """A mock that has all that is looked for."""
    if not shutil.which("make"):
        pytest.skip("needs make")
    folder = tmp_path / "cmdstan"
    files = {
        "makefile": "CMDSTAN_VERSION := 2.37.0\nprint-CXX:\n\t@echo CXX = true\n",
        "bin/stanc": "#!/bin/sh\n",
        "src/cmdstan/main.cpp": "",
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
        (folder / name).chmod(0o755)
    monkeypatch.setenv("CMDSTAN", str(folder))
    return folder


def plan(engine, **options):
    return Plan({"study": "study.yaml", "stan": {"engine": engine}}, **options)


@pytest.mark.parametrize(
    ("engine", "conda", "ran"),
    [
        ("auto", False, "embedded"),
        ("auto", True, "cmdstan"),
        ("embedded", True, "embedded"),
        ("cmdstan", False, "cmdstan"),
    ],
)
def test_auto_is_cmdstan_only_under_conda_and_the_params_say_which(project, cmdstan, engine, conda, ran):
    (planned := plan(engine, conda=conda)).check_engine()
    job = planned.jobs[FIT]
    assert job.stan.stan.engine == job.stan.engine.split()[0] == ran
    assert job.stan.engine in job.model_dump_json()
    assert len(planned.executables(job)) == (ran == "cmdstan")


@pytest.mark.parametrize(
    ("file", "change", "message"),
    [
        ("makefile", ("2.37.0", "2.33.1"), r"is version 2\.33\.1: install 2\.3"),
        ("makefile", ("= true", "= no-such-compiler"), "needs a C..17 compiler, and 'no-such-compiler' is absent"),
        ("makefile", ("= true", "= false"), "needs a C..17 compiler"),
        ("makefile", None, "none was found at"),
        ("bin/stanc", ("sh\n", "sh\nexit 1"), "no working bin/stanc"),
        ("src/cmdstan/main.cpp", None, "lacks the C.. sources"),
    ],
)
def test_a_cmdstan_that_cannot_work_is_refused_only_where_it_would_run(project, cmdstan, file, change, message):
    path = cmdstan / file
    path.write_text(path.read_text().replace(*change)) if change else path.unlink()
    with pytest.raises(InputError, match=message):
        plan("cmdstan").check_engine()
    plan("auto").check_engine()
    plan("cmdstan", conda=True).check_engine()


@pytest.mark.workflow
def test_the_refusal_comes_before_any_job_and_a_compile_is_a_job_of_its_own(project, cmdstan):
    arguments = ("study.yaml", FIT, "--config", "stan={engine: cmdstan}")
    assert project.would_run(*arguments) == {"compile_stan", "fit"}
    (cmdstan / "bin" / "stanc").unlink()
    output = project.run("run", *arguments, fails=True)
    assert "error: stan.engine is 'cmdstan', but" in output
    assert "Traceback" not in output
    assert not project.results.exists()


def test_environments_are_kept_away_from_a_path_with_a_space(project, tmp_path, monkeypatch):
    monkeypatch.setenv("VITALAXES_CACHE", str(tmp_path / "cache"))
    assert conda_prefix(None) == tmp_path / "cache" / "conda"
    assert conda_prefix(tmp_path / "mine") == tmp_path / "mine"
    with pytest.raises(InputError, match="--conda-prefix"):
        conda_prefix(tmp_path / "my own")
