"""The rules' environments. Running in them is opt-in; see CONTRIBUTING.md."""

import ast
import json
import os
import re
import sys
import tomllib
from importlib.metadata import packages_distributions

import arviz_stats
import numpy as np
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from workflow_runs import from_conda_forge, install, opt_in, posix_only, run

from vitalaxes.fingerprints import imported_files, imports_of
from vitalaxes.inference.posterior import Fit
from vitalaxes.locations import ENVS, SCRIPTS, WORKFLOW
from vitalaxes.planning.catalogue import DATASETS
from vitalaxes.planning.digest import reached_files
from vitalaxes.planning.plan import Plan
from vitalaxes.planning.software import CONDA_NAMES, conda_versions
from vitalaxes.planning.sources import Sources
from vitalaxes.spec.base import read_yaml

ENVIRONMENTS = ("fit", "project", "plot")
OWN_SCRIPTS = {"fit": ["compile.py"], "project": ["download.py"], "plot": []}
STUDY_OF = {"vital_rates": "carlina", "latent_axes": "soay", "integrated": "hoopoe"}
CMDSTAN = f"cmdstan {conda_versions('fit')['cmdstan']}"


def code_of(environment):
    """Every file that a job with this environment can reach."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Sources, "kind", lambda _, name: "field" if DATASETS[name].tidy else "standin")
        jobs = [*Plan({}).jobs.values()]
    jobs += Plan({"data": "standin"}).jobs.values()
    files = {file for job in jobs if job.environment == environment for file in reached_files(job)}
    return files | imported_files(SCRIPTS / name for name in OWN_SCRIPTS[environment])


def libraries(environment):
    """An engine is imported only when a job samples, and conda-forge has no stanli."""
    names = [name for file in code_of(environment) for name in imports_of(ast.parse(file.read_bytes()))]
    engines = {"stanli"} if environment == "fit" else {"stanli", "cmdstanpy"}
    return {name.split(".")[0] for name in names} - {*sys.stdlib_module_names, "vitalaxes", "_setup", *engines}


def pins(environment):
    lines = (ENVS / f"{environment}.linux-64.pin.txt").read_text().splitlines()[1:]
    return {name: tuple(rest.split("=")) for name, rest in (line.split("::")[1].split("==") for line in lines)}


@pytest.mark.parametrize("environment", ENVIRONMENTS)
def test_an_environment_covers_its_rules_imports_and_agrees_with_its_pins_and_the_package(environment):
    assert read_yaml(ENVS / f"{environment}.yaml")["channels"] == ["conda-forge"]
    pinned = {canonicalize_name(CONDA_NAMES.get(name, name)): own[0] for name, own in pins(environment).items()}
    listed = conda_versions(environment)
    assert [name for name, version in listed.items() if not f"{pinned[name]}.".startswith(f"{version}.")] == []
    package = map(Requirement, tomllib.loads((WORKFLOW / "pyproject.toml").read_text())["project"]["dependencies"])
    allowed = {canonicalize_name(own.name): own.specifier for own in package if not own.marker}
    assert {name for name in listed if pinned[name] not in allowed.get(name, ())} <= {"python", "cmdstan"}
    providers = packages_distributions()
    needed = {module: set(map(canonicalize_name, providers[module])) for module in libraries(environment)}
    assert [module for module, names in needed.items() if not names & set(pinned)] == []


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    """With a new conda on the PATH. Each run's folder has a space in its name, so the environments are kept here."""
    folder = tmp_path_factory.mktemp("conda")
    conda = from_conda_forge(folder / "base", "conda")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", f"{conda / 'condabin'}{os.pathsep}{os.environ['PATH']}")
        patch.setenv("VITALAXES_CACHE", str(folder / "cache"))
        patch.delenv("CMDSTAN", raising=False)
        yield folder / "cache"


@pytest.fixture(scope="module")
def clone(cache, tmp_path_factory):
    """Of the last commit, after a study for each Stan program has run in it."""
    folder = tmp_path_factory.mktemp("clone") / "My Documents"
    run("git", "clone", "--quiet", WORKFLOW, folder)
    output = make_run(folder, *STUDY_OF.values(), "--sdm", "conda", "--config", "scale=smoke")
    return folder, output


