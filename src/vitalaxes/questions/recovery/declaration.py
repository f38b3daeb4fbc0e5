"""Its jobs, tables and figures."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from vitalaxes.jobs.deferred import deferred
from vitalaxes.jobs.job import Job
from vitalaxes.jobs.question import Plot, Question
from vitalaxes.jobs.study_plan import StudyPlan
from vitalaxes.questions.recovery.keys import Recovery

if TYPE_CHECKING:
    from vitalaxes.questions.recovery import computation, figures
else:
    computation, figures = deferred(__package__, "computation", "figures")

RECOVERY = Plot(
    "recovery",
    figures.recovery,
    ["recovery"],
    "Growth in each year after a disturbance. Means, with 50% bands.",
    also=["observed"],
)


def jobs(plan: StudyPlan) -> Iterator[Job]:
    yield from plan.analysis(Recovery, computation.recovery, plan.counts.projection, "recovery", "recovery_mesh")


QUESTION = Question("recovery", jobs, [RECOVERY], keys=Recovery)
