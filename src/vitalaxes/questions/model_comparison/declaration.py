"""Its jobs, tables and figures."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from vitalaxes.jobs.deferred import deferred
from vitalaxes.jobs.job import Job, call
from vitalaxes.jobs.question import Plot, Question
from vitalaxes.jobs.study_plan import StudyPlan
from vitalaxes.questions.model_comparison.keys import check

if TYPE_CHECKING:
    from vitalaxes.questions.model_comparison import answer, computation, figures
else:
    answer, computation, figures = deferred(__package__, "answer", "computation", "figures")

MODEL_COMPARISON = Plot(
    "model_comparison",
    figures.model_comparison,
    ["model_comparison"],
    "How well each model predicts a year that it has not seen, with one standard error of the difference.",
)


def jobs(plan: StudyPlan) -> Iterator[Job]:
    files = {
        name: plan.file(f"cross_validation/{name}.csv") for name in plan.study.cross_validate if name in plan.fitted
    }
    for name, file in files.items():
        yield plan.job(
            f"cross_validation_{name}",
            call(computation.score_years, data=plan.data_of(name), counts=plan.counts.cross_validation),
            [file],
            plan.fits(name),
            records=True,
            sampling=plan.counts.cross_validation.sampling,
            seed=plan.seed("cross_validation", name),
        )
    if files:
        tables = plan.tables("cross_validation", "model_comparison")
        yield plan.job("model_comparison", call(computation.compare), tables, list(files.values()), local=True)


QUESTION = Question(
    "model_comparison", jobs, [MODEL_COMPARISON], answer.answer, shown=["model_comparison"], check=check
)
