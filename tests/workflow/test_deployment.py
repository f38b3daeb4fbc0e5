"""Clusters, installs and job environments. The slow ones are opt-in; see CONTRIBUTING.md."""

import ast
import os
import re
import shutil
import socket
import subprocess
import sys
import time
import tomllib
from contextlib import ExitStack
from importlib.metadata import packages_distributions, requires
from pathlib import Path

import pytest
import yaml
from examples import PERENNIAL, perennial_records
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from vitalaxes.locations import WORKFLOW
from vitalaxes.planning.catalogue import DATASETS
from vitalaxes.planning.digest import imported_files, imports_of, reached_files
from vitalaxes.planning.plan import Plan
from vitalaxes.planning.sources import Sources

VITALAXES = [sys.executable, "-c", "from vitalaxes.cli import app; app()"]
ENVIRONMENTS = ("fit", "project", "plot")


def opt_in(name):
    return pytest.mark.skipif(name not in os.environ.get("VITALAXES_TESTS", ""), reason=f"set VITALAXES_TESTS={name}")


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, (done.stdout + done.stderr)[-4000:]
    return done.stdout + done.stderr


def pins(environment):
    return yaml.safe_load((WORKFLOW / "envs" / f"{environment}.yaml").read_text())["dependencies"][-1]["pip"]


