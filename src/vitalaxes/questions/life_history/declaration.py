from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, deferred
from vitalaxes.questions.life_history.keys import LifeHistory

with deferred():
    from vitalaxes.questions.life_history import answer, computation, figures

AGE_CURVES = Plot(
    "age_curves",
    figures.age_curves,
    ["age_curves"],
    "Survivorship and fecundity of a cohort. The bands cover runs of years and posterior draws.",
)


def jobs(plan: StudyPlan) -> Jobs:
    tables = ["life_history", "age_curves", "life_history_mesh"]
    tables += ["mean_matrix"] * (
        plan.study.life_cycle is not None
        and plan.study.life_cycle.stages is not None
        and not plan.study.life_cycle.continuous
    )
    yield from plan.analysis(LifeHistory, computation.life_history, plan.counts.sensitivity, *tables)


QUESTION = Question(
    "life_history",
    jobs,
    [AGE_CURVES],
    answer.answer,
    LifeHistory,
    shown=["life_history", "mean_matrix"],
    title="How does an individual live?",
    method="Life histories are those of the Markov chain of the mean kernel (Caswell 2001).",
)
