"""Its jobs, tables and figures."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from vitalaxes.jobs.deferred import deferred
from vitalaxes.jobs.job import Job
from vitalaxes.jobs.question import Plot, Question
from vitalaxes.jobs.study_plan import StudyPlan
from vitalaxes.questions.perturbation.keys import Perturbation

if TYPE_CHECKING:
    from vitalaxes.questions.perturbation import answer, computation, figures
else:
    answer, computation, figures = deferred(__package__, "answer", "computation", "figures")

PERTURBATION = Plot("perturbation", figures.perturbation, ["perturbation"], "Growth as one parameter is scaled.")


def jobs(plan: StudyPlan) -> Iterator[Job]:
    tables = ["perturbation", "perturbation_threshold", "perturbation_mesh"]
    yield from plan.analysis(Perturbation, computation.perturbation, plan.counts.projection, *tables)


QUESTION = Question("perturbation", jobs, [PERTURBATION], answer.answer, Perturbation)
