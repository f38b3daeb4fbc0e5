"""resources/catalogue.yaml: which data sets, analyses and figures there are, and what makes each."""

import csv
from functools import cache
from typing import Any, Literal

from vitalaxes.locations import RESOURCES
from vitalaxes.spec.base import Strict, read_yaml, validated


class Dataset(Strict):
    files: list[str] = []  # rows of the manifest
    tidy: str | None = None  # None where the records are not public
    standin: str | None = None  # None where a study can go on without the data set
    recipe: str | None = None  # the stand-in's parameter file, where it is not named after the data set
    tables: list[str]
    credit: str


class AnalysisEntry(Strict):
    run: str = ""
    counts: str = "projection"
    tables: list[str]


class StepEntry(Strict):
    run: str
    tables: list[str]
    saves: list[str] = []  # fits
    needs: list[str] = []  # tables
    also: list[str] = []  # tables of other steps, which it can do without
    fits: list[str] | Literal["all"] = []
    reads: list[Literal["records", "dataset"]] = []
    analyses: list[str] = []  # the parts of the study that it looks at
    counts: str | None = None
    samples: bool = False  # it may run Stan, though it saves no fit
    seed_of: str | None = None  # an analysis whose random years it shares
    data: str | None = None  # the source of its results, where that is not the study's
    only_with_records: bool = False


class FigureEntry(Strict):
    draw: str
    tables: list[str]
    also: list[str] = []  # tables that it uses if the study has them
    caption: str
    options: dict[str, Any] = {}


class Published(Strict):
    findings: str
    steps: dict[str, StepEntry] = {}
    shown: list[str] = []  # tables to print in the report
    general_figures: list[str] = []
    figures: dict[str, FigureEntry] = {}
    optional_figures: dict[str, FigureEntry] = {}  # made only when asked for
    options: dict[str, Any] = {}  # for all its figures
    companions: list[str] = []  # studies that its target also makes
    credit: str = ""
    thesis_counts: dict[str, Any] = {}  # where its paper used fewer than the scale, which covers all papers


class Catalogue(Strict):
    datasets: dict[str, Dataset]
    credits: dict[str, str]  # for the public files that a study may name, by their folder or path
    analyses: dict[str, AnalysisEntry]
    steps: dict[str, StepEntry]
    figures: dict[str, FigureEntry]
    studies: dict[str, Published]


@cache
def catalogue() -> Catalogue:
    path = RESOURCES / "catalogue.yaml"
    return validated(Catalogue, read_yaml(path), path)


def claims(study: str) -> list[dict[str, str]]:
    with (RESOURCES / "claims.csv").open(encoding="utf-8") as rows:
        return [row for row in csv.DictReader(rows) if row["id"].startswith(f"{study}.")]
