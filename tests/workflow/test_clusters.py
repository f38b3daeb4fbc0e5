"""Clusters. Slurm is opt-in; see CONTRIBUTING.md."""

import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml
from examples import PERENNIAL, perennial_records
from workflow_runs import opt_in, posix_only, run

VITALAXES = [sys.executable, "-c", "from vitalaxes.cli import app; app()"]


def small_study(folder, *arguments, **options):
    folder.mkdir()
    study = {"format_version": 1, "name": "sedge", **PERENNIAL, "analyses": {"growth": {}}}
    (folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    perennial_records(years=8, plants=60).to_csv(folder / "plants.csv", index=False)
    output = run(*VITALAXES, "run", "study.yaml", *arguments, "--config", "scale=smoke", cwd=folder, **options)
    return output, {path.name: path.read_bytes() for path in (folder / "results/sedge/tables").iterdir()}


@posix_only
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
        "--verbose",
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
