"""The package as others install it. These are opt-in; see CONTRIBUTING.md."""

import os
import shutil
import sys

import pytest
from workflow_runs import from_conda_forge, in_venv, install, opt_in, run

from vitalaxes.locations import WORKFLOW


@opt_in("install")
@pytest.mark.parametrize("package", [None, f"git+{WORKFLOW.as_uri()}"], ids=["wheel", "git"])
def test_an_installed_copy_runs_a_template_and_a_published_study(tmp_path, package):
    command = install(venv := tmp_path / "My Documents", package)
    (folder := tmp_path / "my study").mkdir()
    run(command, "init", "--template", "class_counts", cwd=folder)
    for target, name in (("study.yaml", "study"), ("hoopoe", "hoopoe")):
        run(command, "run", target, "--config", "scale=smoke", cwd=folder)
        assert (folder / "results" / name / "report.html").is_file()
    assert list(venv.glob("**/site-packages/vitalaxes/_workflow/profiles/slurm/config.yaml"))


@opt_in("versions")
@pytest.mark.parametrize(("python", "resolution"), [("python=3.11", "lowest-direct"), ("python", "highest")])
def test_all_tests_pass_at_the_oldest_and_the_newest_versions(tmp_path, python, resolution):
    prefix = from_conda_forge(tmp_path / "python", python, "uv")
    uv, venv = shutil.which("uv", path=f"{prefix / 'bin'}{os.pathsep}{prefix / 'Library' / 'bin'}"), tmp_path / "venv"
    run("git", "clone", "--quiet", WORKFLOW, clone := tmp_path / "clone")
    run(uv, "venv", "--python", prefix / ("python.exe" if sys.platform == "win32" else "bin/python"), venv)
    pip = [uv, "pip", "install", "--python", in_venv(venv, "python")]
    run(*pip, "--resolution", resolution, "--editable", clone)
    (kept := tmp_path / "kept.txt").write_text(run(uv, "pip", "freeze", "-q", "--exclude-editable", "--python", venv))
    run(*pip, "--constraint", kept, "--editable", f"{clone}[dev]")
    tests = ["-m", "pytest", "--quiet", "--numprocesses", 2, "--dist", "loadfile", "--no-loadscope-reorder"]
    if resolution != "highest":  # old libraries use what their newest dependencies have deprecated
        tests += ["-W", "ignore::DeprecationWarning"]
    print(run(in_venv(venv, "python"), "--version"), kept.read_text())
    print(run(in_venv(venv, "python"), *tests, cwd=clone, env=os.environ | {"VITALAXES_TESTS": ""}))
