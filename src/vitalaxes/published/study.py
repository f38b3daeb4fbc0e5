"""What a published study declares."""

import csv
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from vitalaxes.aliases import Tables
from vitalaxes.jobs.question import Question
from vitalaxes.locations import PUBLISHED


@dataclass(frozen=True)
class Dataset:
    """Records that any study can name as `data.dataset`."""

    name: str
    tables: list[str]
    credit: str
    files: Sequence[str] = ()  # rows of the manifest
    tidy: Callable[[dict[str, Path]], Tables] | None = None  # None where the records are not public
    standin: Callable[[np.random.Generator], Tables] | None = None  # None where a study can go on without them
    recipe: str = ""  # the study whose folder has the stand-in's parameters, where it is not named after the data set


@dataclass(frozen=True)
class Published(Question):
    """Its jobs come beside those of the questions that it asks. Its figures take the place of theirs."""

    dataset: Dataset | None = None
    options: Mapping[str, Any] = field(default_factory=dict)  # for all its figures
    companions: Sequence[str] = ()  # studies that its target also makes
    on_request: Sequence[Question] = ()  # made only by the target `<study>_<question>`
    method: str = "That is its main model; the manual's page on the study has its further steps."
    key_figure: str = ""  # for its first screen and the overview, in place of the usual one
    credit: str = ""
    standard_counts: dict[str, Any] = field(default_factory=dict)  # where its claims need more than the scale
    thesis_counts: dict[str, Any] = field(default_factory=dict)  # where its paper used fewer than the scale

    @property
    def claims(self) -> list[dict[str, str]]:
        file = PUBLISHED / self.name / "claims.csv"
        return list(csv.DictReader(file.read_text(encoding="utf-8").splitlines())) if file.is_file() else []


SIX_THOUSAND_DRAWS = {"sampling": {"warmup": 1000, "draws": 1500}}
