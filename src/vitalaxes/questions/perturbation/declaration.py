from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, deferred
from vitalaxes.questions.perturbation.keys import Perturbation

with deferred():
    from vitalaxes.questions.perturbation import answer, computation, figures

PERTURBATION = Plot("perturbation", figures.perturbation, ["perturbation"], "Growth as one parameter is scaled.")


def jobs(plan: StudyPlan) -> Jobs:
    tables = ["perturbation", "perturbation_threshold", "perturbation_mesh"]
    yield from plan.analysis(Perturbation, computation.perturbation, plan.counts.projection, *tables)


QUESTION = Question(
    "perturbation",
    jobs,
    [PERTURBATION],
    answer.answer,
    Perturbation,
    title="How large a change would turn the population?",
)
