"""Go through a study's analyses on a rough fit, so that `check` refuses what a run would, without sampling."""

from collections.abc import Callable
from dataclasses import replace

from vitalaxes.inference.fit import fitter_for
from vitalaxes.jobs.cases import prepare_case
from vitalaxes.jobs.study_plan import StudyPlan
from vitalaxes.planning.catalogue import QUESTIONS
from vitalaxes.population.model import Population
from vitalaxes.population.projection import Run, trajectories
from vitalaxes.records.fitted.census import Census
from vitalaxes.records.table import Records
from vitalaxes.spec.config import Config, Runs
from vitalaxes.spec.data import Data
from vitalaxes.spec.study import Study

POINTS = 12


def rehearse(study: Study, censuses: dict[str, Census], read: Callable[[Data], dict[str, Records]]) -> None:
    """Raises the first InputError that a job would. The numbers are thrown away."""
    plan = StudyPlan(study, Config())
    fits = {name: fitter_for(plan.variants[name].rate_model(), census).rough() for name, census in censuses.items()}
    calls = {job.name: job.call for question in QUESTIONS if question.keys for job in question.jobs(plan)}
    # Whether the years hold a whole cycle of disturbance depends on the counts of a real run.
    years = {} if study.life_cycle and study.life_cycle.disturbance else {"years": 12, "burn_in": 4}
    tried: set[str] = set()
    for spec in study.analyses.asked:
        arguments = {} if spec.searches else calls[spec.key].arguments()
        runs = arguments.get("runs", Runs())
        runs = runs.model_copy(update={"draws": 2, "trajectories": 2, "point_trajectories": 2, **years})
        for case in {
            (case.variant, str(case.at), case.years, case.selection): case for case in reversed(spec.cases)
        }.values():
            if plan.variants[case.variant].fitted and case.variant not in fits:
                continue
            setting, _ = prepare_case(study, case, fits.get(case.variant), runs, 0, read)
            setting.population, setting.rehearsed = _coarse(setting.population), tried
            if spec.searches:
                environment = setting.cycling(next(iter(spec.spans), None))
                next(trajectories(setting.population, environment, Run(0, 2, 3)))
            else:
                arguments["analyse"](setting, setting.population.study.asks(type(spec)))


def _coarse(population: Population) -> Population:
    """On the plain path, which needs no compiler."""
    plain = population.study.projection.model_copy(update={"path": "plain"})
    coarse = population.with_mesh(points=POINTS if population.cycle.continuous else 1)
    return replace(coarse, study=population.study.model_copy(update={"projection": plain}))
