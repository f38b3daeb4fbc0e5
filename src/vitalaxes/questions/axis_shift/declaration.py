from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, deferred
from vitalaxes.questions.axis_shift.keys import AxisShift

with deferred():
    from vitalaxes.questions.axis_shift import answer, computation, figures

AXIS_SHIFT = Plot(
    "axis_shift",
    figures.axis_shift,
    ["axis_shift"],
    "Growth if the years became better or worse on average, or more or less variable.",
)


def jobs(plan: StudyPlan) -> Jobs:
    yield from plan.analysis(AxisShift, computation.axis_shift, plan.counts.projection, "axis_shift", "axis_shift_mesh")


QUESTION = Question("axis_shift", jobs, [AXIS_SHIFT], answer.answer, AxisShift, title="What if the years change?")
