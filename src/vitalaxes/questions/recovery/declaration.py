from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, deferred
from vitalaxes.questions.recovery.keys import Recovery

with deferred():
    from vitalaxes.questions.recovery import answer, computation, figures

RECOVERY = Plot(
    "recovery",
    figures.recovery,
    ["recovery"],
    "Growth in each year after a disturbance. Means, with 50% bands.",
    also=["observed"],
)


def jobs(plan: StudyPlan) -> Jobs:
    yield from plan.analysis(Recovery, computation.recovery, plan.counts.projection, "recovery", "recovery_mesh")


QUESTION = Question("recovery", jobs, [RECOVERY], answer.answer, Recovery, title="What follows a disturbance?")
