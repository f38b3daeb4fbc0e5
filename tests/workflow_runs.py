"""Run the workflow as a user does, from the project or from a copy that a test may edit."""

import os
import re
import shutil
import subprocess
import sys
from functools import cache, partial
from pathlib import Path

import pytest
import yaml
from matplotlib.figure import Figure

from vitalaxes.inference.posterior import Fit
from vitalaxes.inference.stan import convergence
from vitalaxes.inference.stan.engines import Sampler
from vitalaxes.jobs.inputs import run_job
from vitalaxes.locations import WORKFLOW
from vitalaxes.planning.plan import Plan
from vitalaxes.planning.reruns import note_fingerprints
from vitalaxes.plotting.style import STYLE
from vitalaxes.published.life_histories import sampler as life_history_sampler

# Below even the smoke scale: these runs show that each job works, and other tests that its numbers are right.
FEWEST = {
    "sampling": {"warmup": 60, "draws": 30},
    "projection": {"draws": 3, "trajectories": 2, "point_trajectories": 2},
    "dynamics": {"draws": 2, "point_trajectories": 2, "years": 200},
    "invasion": {"draws": 2},
    "cross_validation": {"draws": 50, "most_refits": 0},
}

posix_only = pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell or signals")


def opt_in(name):
    return pytest.mark.skipif(name not in os.environ.get("VITALAXES_TESTS", ""), reason=f"set VITALAXES_TESTS={name}")


def run(*command, **options):
    text = {"encoding": "utf-8", "errors": "replace"}
    done = subprocess.run(list(map(str, command)), capture_output=True, check=False, **text, **options)
    assert done.returncode == 0, (done.stdout + done.stderr)[-4000:]
    return done.stdout + done.stderr


def in_venv(venv, program):
    return venv / ("Scripts" if os.name == "nt" else "bin") / program


def from_conda_forge(prefix, *packages):
    installer = next(filter(None, map(shutil.which, ["micromamba", "mamba", "conda"])), None)
    assert installer, "this test needs micromamba, mamba or conda on the PATH"
    run(installer, "create", "--yes", "--prefix", prefix, "--override-channels", "--channel", "conda-forge", *packages)
    return prefix


def install(venv, package=None):
    """Into a new virtual environment; by default a wheel of this checkout. Returns the command."""
    run(sys.executable, "-m", "venv", venv)
    pip = [in_venv(venv, "python"), "-m", "pip", "--quiet"]
    if package is None:
        run(*pip, "wheel", "--no-deps", "--wheel-dir", venv, WORKFLOW)
        (package,) = venv.glob("*.whl")
    run(*pip, "install", "--constraint", WORKFLOW / "requirements.txt", package)
    return in_venv(venv, "vitalaxes")


def cut_samplers_short(patch):
    """So few draws never converge, and each sampler would go on to its limit."""
    patch.setattr(convergence, "Sampler", partial(Sampler, depth=6))
    patch.setattr(life_history_sampler, "MOST_ROUNDS", 2)


def png_and_blank_pdf(figure, path, save=Figure.savefig, **options):
    save(Figure() if path.suffix == ".pdf" else figure, path, **options)


class Project:
    def __init__(self, folder, editable=False):
        self.code, self.folder = folder / "code" if editable else WORKFLOW, folder / "a study"
        self.results = self.folder / "results"
        self.folder.mkdir()
        if not editable:
            return
        for part in ("src", "scripts", "workflow", "envs", "config", "resources"):
            shutil.copytree(WORKFLOW / part, self.code / part)
        shutil.copy(WORKFLOW / "Snakefile", self.code)

    def variables(self, **more):
        kept = {key: value for key, value in os.environ.items() if key != "VITALAXES_DATA"}
        return kept | {"PYTHONPATH": str(self.code / "src")} | {key: str(value) for key, value in more.items()}

    def start(self, *arguments, cwd=None, stdout=subprocess.PIPE, start_new_session=False, **variables):
        command = [sys.executable, "-c", "from vitalaxes.cli import app; app()", *map(str, arguments)]
        options = {"stdout": stdout, "stderr": subprocess.STDOUT, "text": True, "start_new_session": start_new_session}
        return subprocess.Popen(command, cwd=cwd or self.folder, env=self.variables(**variables), **options)

    def run(self, *arguments, fails=False, **options):
        with self.start(*arguments, **options) as process:
            output = process.communicate()[0]
        assert (process.returncode != 0) == fails, output[-4000:]
        return output

    def would_run(self, *arguments, **variables):
        output = self.run("run", *arguments, "--dry-run", **variables)
        return set(re.findall(r"^(?:local)?rule (\w+):", output, re.M))

    def adopt(self, *arguments):
        """Have Snakemake record the prepared files as its own, so that it can tell when their params change."""
        self.run("run", *arguments, "--touch", "--forceall")

    def prepare(self, *targets, **settings):
        """Make the targets in this process, but for their pages. That spares a start of Python for each job, and leaves
        Snakemake something to do. Returns the arguments for it."""
        settings = {"scale": "smoke", "counts": FEWEST} | settings
        with pytest.MonkeyPatch.context() as patch:
            patch.chdir(self.folder)
            patch.delenv("VITALAXES_DATA", raising=False)
            # Drawing each figure twice, and reading a fit again for each job, would take a third of the time.
            patch.setattr(Figure, "savefig", png_and_blank_pdf)
            patch.setitem(STYLE, "savefig.dpi", 40)
            patch.setattr(Fit, "open", cache(Fit.open))
            cut_samplers_short(patch)
            plan = Plan(settings)
            note_fingerprints(plan.jobs.values())

            def make(file):
                if (job := plan.jobs.get(file)) and not Path(file).exists():
                    for needed in (*job.needs, *job.records.values()):
                        make(needed)
                    if job.rule != "report":
                        run_job(job)

            for target in targets:
                for file in plan.targets().get(target, [target]):
                    make(file)
        (self.folder / "config.yaml").write_text(yaml.safe_dump(settings))
        return (*targets, "--configfile", "config.yaml")
