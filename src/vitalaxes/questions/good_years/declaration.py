from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, deferred
from vitalaxes.questions.good_years.keys import GoodYears

with deferred():
    from vitalaxes.questions.good_years import answer, computation, figures

GOOD_YEARS = Plot(
    "good_years",
    figures.good_years,
    ["good_years", "good_years_shares"],
    "How much better or worse each year was for long-run growth than one with every rate at its mean. The bars are "
    "each rate's mean part in that. Beside them is each rate's share of the variance between years, with half of what "
    "it has in common with the others.",
)


def jobs(plan: StudyPlan) -> Jobs:
    tables = ["good_years", "good_years_shares", "good_years_mesh"]
    yield from plan.analysis(GoodYears, computation.good_years, plan.counts.sensitivity, *tables)


QUESTION = Question(
    "good_years",
    jobs,
    [GOOD_YEARS],
    answer.answer,
    GoodYears,
    title="What makes a good or a bad year?",
    method="Each year's worth is its growth under the stable structure and reproductive value of the mean year.",
)
