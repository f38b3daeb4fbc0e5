"""What a question declares, and the parts that its declaration is made from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vitalaxes.aliases import Tables
from vitalaxes.jobs.deferred import deferred
from vitalaxes.jobs.findings import Findings
from vitalaxes.jobs.job import Jobs, call
from vitalaxes.jobs.study_plan import StudyPlan
from vitalaxes.spec.analyses import Analysis
from vitalaxes.spec.study import Study

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Jobs", "Plot", "Question", "StudyPlan", "call", "deferred"]


@dataclass(frozen=True)
class Plot:
    """A figure. A study gets each one whose tables it has."""

    name: str
    draw: Callable[..., "Figure"]  # takes the tables, the study's labels and the options
    tables: list[str]
    caption: str
    also: Sequence[str] = ()  # tables that it uses if the study has them
    options: Mapping[str, Any] = field(default_factory=dict)
    when: Callable[[Study], object] = lambda _: True  # false where it would be empty

    def shown_as(self, name: str, caption: str = "", **options: Any) -> "Plot":
        """As a published study's own figure."""
        return replace(self, name=name, caption=caption or self.caption, options={**self.options, **options})


@dataclass(frozen=True)
class Question:
    name: str
    jobs: Callable[[StudyPlan], Jobs] = lambda _: ()  # none for a study that does not ask it
    figures: Sequence[Plot] = ()
    answer: Callable[[Tables], Findings] | None = None  # given all the study's tables
    keys: type[Analysis] | None = None  # its part of `analyses`
    shown: Sequence[str] = ()  # tables to print in the report
    check: Callable[[Study, Path], None] | None = None  # of keys outside `analyses`