def small_study(folder, *arguments, **options):
    folder.mkdir()
    study = {"format_version": 1, "name": "sedge", **PERENNIAL, "analyses": {"growth": {}}}
    (folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    perennial_records(years=8, plants=60).to_csv(folder / "plants.csv", index=False)
    output = run(*VITALAXES, "run", "study.yaml", *arguments, "--config", "scale=smoke", cwd=folder, **options)
    return output, {path.name: path.read_bytes() for path in (folder / "results/sedge/tables").iterdir()}


def code_of(environment):
    """Every file that a job with this environment can reach."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Sources, "kind", lambda _, name: "field" if DATASETS[name].tidy else "standin")
        jobs = [*Plan({}).jobs.values()]
    jobs += Plan({"data": "standin"}).jobs.values()
    files = {file for job in jobs if job.environment == environment for file in reached_files(job)}
    return files | imported_files([WORKFLOW / "scripts" / "download.py"]) if environment == "project" else files


def imported(files):
    names = [name for file in files for name in imports_of(ast.parse(file.read_bytes()))]
    return {name.split(".")[0] for name in names} - {*sys.stdlib_module_names, "vitalaxes", "_setup"}


@pytest.mark.parametrize("environment", ENVIRONMENTS)
def test_an_environment_covers_its_rules_imports_and_agrees_with_the_package(environment):
    pinned = {canonicalize_name(pin.split("==")[0]): pin.split("==")[1] for pin in pins(environment)}
    package = map(Requirement, tomllib.loads((WORKFLOW / "pyproject.toml").read_text())["project"]["dependencies"])
    allowed = {canonicalize_name(own.name): own.specifier for own in package}
    assert [name for name, version in pinned.items() if version not in allowed[name]] == []
    brought = {
        canonicalize_name(own.name)
        for name in pinned
        for own in map(Requirement, requires(name) or [])
        if not own.marker
    }
    providers = packages_distributions()
    needed = {module: set(map(canonicalize_name, providers[module])) for module in imported(code_of(environment))}
    assert [module for module, names in needed.items() if not names & {*pinned, *brought}] == []


@pytest.mark.workflow
def test_the_generic_profile_submits_the_long_jobs_with_their_resources(tmp_path):
    pytest.importorskip("snakemake_executor_plugin_cluster_generic")
    (tmp_path / "study.yaml").write_text(
        yaml.safe_dump({"format_version": 1, "name": "sedge", **PERENNIAL}, sort_keys=False)
    )
    perennial_records(years=8, plants=60).to_csv(tmp_path / "plants.csv", index=False)
    (tmp_path / "submit").write_text('echo "$1 $2" >> submitted\nsh "$3" >&2\necho 1\n')
    submit = [
        "--cluster-generic-submit-cmd",
        "sh submit {resources.mem_mb} {resources.runtime}",
        "--seconds-between-status-checks",
        1,
    ]
    run(
        *VITALAXES,
        "run",
        "study.yaml",
        "results/sedge/fits/main.nc",
        "--profile",
        "cluster",
        *submit,
        "--config",
        "scale=smoke",
        cwd=tmp_path,
    )
    assert (tmp_path / "submitted").read_text() == "1000 10\n"


# Runs a job's saved script as conda would, but with nothing left on the path but the environment and Snakemake itself.
IN_ISOLATION = """
import sys
preamble, _, script = open(sys.argv[1]).read().partition("######## snakemake preamble end #########")
own, __file__ = list(sys.path), sys.argv[1]
exec(preamble)
outside = [folder for folder in sys.path if folder not in own and folder.endswith("site-packages")]
sys.path[:] = [folder for folder in sys.path if folder not in outside]
for key, module in list(sys.modules.items()):
    if not key.startswith("snakemake") and str(getattr(module, "__file__", "")).startswith(tuple(outside)):
        del sys.modules[key]
exec(script)
"""


@opt_in("environments")
def test_each_job_runs_in_a_virtual_environment_made_from_its_file_alone(tmp_path):
    for name in ENVIRONMENTS:
        run(sys.executable, "-m", "venv", tmp_path / name)
        run(tmp_path / name / "bin" / "pip", "install", "--quiet", *pins(name))
        modules = [
            ".".join(file.relative_to(WORKFLOW / "src").with_suffix("").parts)
            for file in code_of(name)
            if "src" in file.parts
        ]
        run(
            tmp_path / name / "bin" / "python",
            "-c",
            f"import {', '.join([*modules, *imported(code_of(name))])}",
            cwd=WORKFLOW / "src",
        )
    folder = tmp_path / "study"
    _, tables = small_study(folder, "--skip-script-cleanup")
    planned = Plan({"study": str(folder / "study.yaml")}).jobs.values()
    environment_of = {(job.rule, job.name): job.environment for job in planned}
    jobs = sorted((folder / ".snakemake" / "scripts").glob("*.py"), key=lambda path: path.stat().st_mtime)
    shutil.rmtree(folder / "results" / "sedge")
    for job in jobs:
        name = re.search(r'"rule":"(\w+)","name":"(\w+)"', job.read_text()).groups()
        run(tmp_path / environment_of[name] / "bin" / "python", "-c", IN_ISOLATION, job, cwd=folder)
    assert {path.name: path.read_bytes() for path in (folder / "results/sedge/tables").iterdir()} == tables


@opt_in("install")
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_a_template_and_a_published_study(tmp_path, source):
    venv, folder = tmp_path / "venv", tmp_path / "my study"
    run(sys.executable, "-m", "venv", venv)
    package = f"git+{WORKFLOW.as_uri()}"
    if source == "wheel":
        run(venv / "bin" / "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", tmp_path, WORKFLOW)
        (package,) = tmp_path.glob("*.whl")
    run(venv / "bin" / "pip", "install", "--quiet", "--constraint", WORKFLOW / "requirements.txt", package)
    folder.mkdir()
    run(venv / "bin" / "vitalaxes", "init", "--template", "class_counts", cwd=folder)
    for target, name in (("study.yaml", "study"), ("hoopoe", "hoopoe")):
        run(venv / "bin" / "vitalaxes", "run", target, "--config", "scale=smoke", cwd=folder)
        assert (folder / "results" / name / "report.html").is_file()
    assert list(venv.glob("lib/*/site-packages/vitalaxes/_workflow/profiles/slurm/config.yaml"))


SLURM_CONF = Path("/etc/slurm/slurm.conf")  # the executor plugin drops SLURM_CONF, so it must be here


@pytest.fixture
def slurm(tmp_path):
    """One node, bound to loopback."""
    if SLURM_CONF.exists():
        pytest.skip(f"{SLURM_CONF} exists, and this test would not touch a real cluster")
    state, node = tmp_path / "slurm", socket.gethostname().split(".")[0]
    state.mkdir()
    settings = f"""
        ClusterName=test
        SlurmctldHost={node}(127.0.0.1)
        CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
        AuthInfo=socket={state}/munge.socket
        SlurmUser=root
        StateSaveLocation={state}
        SlurmdSpoolDir={state}/spool
        SlurmctldPidFile={state}/slurmctld.pid
        SlurmdPidFile={state}/slurmd.pid
        ProctrackType=proctrack/linuxproc
        TaskPlugin=task/none
        MpiDefault=none
        SelectType=select/cons_tres
        SlurmdParameters=config_overrides
        NodeName={node} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
        PartitionName=main Nodes=ALL Default=YES State=UP
    """
    if not socket.gethostbyname(node).startswith("127."):
        pytest.skip(f"Slurm binds to the address of '{node}', which is not loopback; see CONTRIBUTING.md")
    (state / "key").write_bytes(os.urandom(128))
    (state / "key").chmod(0o600)
    munged = ["munged", "--foreground", "--force", f"--socket={state}/munge.socket", f"--key-file={state}/key"]
    munged += [f"--pid-file={state}/munge.pid", f"--seed-file={state}/seed"]
    with ExitStack() as cleanup:
        SLURM_CONF.write_text("".join(f"{line.strip()}\n" for line in settings.splitlines()))
        cleanup.callback(SLURM_CONF.unlink)
        log = cleanup.enter_context((state / "daemons.log").open("w"))
        for command in (munged, ["slurmctld", "-D"], ["slurmd", "-D"]):
            daemon = subprocess.Popen(command, stdout=log, stderr=log)
            cleanup.callback(daemon.wait)
            cleanup.callback(daemon.terminate)
            time.sleep(2)
        cleanup.callback(subprocess.run, ["scancel", "--partition", "main"], check=False)
        run("srun", "true", timeout=90)
        yield


@opt_in("slurm")
def test_slurm_gives_the_tables_of_a_local_run(slurm, tmp_path):
    flags = [
        "--profile",
        "slurm",
        "--slurm-status-command",
        "squeue",
        "--slurm-no-account",
        "--slurm-init-seconds-before-status-checks",
        3,
    ]
    output, tables = small_study(tmp_path / "cluster", *flags, timeout=900)
    assert output.count("has been submitted with SLURM jobid") == 5
    assert tables == small_study(tmp_path / "local")[1]
