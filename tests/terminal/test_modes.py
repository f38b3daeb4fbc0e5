import pytest
from snakemake.cli import get_argument_parser, parse_args

from vitalaxes.terminal.arguments import for_snakemake
from vitalaxes.terminal.watched import OWN_OUTPUT, wants_snakemakes_output

SNAKEMAKES = """-n, -np, -Fn, --dry-r, --dryrun, --dag, --rulegraph, --list, -l, --list-target-rules,
    --list-changes code, -S, --summary, --report r.html, --unlock, --touch, --lint, --quiet, -q reason, --verbose,
    --executor dryrun, -p, --delete-all-output, --snakefile other.smk"""
OURS = ["", "s.yaml", "eryngium -F", "--cores 1 --config scale=smoke", "--sdm conda", "--cache", "--directory there"]


def wanted(arguments):
    return wants_snakemakes_output(parse_args(for_snakemake(arguments.split()))[1])


@pytest.mark.parametrize("arguments", list(map(str.strip, SNAKEMAKES.split(","))))
def test_modes_that_print_are_left_to_snakemake(arguments):
    assert wanted(arguments)


@pytest.mark.parametrize("arguments", OURS)
def test_runs_are_watched(arguments):
    assert not wanted(arguments)


def test_a_profile_can_ask_for_a_dry_run(tmp_path):
    (tmp_path / "config.yaml").write_text("dry-run: true\n")
    assert wanted(f"--profile {tmp_path}")


def test_snakemake_knows_every_mode_that_is_listed():
    assert set(OWN_OUTPUT) <= set(vars(get_argument_parser().parse_args([])))
