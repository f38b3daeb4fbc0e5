"""The `vitalaxes` command."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from vitalaxes import __version__
from vitalaxes.errors import InputError
from vitalaxes.locations import WORKFLOW

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        typer.echo(f"error: {error}", err=True)
        raise typer.Exit(1) from None


@app.callback(invoke_without_command=True)
def main(version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False) -> None:
    """Population models from census records."""
    if version:
        typer.echo(__version__)
        raise typer.Exit


@app.command(
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True},
    options_metavar="[STUDY.yaml] [SNAKEMAKE ARGUMENTS]",
)
def run(context: typer.Context) -> None:
    """Run a study file, or the published studies. Results go to results/ in this folder."""
    arguments = list(context.args)
    if arguments and arguments[0].lower().endswith((".yaml", ".yml")):
        setting = f"study={Path(arguments.pop(0)).resolve()}"
        # Snakemake keeps only the last --config.
        flags = [i for i, argument in enumerate(arguments) if argument in ("--config", "-C")]
        if flags:
            arguments.insert(flags[-1] + 1, setting)
        else:
            arguments += ["--config", setting]
    # Snakemake's reason for a rerun quotes the whole model, twice. Only a dry run is asked for that.
    quiet = [] if {"-n", "--dry-run"} & set(arguments) else ["--quiet", "reason"]
    defaults = ["--snakefile", str(WORKFLOW / "Snakefile"), "--cores", "all", *quiet, "--rerun-incomplete"]
    raise typer.Exit(subprocess.run([sys.executable, "-m", "snakemake", *defaults, *arguments], check=False).returncode)


@app.command()
def check(study: Annotated[Path, typer.Argument(metavar="STUDY.yaml")]) -> None:
    """Read and validate a study and its data without fitting, and print what was understood."""
    from vitalaxes.workflow.check import describe_study  # slow to import, and `run` does not need it

    with _plain_errors():
        typer.echo("\n".join(describe_study(study)))
