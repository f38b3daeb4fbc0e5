from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, deferred
from vitalaxes.questions.growth.keys import Growth

with deferred():
    from vitalaxes.questions.growth import answer, computation, figures

GROWTH = Plot(
    "growth",
    figures.growth,
    ["growth"],
    "The model's growth, beside any change in the counts of plots that were visited in both years.",
    also=["census_check"],
)


def jobs(plan: StudyPlan) -> Jobs:
    yield from plan.analysis(Growth, computation.growth, plan.counts.projection, "growth", "growth_mesh")


QUESTION = Question(
    "growth",
    jobs,
    [GROWTH],
    answer.answer,
    Growth,
    title="Is the population growing?",
    method="The long-run stochastic growth rate is the mean of log N(t + 1) / N(t) over simulated years, after a "
    "burn-in (Tuljapurkar 1990).",
)
