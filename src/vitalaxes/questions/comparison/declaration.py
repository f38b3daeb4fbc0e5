from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, deferred
from vitalaxes.questions.comparison.keys import Comparison, check

with deferred():
    from vitalaxes.questions.comparison import answer, computation, figures

COMPARISON = Plot(
    "comparison",
    figures.comparison,
    ["comparison_rates", "comparison"],
    "The difference in long-run growth from the reference, and what each rate adds to it through its mean and "
    "through its variation between years. In every draw the parts add up to the whole.",
)


def jobs(plan: StudyPlan) -> Jobs:
    tables = ["comparison", "comparison_rates", "comparison_mesh"]
    yield from plan.analysis(Comparison, computation.comparison, plan.counts.comparison, *tables)


QUESTION = Question(
    "comparison",
    jobs,
    [COMPARISON],
    answer.answer,
    Comparison,
    check=check,
    title="Where does it do better, and why?",
    method="Differences in stochastic growth were split among the rates by replacing them one at a time, in one "
    "order and its reverse.",
)
