from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, deferred
from vitalaxes.questions.intervals.keys import Intervals

with deferred():
    from vitalaxes.questions.intervals import answer, computation, figures

PERSISTENCE = Plot(
    "persistence",
    figures.intervals,
    ["intervals"],
    "Growth under constant intervals between disturbances, and the posterior probability that it is above zero, with "
    "a band of two Monte Carlo errors.",
)


def jobs(plan: StudyPlan) -> Jobs:
    tables = ["intervals", "intervals_viable", "intervals_mesh"]
    yield from plan.analysis(Intervals, computation.intervals, plan.counts.projection, *tables)


QUESTION = Question(
    "intervals",
    jobs,
    [PERSISTENCE],
    answer.answer,
    Intervals,
    title="How often should it be disturbed?",
    method="Stochastic growth was found at each constant interval between disturbances, over whole cycles.",
)
