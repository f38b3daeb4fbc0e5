"""Its jobs, tables and figures."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from vitalaxes.jobs.deferred import deferred
from vitalaxes.jobs.job import Job
from vitalaxes.jobs.question import Plot, Question
from vitalaxes.jobs.study_plan import StudyPlan
from vitalaxes.questions.axis_shift.keys import AxisShift

if TYPE_CHECKING:
    from vitalaxes.questions.axis_shift import answer, computation, figures
else:
    answer, computation, figures = deferred(__package__, "answer", "computation", "figures")

AXIS_SHIFT = Plot(
    "axis_shift",
    figures.axis_shift,
    ["axis_shift"],
    "Growth if the years became better or worse on average, or more or less variable.",
)


def jobs(plan: StudyPlan) -> Iterator[Job]:
    yield from plan.analysis(AxisShift, computation.axis_shift, plan.counts.projection, "axis_shift", "axis_shift_mesh")


QUESTION = Question("axis_shift", jobs, [AXIS_SHIFT], answer.answer, AxisShift)
