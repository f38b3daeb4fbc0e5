"""Its jobs, tables and figures."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from vitalaxes.jobs.deferred import deferred
from vitalaxes.jobs.job import Job
from vitalaxes.jobs.question import Plot, Question
from vitalaxes.jobs.study_plan import StudyPlan
from vitalaxes.questions.intervals.keys import Intervals

if TYPE_CHECKING:
    from vitalaxes.questions.intervals import answer, computation, figures
else:
    answer, computation, figures = deferred(__package__, "answer", "computation", "figures")

PERSISTENCE = Plot(
    "persistence",
    figures.intervals,
    ["intervals"],
    "Growth under constant intervals between disturbances, and the posterior probability that it is above zero, with "
    "a band of two Monte Carlo errors.",
)


def jobs(plan: StudyPlan) -> Iterator[Job]:
    tables = ["intervals", "intervals_viable", "intervals_mesh"]
    yield from plan.analysis(Intervals, computation.intervals, plan.counts.projection, *tables)


QUESTION = Question("intervals", jobs, [PERSISTENCE], answer.answer, Intervals)
