"""What a question declares, and the parts that its declaration is made from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from vitalaxes.jobs.deferred import LOADED, deferred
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
    folded: bool = False  # it stands among the parameters and diagnostics

    def shown_as(self, name: str, caption: str = "", **options: Any) -> "Plot":
        """As a published study's own figure."""
        return replace(self, name=name, caption=caption or self.caption, options={**self.options, **options})


@dataclass(frozen=True)
class Question:
    name: str
    jobs: Callable[[StudyPlan], Jobs] = lambda _: ()  # none for a study that does not ask it
    figures: Sequence[Plot] = ()
    answer: Callable[..., Findings] | None = None  # given all the study's tables, and the `study` if it names that
    keys: type[Analysis] | None = None  # its part of `analyses`
    shown: Sequence[str] = ()  # tables to print whole, among the parameters and diagnostics
    check: Callable[[Study, Path], None] | None = None  # of keys outside `analyses`
    title: str = ""  # of its section of the report
    method: str = ""  # for the paragraph of methods. What it cites must be in report/references.py


@dataclass(frozen=True)
class Section:
    """What the job that sums a study up is told of one question."""

    key: str
    title: str
    answers: list[Annotated[Callable[..., Findings], LOADED]]  # its function, if it has one
    method: str
    captions: dict[str, str]  # of its figures, by name
