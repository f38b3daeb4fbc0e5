from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, deferred
from vitalaxes.questions.invasion.keys import Invasion

with deferred():
    from vitalaxes.questions.invasion import answer, computation, figures

FITNESS_PROFILES = Plot(
    "fitness_profiles",
    figures.fitness_profiles,
    ["invasion_fitness"],
    "Fitness of invaders when the stable strategy (dotted) is resident, for the point estimate or one posterior draw. "
    "Bands are two Monte Carlo errors.",
)


def jobs(plan: StudyPlan) -> Jobs:
    tables = ["invasion", "invasion_fitness", "invasion_mesh"]
    yield from plan.analysis(Invasion, computation.invasion, plan.counts.invasion, *tables)


QUESTION = Question(
    "invasion",
    jobs,
    [FITNESS_PROFILES],
    answer.answer,
    Invasion,
    title="What should evolution favour?",
    method="A rare invader's fitness is its log stochastic growth in the resident's environment, less the "
    "resident's own; the stable strategy was found by Newton steps on that fitness.",
)
