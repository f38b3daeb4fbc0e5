"""Its jobs, tables and figures."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from vitalaxes.jobs.deferred import deferred
from vitalaxes.jobs.job import Job, call
from vitalaxes.jobs.question import Plot, Question
from vitalaxes.jobs.study_plan import StudyPlan
from vitalaxes.spec.analyses import MAIN

if TYPE_CHECKING:
    from vitalaxes.questions.downscaling import computation, figures
else:
    computation, figures = deferred(__package__, "computation", "figures")

DOWNSCALING = Plot(
    "downscaling",
    figures.downscaling,
    ["downscaling"],
    "Kolmogorov-Smirnov distance from the observed weather of the later years, after calibrating on the earlier 60%. "
    "Lower is better.",
)


def jobs(plan: StudyPlan) -> Iterator[Job]:
    if plan.study.data and any(table.downscale for table in plan.study.data.tables.values()):
        validate = call(computation.downscaling, data=plan.data_of(MAIN))
        yield plan.job("downscaling", validate, plan.tables("downscaling"), records=True)


QUESTION = Question("downscaling", jobs, [DOWNSCALING])
