"""Its jobs, tables and figures."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from vitalaxes.jobs.deferred import deferred
from vitalaxes.jobs.job import Job
from vitalaxes.jobs.question import Plot, Question
from vitalaxes.jobs.study_plan import StudyPlan
from vitalaxes.questions.invasion.keys import Invasion

if TYPE_CHECKING:
    from vitalaxes.questions.invasion import answer, computation, figures
else:
    answer, computation, figures = deferred(__package__, "answer", "computation", "figures")

FITNESS_PROFILES = Plot(
    "fitness_profiles",
    figures.fitness_profiles,
    ["invasion_fitness"],
    "Fitness of invaders when the stable strategy (dotted) is resident, for the point estimate or one posterior draw. "
    "Bands are two Monte Carlo errors.",
)


def jobs(plan: StudyPlan) -> Iterator[Job]:
    tables = ["invasion", "invasion_fitness", "invasion_mesh"]
    yield from plan.analysis(Invasion, computation.invasion, plan.counts.invasion, *tables)


QUESTION = Question("invasion", jobs, [FITNESS_PROFILES], answer.answer, Invasion)
