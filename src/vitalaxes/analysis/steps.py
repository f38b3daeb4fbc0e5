"""What a step is given. A step is any function that makes tables or fits, and is not an analysis with cases."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from vitalaxes.aliases import Tables
from vitalaxes.data.records import Records
from vitalaxes.inference.fit import FitJob
from vitalaxes.inference.posterior import Fit
from vitalaxes.spec.data import Data
from vitalaxes.spec.study import Study

Products = dict[str, Any]  # tables and fits, by name


@dataclass
class Step:
    study: Study
    seed: int
    job: FitJob
    counts: Any = None
    fits: dict[str, Fit] = field(default_factory=dict)
    tables: Tables = field(default_factory=dict)
    records: dict[str, Records] = field(default_factory=dict)
    dataset: Tables = field(default_factory=dict)  # a public data set's tables, unfiltered
    read: Callable[[Data], dict[str, Records]] = lambda _: {}  # the records, as a variant filters them
    failures: list[str] = field(default_factory=list)  # added to by the step: what did not converge
