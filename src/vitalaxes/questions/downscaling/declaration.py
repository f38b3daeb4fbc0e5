from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, call, deferred
from vitalaxes.spec.analyses import MAIN

with deferred():
    from vitalaxes.questions.downscaling import computation, figures

DOWNSCALING = Plot(
    "downscaling",
    figures.downscaling,
    ["downscaling"],
    "Kolmogorov-Smirnov distance from the observed weather of the later years, after calibrating on the earlier 60%. "
    "Lower is better.",
)


def jobs(plan: StudyPlan) -> Jobs:
    if plan.study.data and any(table.downscale for table in plan.study.data.tables.values()):
        validate = call(computation.downscaling, data=plan.data_of(MAIN))
        yield plan.job("downscaling", validate, plan.tables("downscaling"), records=True)


QUESTION = Question("downscaling", jobs, [DOWNSCALING], title="Does the climate model match the station?")
