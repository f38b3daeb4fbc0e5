"""The `vitalaxes` command."""

import io
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer.core import TyperCommand

from vitalaxes import __version__
from vitalaxes.errors import InputError
from vitalaxes.shell import quoted
from vitalaxes.terminal.screen import Screen
from vitalaxes.terminal.tables import show

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        Screen(sys.stderr).say_all(f"error: {error}")
        raise typer.Exit(1) from None
    except OSError as error:
        Screen(sys.stderr).say(f"error: {error.filename or 'a file'}: {error.strerror}")
        raise typer.Exit(1) from None


@app.callback(invoke_without_command=True)
def main(version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False) -> None:
    """Population models from census records."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe has a code page that lacks most letters
            stream.reconfigure(errors="backslashreplace")
    if version:
        typer.echo(__version__)
        raise typer.Exit


@app.command(
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True},
    options_metavar="[STUDY.yaml] [SNAKEMAKE ARGUMENTS]",
)
def run(context: typer.Context) -> None:
    """Run a study file, or the published studies. Results go to results/ in this folder.

    It shows its progress, and ends with the answer. --verbose gives Snakemake's own output. The exit status
    is 3 if an alarm, or a fit that has not converged, withholds the answer.
    """
    from vitalaxes.terminal import run as running

    raise typer.Exit(running.run(context.args))


@app.command()
def check(study: Annotated[Path, typer.Argument(metavar="STUDY.yaml")]) -> None:
    """Read and validate a study and its data without fitting, and print what was understood."""
    from vitalaxes.terminal.check import describe_study

    with _plain_errors():
        show(Screen(sys.stdout), describe_study(study))


@app.command()
def init(
    study: Annotated[Path, typer.Argument(metavar="[STUDY.yaml]")] = Path("study.yaml"),
    template: Annotated[
        str | None, typer.Option(help="perennial (the default), monocarp, animal, stages, class_counts or integrated.")
    ] = None,
    data: Annotated[
        Path | None, typer.Option(help="Your census file. Its columns are mapped, and no example is written.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The worksheet or R object, where that file has several.")] = None,
    leave_out: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="A column to give no meaning to. Repeat it for several.")
    ] = None,
) -> None:
    """Write a commented study file, with simulated example records or for your own."""
    from vitalaxes.scaffold.init import write_study

    with _plain_errors():
        lines = write_study(study, template, data, sheet, leave_out or [])
    Screen(sys.stdout).say_all("\n".join([*lines, f"Next: vitalaxes check {quoted(str(study))}"]))


class _TakesSeveralFiles(TyperCommand):
    """In `A.csv --against B*.csv`, all the files that the shell puts after the option are its own."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        first = next((argument for argument in args if argument != "--json"), "-")
        several = ["--survival", "--fecundity"]
        # In `--against B.csv A.csv`, the second file can only be the matrix itself.
        several += ["--against"] if "--survival" in args or not first.startswith("-") else []
        spread: list[str] = []
        for argument in args:
            follows = len(spread) > 1 and spread[-2] in several and not argument.startswith("-")
            spread += [spread[-2], argument] if follows else [argument]
        return super().parse_args(ctx, spread)


@app.command(cls=_TakesSeveralFiles)
def matrix(
    files: Annotated[list[Path] | None, typer.Argument(metavar="A.csv [B.csv ...]")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    decimal: Annotated[
        Literal[".", ","] | None, typer.Option(help="The decimal mark, where a file leaves it open.")
    ] = None,
    years: Annotated[int, typer.Option(min=10, help="Length of each of the 64 random runs.")] = 5000,
    seed: Annotated[int, typer.Option(min=0, help="Seed of those runs.")] = 1,
    against: Annotated[
        list[Path] | None, typer.Option(help="Split the difference in growth from this matrix. Repeat it for several.")
    ] = None,
    autocorrelation: Annotated[
        float, typer.Option(metavar="RHO", help="Among k matrices, a year repeats the last with RHO + (1 - RHO) / k.")
    ] = 0.0,
    survival: Annotated[
        list[Path] | None, typer.Option(help="With --fecundity, in place of A.csv. Repeat both for several years.")
    ] = None,
    fecundity: Annotated[list[Path] | None, typer.Option(help="The offspring's part of the matrix.")] = None,
    start: Annotated[
        str | None, typer.Option(help="Numbers by stage, as in 10,5,0 or adult=10. Adds the risk of extinction.")
    ] = None,
    horizon: Annotated[int | None, typer.Option(min=1, max=1000, help="Years for that risk; by default 50.")] = None,
    threshold: Annotated[float | None, typer.Option(help="Below this total it is extinct; by default 1.")] = None,
    ceiling: Annotated[float | None, typer.Option(help="The largest total that there is room for.")] = None,
    sheet: Annotated[
        list[str] | None,
        typer.Option(help="The worksheet or R object to read; repeat it for several. Or write A.xlsx#name."),
    ] = None,
) -> None:
    """Analyse the mean of some projection matrices and, with several, growth when years are drawn among them."""
    from vitalaxes.matrices import command
    from vitalaxes.matrices.overview import overview
    from vitalaxes.matrices.random_years import Years
    from vitalaxes.results import FORMAT_VERSION
    from vitalaxes.terminal.matrix import describe_matrices

    with _plain_errors():
        matrices = command.read_arguments(
            files or [], survival or [], fecundity or [], against or [], decimal, sheet or []
        )
        command.check_autocorrelation(autocorrelation, matrices)
        first = command.read_start(start, matrices.stages, horizon, threshold, ceiling)
        result = overview(matrices, Years(years, seed, autocorrelation), first)
    if as_json:
        typer.echo(json.dumps({"format_version": FORMAT_VERSION, **result}, allow_nan=False))
    else:
        show(Screen(sys.stdout), describe_matrices(result))
