from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, deferred
from vitalaxes.questions.growth.keys import Growth

with deferred():
    from vitalaxes.questions.growth import answer, computation, figures

GROWTH = Plot("growth", figures.growth, ["growth"], "Long-run stochastic growth. Above zero the population grows.")


def jobs(plan: StudyPlan) -> Jobs:
    yield from plan.analysis(Growth, computation.growth, plan.counts.projection, "growth", "growth_mesh")


QUESTION = Question("growth", jobs, [GROWTH], answer.answer, Growth)
