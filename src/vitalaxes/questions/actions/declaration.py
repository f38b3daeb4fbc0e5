from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, deferred
from vitalaxes.questions.actions.keys import Actions

with deferred():
    from vitalaxes.questions.actions import answer, computation, figures

ACTIONS = Plot(
    "actions",
    figures.actions,
    ["actions", "actions_fan"],
    "Each action on the same draws and years: the risk of extinction with its 95% interval, what it adds to growth, "
    "and the median numbers.",
)
GOAL = Plot(
    "goal", figures.goal, ["goal_curve"], "How near a lasting change in one rate brings the population to the goal."
)


def jobs(plan: StudyPlan) -> Jobs:
    if spec := plan.study.asks(Actions):
        tables = ["actions", "actions_fan"] * bool(spec.options) + ["goal", "goal_curve"] * bool(spec.goal)
        yield from plan.analysis(Actions, computation.actions, plan.counts.actions, *tables, "actions_mesh")


QUESTION = Question(
    "actions",
    jobs,
    [ACTIONS, GOAL],
    answer.answer,
    Actions,
    title="What should be done?",
    method="Each action was projected with the same parameter draws, starting numbers and years as no action. "
    "They were ranked by the risk that they leave, and by growth where those risks tied.",
)
