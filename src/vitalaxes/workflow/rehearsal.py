"""Go through a study's analyses on a rough fit, so that `check` refuses what a run would, without sampling."""

from dataclasses import replace

from vitalaxes.analysis.cases import prepare_case
from vitalaxes.data.observations import Census
from vitalaxes.data.records import Records
from vitalaxes.inference.fit import rough_fit
from vitalaxes.population.projection import Run, trajectories
from vitalaxes.spec.config import Counts
from vitalaxes.spec.study import Study
from vitalaxes.workflow.catalogue import catalogue
from vitalaxes.workflow.digest import load_function

POINTS = 12
# Searches take long whatever the counts, so of these only the projection is tried.
SEARCHES = ("invasion", "dynamics", "simulation")


def rehearse(study: Study, censuses: dict[str, Census], tables: dict[str, Records]) -> None:
    """Raises the first InputError that a job would. The numbers are thrown away."""
    fits = {name: rough_fit(study.variant(name).rate_model(), census) for name, census in censuses.items()}
    for name, spec in study.analyses:
        entry = catalogue().analyses[name]
        # Whether the years hold a whole cycle of disturbance depends on the counts of a real run.
        usual = getattr(Counts(), entry.counts)
        disturbed = study.life_cycle is not None and study.life_cycle.disturbance is not None
        years = {} if disturbed else {"years": 12, "burn_in": 4}
        runs = usual.model_copy(update={"draws": 2, "trajectories": 2, "point_trajectories": 2, **years})
        for case in {case.variant: case for case in reversed(spec.cases)}.values() if spec else []:
            if study.variant(case.variant).fitted and case.variant not in fits:
                continue
            setting, _ = prepare_case(study, case, fits.get(case.variant), runs, seed=0)
            population = setting.population
            # The plain path needs no compiler.
            plain = population.study.projection.model_copy(update={"path": "plain"})
            mesh = replace(population.mesh, points=POINTS if population.cycle.continuous else 1)
            setting.population = replace(
                population, study=population.study.model_copy(update={"projection": plain}), mesh=mesh
            )
            setting.records, setting.keeps_mesh = lambda: tables, True
            if name in SEARCHES:
                environment = setting.cycling(getattr(spec, "interval", None))
                next(trajectories(setting.population, environment, Run(0, 2, 3)))
            else:
                load_function(entry.run)(setting, getattr(population.study.analyses, name))
