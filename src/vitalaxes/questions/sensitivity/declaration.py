from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, deferred
from vitalaxes.questions.sensitivity.keys import Sensitivity

with deferred():
    from vitalaxes.questions.sensitivity import answer, computation, figures

ELASTICITIES = Plot(
    "elasticities",
    figures.elasticity_totals,
    ["sensitivity_totals"],
    "The percentage change in stochastic growth for a 1% rise in each rate in every year, or in its SD between "
    "years. For a "
    "mean size (grey), 1% is on the scale on which size is modelled, so it cannot be set beside the other rates.",
)
ELASTICITY_BY_SIZE = Plot(
    "elasticity_by_size",
    figures.elasticity_by_size,
    ["sensitivity"],
    "The sizes at which each rate matters to stochastic growth.",
    when=lambda study: study.life_cycle and study.life_cycle.continuous,
)


def jobs(plan: StudyPlan) -> Jobs:
    tables = ["sensitivity", "sensitivity_totals", "stable_sizes", "sensitivity_mesh"]
    yield from plan.analysis(Sensitivity, computation.sensitivity, plan.counts.sensitivity, *tables)


QUESTION = Question(
    "sensitivity",
    jobs,
    [ELASTICITIES, ELASTICITY_BY_SIZE],
    answer.answer,
    Sensitivity,
    title="Which rates matter most?",
    method="Stochastic elasticities to each rate were found from the population structure and reproductive value in"
    " each simulated year (Ellner et al. 2016).",
)