def monte_carlo_error(draws, summary):
    """ArviZ's error of an SD takes the ESS of the draws. NUTS mixes their squares about half as well, or worse."""
    if summary == "mean":
        return arviz_stats.mcse(draws, method="mean").to_array()
    return (arviz_stats.mcse((draws - draws.mean()) ** 2, method="mean") / (2 * draws.std())).to_array()


def make_run(folder, *arguments):
    return run(sys.executable, folder / "make.py", "run", *arguments)


@posix_only
@opt_in("conda")
class TestUnderConda:
    @pytest.mark.parametrize(("program", "study"), STUDY_OF.items())
    def test_a_study_runs_from_a_clone_with_cmdstan(self, clone, program, study):
        results = clone[0] / "results"
        assert (results / study / "report.html").is_file()
        assert Fit.open(results / study / "fits" / "main.nc").overview()["engine"] == CMDSTAN
        assert json.loads((results / study / "run.json").read_text())["stan_engine"] == CMDSTAN
        (log,) = (results / "logs").glob(f"compile_{program}-*.log")
        assert f"compiling {program}.stan" in log.read_text()

    def test_cmdstans_warnings_are_in_the_logs_alone(self, clone):
        assert any("CmdStan warning" in log.read_text() for log in clone[0].glob("results/logs/*/fit_*.log"))
        assert "cmdstanpy - " not in clone[1]

    @pytest.mark.parametrize("environment", ENVIRONMENTS)
    def test_an_environment_is_its_pins_and_imports_its_rules_code_unaided(self, clone, environment):
        prefix = clone[0] / re.search(rf"/{environment}\.yaml created \(location: (.+)\)", clone[1])[1]
        if sys.platform == "linux" and os.uname().machine == "x86_64":
            installed = {file.stem for file in prefix.glob("conda-meta/*.json")}
            assert installed == {"-".join([name, *own]) for name, own in pins(environment).items()}
            assert "Failed to install conda environment from pin file" not in clone[1]
        code, source = code_of(environment), WORKFLOW / "src"
        ours = [".".join(file.relative_to(source).with_suffix("").parts) for file in code if source in file.parents]
        run(prefix / "bin" / "python", "-c", f"import {', '.join([*ours, *libraries(environment)])}", cwd=source)

    def test_a_template_runs_from_an_installed_wheel(self, clone, tmp_path):
        command = install(tmp_path / "my tools")
        (folder := tmp_path / "my study").mkdir()
        run(command, "init", cwd=folder)
        counts = "counts={cross_validation: {most_refits: 1}}"
        run(command, "run", "study.yaml", "--sdm", "conda", "--config", "scale=smoke", counts, cwd=folder)
        assert "long-run growth rate" in (folder / "results" / "report.html").read_text()
        assert Fit.open(folder / "results/study/fits/main.nc").overview()["engine"] == CMDSTAN

    @pytest.mark.parametrize("study", STUDY_OF.values())
    def test_the_engines_agree_within_monte_carlo_error(self, clone, study):
        folder, target, fits = clone[0], f"results/{study}/fits/main.nc", []
        # Only the engine differs, so the second run refits only if the params record it.
        for engine in ("auto", "embedded"):
            make_run(folder, target, "--sdm", "conda", "--config", f"stan={{engine: {engine}}}")
            fits.append(Fit.open(folder / target))
        assert [(fit.overview()["engine"].split()[0], fit.problems) for fit in fits] == [
            ("cmdstan", []),
            ("embedded", []),
        ]
        posteriors = [fit.tree["posterior"].to_dataset() for fit in fits]
        free = [key for key, draws in fits[0].scalars.items() if np.ptp(draws) > 0]
        one, other = (posterior[free] for posterior in posteriors)
        spread = one.std().to_array()
        for summary in ("mean", "std"):
            gap = abs(getattr(one, summary)() - getattr(other, summary)()).to_array()
            error = np.hypot(monte_carlo_error(one, summary), monte_carlo_error(other, summary))
            print(study, len(free), summary, f"{(gap / spread).max():.3f} SDs, {(gap / error).max():.1f} errors")
            assert (gap / error).max() < 4.5  # by chance, once in a thousand for 150 parameters
            assert (error / spread).median() < 0.05
