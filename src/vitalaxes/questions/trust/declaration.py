"""Its jobs, tables and figures."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from vitalaxes.jobs.deferred import deferred
from vitalaxes.jobs.job import Job, call
from vitalaxes.jobs.question import Plot, Question
from vitalaxes.jobs.study_plan import StudyPlan
from vitalaxes.spec.analyses import MAIN
from vitalaxes.verdicts import TRUST

if TYPE_CHECKING:
    from vitalaxes.questions.trust import answer, computation, figures
else:
    answer, computation, figures = deferred(__package__, "answer", "computation", "figures")

CENSUS_CHECK = Plot(
    "census_check",
    figures.census_check,
    ["census_check"],
    "What the whole life cycle predicts from each year's individuals and fitted year effects, beside what was counted "
    "a year later in the same plots. The intervals include the chance fates of individuals.",
)


def jobs(plan: StudyPlan) -> Iterator[Job]:
    study, main = plan.study, plan.fits(MAIN)
    if study.integrated:
        check = call(computation.check_integrated)
        yield plan.job(TRUST, check, plan.tables(TRUST), main, study=plan.excerpt(), records=True)
    elif study.life_cycle and MAIN in plan.fitted and plan.has_records:
        set_environments = [type(spec) for spec in study.analyses.asked if spec.spans or spec.other_climates]
        yield plan.job(
            TRUST,
            call(computation.check_life_cycle, runs=plan.counts.projection),
            plan.tables(TRUST, "census_check"),
            main,
            study=plan.excerpt(*set_environments, variants=plan.variants),
            records=True,
            sampling=plan.counts.sampling,
            seed=plan.seed("growth"),  # so that it checks the same numbers
        )


QUESTION = Question("trust", jobs, [CENSUS_CHECK], answer.answer, shown=["trust"])
