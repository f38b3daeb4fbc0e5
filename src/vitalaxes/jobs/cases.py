"""Run one analysis for each of its cases, and stack the tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any

import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.data.records import Records
from vitalaxes.inference.posterior import Fit
from vitalaxes.jobs.deferred import LOADED
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.population.environment import Environment, Regime
from vitalaxes.population.mesh_choice import choose_mesh, measure_eviction
from vitalaxes.population.model import Population
from vitalaxes.population.projection import Run
from vitalaxes.progress import log, track
from vitalaxes.seeds import derive_seed
from vitalaxes.spec.analyses import AnyAnalysis, Case
from vitalaxes.spec.config import Runs
from vitalaxes.spec.data import Data
from vitalaxes.spec.study import Study
from vitalaxes.summaries import Stacks

SMOOTH_POINTS = 50


@dataclass
class Setting:
    """One case of an analysis. With continuous states, `settle_mesh` must be called before projecting."""

    population: Population
    environment: Environment
    run: Run
    case: Case
    fit: Fit | None = None
    draws: int = 1
    read: Callable[[Data], dict[str, Records]] = lambda _: {}
    first: bool = True  # the study's own case
    rehearsed: set[str] | None = None  # in a rehearsal, which keeps its mesh: the settings already tried
    mesh_report: dict[str, Any] | None = None

    @cached_property
    def posterior(self) -> Population:
        """The same model with posterior draws, whatever the estimate."""
        estimate = self.fit.estimate("posterior", self.draws) if self.fit else None
        return Population.build(self.population.study, estimate).with_values(self.case.values)

    def cycling(self, interval: tuple[int, int] | None) -> Environment:
        return self.under(Regime.uniform(*interval) if interval else None)

    def under(self, regime: Regime | None) -> Environment:
        return replace(self.environment, regime=regime)

    @property
    def mesh_seed(self) -> int:
        return derive_seed(self.run.seed, "mesh")

    def settle_mesh(self, environment: Environment, *, smooth: bool = False) -> Population:
        """Choose the mesh in an environment that is typical of the analysis. A `smooth` one is fine enough to plot."""
        seed = self.mesh_seed
        if self.rehearsed is not None:
            if (tried := f"{self.case} {environment}") not in self.rehearsed:
                self.rehearsed.add(tried)
                measure_eviction(self.population, environment, seed)
            return self.population
        choice = choose_mesh(self.population, environment, seed)
        if smooth and self.population.cycle.continuous and not self.population.cycle.mesh.points:
            choice = replace(choice, mesh=replace(choice.mesh, points=max(choice.mesh.points, SMOOTH_POINTS)))
        self.population = replace(self.population, mesh=choice.mesh)
        self.mesh_report = choice.row() | measure_eviction(self.population, environment, seed)
        if not self.mesh_report["meets_tolerance"]:
            log.warning("%s: the mesh leaves an error of %.1g in log growth", self.population.study.name, choice.error)
        return self.population


Analyse = Callable[[Setting, AnyAnalysis], Tables]  # given one case, and the keys of its analysis


def prepare_case(study: Study, case: Case, fit: Fit | None, runs: Runs, seed: int) -> tuple[Setting, dict[str, str]]:
    """The setting, and the labels of its rows."""
    variant = study.variant(case.variant)
    estimate = (case.estimate or variant.projection.estimate) if fit else "given"
    selection = case.selection or variant.projection.selection
    population = Population.build(variant, fit.estimate(estimate, runs.draws) if fit else None).with_values(case.values)
    trajectories = runs.trajectories if population.parameters.draws > 1 else runs.point_trajectories
    run = Run(seed, trajectories, runs.years, runs.burn_in)
    setting = Setting(population, Environment(selection), run, case, fit, runs.draws)
    changed = ", ".join(f"{key} {value:g}" for key, value in case.values.items())
    changed = changed if len(case.values) <= 3 else f"{len(case.values)} values set"
    return setting, {"variant": case.variant, "changed": changed, "estimate": estimate, "selection": selection}


def run_cases(
    study: Study,
    name: str,
    analyse: Analyse[Any],
    fits: Mapping[str, Fit],
    runs: Runs,
    seed: int,
    read: Callable[[Data], dict[str, Records]] = lambda _: {},
) -> Tables:
    """`case` 0 is the study's own."""
    spec = getattr(study.analyses, name)
    stacks = Stacks()
    for number, case in enumerate(track(spec.cases, name)):
        setting, labels = prepare_case(study, case, fits.get(case.variant), runs, seed)
        setting.read, setting.first = read, number == 0
        # A variant may change the analysis too.
        tables = analyse(setting, getattr(setting.population.study.analyses, name))
        if setting.mesh_report:
            tables[f"{name}_mesh"] = pd.DataFrame([setting.mesh_report])
        for key, table in tables.items():
            if len(table):
                stacks.add(key, pd.DataFrame({"case": number, **labels, **table.to_dict("list")}))
    return stacks.tables()


def run_analysis(inputs: Inputs, analyse: Annotated[Analyse[Any], LOADED], runs: Runs) -> Results:
    return run_cases(inputs.study, inputs.job.name, analyse, inputs.fits, runs, inputs.seed, inputs.read)
