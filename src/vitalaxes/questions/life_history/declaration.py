"""Its jobs, tables and figures."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from vitalaxes.jobs.deferred import deferred
from vitalaxes.jobs.job import Job
from vitalaxes.jobs.question import Plot, Question
from vitalaxes.jobs.study_plan import StudyPlan
from vitalaxes.questions.life_history.keys import LifeHistory

if TYPE_CHECKING:
    from vitalaxes.questions.life_history import answer, computation, figures
else:
    answer, computation, figures = deferred(__package__, "answer", "computation", "figures")

AGE_CURVES = Plot(
    "age_curves",
    figures.age_curves,
    ["age_curves"],
    "Survivorship and fecundity of a cohort. The bands cover runs of years and posterior draws.",
)


def jobs(plan: StudyPlan) -> Iterator[Job]:
    tables = ["life_history", "age_curves", "life_history_mesh"]
    yield from plan.analysis(LifeHistory, computation.life_history, plan.counts.sensitivity, *tables)


QUESTION = Question("life_history", jobs, [AGE_CURVES], answer.answer, LifeHistory, shown=["life_history"])
