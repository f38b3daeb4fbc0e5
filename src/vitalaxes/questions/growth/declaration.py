"""Its jobs, tables and figures."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from vitalaxes.jobs.deferred import deferred
from vitalaxes.jobs.job import Job
from vitalaxes.jobs.question import Plot, Question
from vitalaxes.jobs.study_plan import StudyPlan
from vitalaxes.questions.growth.keys import Growth

if TYPE_CHECKING:
    from vitalaxes.questions.growth import answer, computation, figures
else:
    answer, computation, figures = deferred(__package__, "answer", "computation", "figures")

GROWTH = Plot("growth", figures.growth, ["growth"], "Long-run stochastic growth. Above zero the population grows.")


def jobs(plan: StudyPlan) -> Iterator[Job]:
    yield from plan.analysis(Growth, computation.growth, plan.counts.projection, "growth", "growth_mesh")


QUESTION = Question("growth", jobs, [GROWTH], answer.answer, Growth)
