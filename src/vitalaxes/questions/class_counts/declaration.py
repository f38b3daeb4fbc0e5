from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, call, deferred

with deferred():
    from vitalaxes.questions.class_counts import computation, figures

RATES_BY_YEAR = Plot(
    "rates_by_year", figures.rates_by_year, ["class_rates"], "Observed and fitted rates through the years."
)
RATES_BY_OFFSET = Plot(
    "rates_by_offset",
    figures.rates_by_offset,
    ["class_rates", "rate_curves"],
    "Rates in an average year in the middle of the study, and the observed rates. Larger points have more trials.",
)


def jobs(plan: StudyPlan) -> Jobs:
    if plan.fitted and plan.study.kind == "class_counts":
        tables = plan.tables("class_rates", "rate_curves")
        if any(variant.windows_in_use for variant in plan.fitted.values()):
            tables += plan.tables("weather")
        compare = call(computation.count_tables, data={name: plan.data_of(name) for name in plan.fitted})
        yield plan.job("class_counts", compare, tables, plan.fits(*plan.fitted), records=True)


QUESTION = Question("class_counts", jobs, [RATES_BY_YEAR, RATES_BY_OFFSET], title="How did the rates go, year by year?")
