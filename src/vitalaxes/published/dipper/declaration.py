from vitalaxes.jobs.question import Jobs, StudyPlan, call, deferred
from vitalaxes.published.study import SIX_THOUSAND_DRAWS, Dataset, Published
from vitalaxes.questions.integrated import declaration as integrated
from vitalaxes.spec.analyses import MAIN

with deferred():
    from vitalaxes.published.dipper import findings, standin, tables

RECORDS = Dataset(
    "dipper",
    ["counts", "histories", "nests", "winters", "ensemble"],
    "The records of Gamelon et al. (2017) are not public.",
    standin=standin.standin,
)
FIGURES = [
    integrated.OUTLOOK,
    integrated.DENSITY_CURVES.shown_as("gamelon_fig_2", rates=["productivity_1", "survival_1", "immigrants"]),
    integrated.STRENGTHS.shown_as("gamelon_fig_3"),
    integrated.FORECAST.shown_as("gamelon_fig_4"),
    integrated.YEARLY_RATES.shown_as("gamelon_fig_S1"),
    integrated.DENSITY_CURVES.shown_as(
        "gamelon_fig_S2",
        rates=["productivity_2", "productivity_3", "productivity_4", "survival_2", "survival_3", "survival_4"],
    ),
    integrated.YEARLY_NUMBERS.shown_as("gamelon_fig_S3"),
    integrated.CLIMATE_SERIES.shown_as("gamelon_fig_S4"),
    integrated.HINDCAST.shown_as("gamelon_fig_S5"),
]


def jobs(plan: StudyPlan) -> Jobs:
    increase, made = call(tables.increase_from_few, runs=plan.counts.viability), plan.tables("increase_from_few")
    yield plan.job("increase", increase, made, plan.fits(MAIN, "joint"), study=plan.excerpt(), records=True)


# The paper keeps 2,000 draws.
STUDY = Published(
    "dipper",
    jobs,
    FIGURES,
    findings.findings,
    shown=["hindcast_skill"],
    dataset=RECORDS,
    thesis_counts=SIX_THOUSAND_DRAWS,
)
