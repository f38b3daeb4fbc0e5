"""Its jobs, tables and figures."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from vitalaxes.jobs.deferred import deferred
from vitalaxes.jobs.job import Job, call
from vitalaxes.jobs.question import Plot, Question
from vitalaxes.jobs.study_plan import StudyPlan

if TYPE_CHECKING:
    from vitalaxes.questions.class_counts import computation, figures
else:
    computation, figures = deferred(__package__, "computation", "figures")

RATES_BY_YEAR = Plot(
    "rates_by_year", figures.rates_by_year, ["class_rates"], "Observed and fitted rates through the years."
)
RATES_BY_OFFSET = Plot(
    "rates_by_offset",
    figures.rates_by_offset,
    ["class_rates", "rate_curves"],
    "Rates in an average year in the middle of the study, and the observed rates. Larger points have more trials.",
)


def jobs(plan: StudyPlan) -> Iterator[Job]:
    if plan.fitted and plan.study.kind == "class_counts":
        tables = plan.tables("class_rates", "rate_curves")
        if any(variant.windows_in_use for variant in plan.fitted.values()):
            tables += plan.tables("weather")
        compare = call(computation.count_tables, data={name: plan.data_of(name) for name in plan.fitted})
        yield plan.job("class_counts", compare, tables, plan.fits(*plan.fitted), records=True)


QUESTION = Question("class_counts", jobs, [RATES_BY_YEAR, RATES_BY_OFFSET])
