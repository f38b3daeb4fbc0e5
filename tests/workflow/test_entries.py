"""The ways into the workflow: either Snakefile, another workflow, and an installation whose path has a space."""

import re
import sys
from pathlib import Path

import pytest
import yaml
from examples import ANNUAL
from workflow_runs import posix_only, run

from vitalaxes.locations import WORKFLOW

pytestmark = pytest.mark.workflow

SNAKEMAKE = [sys.executable, "-m", "snakemake"]
TABLE = "results/annual/tables/growth.csv"
SETTINGS = {"study": "study.yaml", "scale": "smoke"}
CONFIG = ["--config", *(f"{key}={value}" for key, value in SETTINGS.items())]


def with_study(folder):
    study = ANNUAL | {"format_version": 1, "name": "annual", "analyses": {"growth": {}}}
    (folder / "study.yaml").write_text(yaml.safe_dump(study))
    return folder


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = with_study(tmp_path_factory.mktemp("plain"))
    run(*SNAKEMAKE, TABLE, "--snakefile", WORKFLOW / "Snakefile", "--cores", 1, *CONFIG, cwd=folder)
    return (folder / TABLE).read_bytes()


def test_both_snakefiles_make_the_report_by_default(tmp_path):
    def planned(snakefile):
        output = run(*SNAKEMAKE, "--snakefile", WORKFLOW / snakefile, "--dry-run", *CONFIG, cwd=with_study(tmp_path))
        return sorted(re.findall(r"^(?:local)?rule (\w+):", output, re.M))

    assert {"all", "report"} <= set(rules := planned("Snakefile"))
    assert planned("workflow/Snakefile") == rules


def test_the_workflow_lints_clean(tmp_path):
    assert "good condition" in run(*SNAKEMAKE, "--snakefile", WORKFLOW / "workflow/Snakefile", "--lint", cwd=tmp_path)


@pytest.mark.parametrize("snakefile", ["Snakefile", "workflow/Snakefile"])
def test_the_workflow_is_a_module_of_another(expected, tmp_path, snakefile):
    (with_study(tmp_path) / "Snakefile").write_text(
        f"module demography:\n    snakefile: {str(WORKFLOW / snakefile)!r}\n    config: config['demography']\n"
        "use rule * from demography as demography_*\n"
    )
    (tmp_path / "outer.yaml").write_text(yaml.safe_dump({"unrelated": 1, "demography": SETTINGS}))
    run(*SNAKEMAKE, TABLE, "--cores", 1, "--configfile", "outer.yaml", cwd=tmp_path)
    assert (tmp_path / TABLE).read_bytes() == expected


@posix_only
@pytest.mark.parametrize("submitted", [False, True])
def test_an_interpreter_whose_path_has_a_space_runs_the_jobs(expected, tmp_path, submitted):
    (prefix := tmp_path / "My Documents & Ann's").symlink_to(sys.prefix)
    python = prefix / Path(sys.executable).relative_to(sys.prefix)
    assert str(prefix) in run(python, "-c", "import sys; print(sys.executable)")
    (with_study(tmp_path) / "submit").write_text('touch submitted\nsh "$1" >&2\necho 1\n')
    cluster = [
        "--profile",
        "cluster",
        "--cluster-generic-submit-cmd",
        "sh submit",
        "--seconds-between-status-checks",
        1,
    ]
    command = [python, "-c", "from vitalaxes.cli import app; app()", "run", TABLE, *(cluster if submitted else [])]
    run(*command, *CONFIG, cwd=tmp_path)
    assert ((tmp_path / TABLE).read_bytes(), (tmp_path / "submitted").exists()) == (expected, submitted)
