"""Run one analysis for each of its cases, and stack the tables."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from vitalaxes.analysis.growth import stochastic_growth
from vitalaxes.analysis.mesh_choice import choose_mesh, measure_eviction
from vitalaxes.inference.posterior import Fit
from vitalaxes.population.environment import Environment, Regime
from vitalaxes.population.model import Population
from vitalaxes.population.projection import Run
from vitalaxes.progress import log, track
from vitalaxes.seeds import derive_seed
from vitalaxes.spec.analyses import Case
from vitalaxes.spec.config import Runs
from vitalaxes.spec.study import Study

Tables = dict[str, pd.DataFrame]


@dataclass
class Setting:
    """One case of an analysis. With continuous states, `settle_mesh` must be called before projecting."""

    population: Population
    environment: Environment
    run: Run
    case: Case
    posterior: Population  # the same model with posterior draws, whatever the estimate
    mesh_report: dict[str, Any] | None = None

    def under(self, regime: Regime | None) -> Environment:
        return replace(self.environment, regime=regime)

    def settle_mesh(self, environment: Environment) -> Population:
        """Choose the mesh in an environment that is typical of the analysis."""
        seed = derive_seed(self.run.seed, "mesh")
        choice = choose_mesh(self.population, environment, seed)
        self.population = replace(self.population, mesh=choice.mesh)
        self.mesh_report = choice.row() | measure_eviction(self.population, environment, seed)
        if not self.mesh_report["meets_tolerance"]:
            log.warning("%s: the mesh leaves an error of %.1g in log growth", self.population.study.name, choice.error)
        return self.population


def prepare_case(study: Study, case: Case, fit: Fit | None, runs: Runs, seed: int) -> tuple[Setting, dict[str, str]]:
    """The setting, and the labels of its rows."""
    variant = study.variant(case.variant)
    estimate = (case.estimate or variant.projection.estimate) if fit else "given"
    selection = case.selection or variant.projection.selection
    population = Population.build(variant, fit.estimate(estimate, runs.draws) if fit else None).with_values(case.values)
    posterior = Population.build(variant, fit.estimate("posterior", runs.draws) if fit else None).with_values(
        case.values
    )
    trajectories = runs.trajectories if population.parameters.draws > 1 else runs.point_trajectories
    setting = Setting(
        population, Environment(selection), Run(seed, trajectories, runs.years, runs.burn_in), case, posterior
    )
    changed = ", ".join(f"{key} {value:g}" for key, value in case.values.items())
    changed = changed if len(case.values) <= 3 else f"{len(case.values)} values set"
    return setting, {"variant": case.variant, "changed": changed, "estimate": estimate, "selection": selection}


def run_cases(
    study: Study,
    name: str,
    analyse: Callable[[Setting, Any], Tables],
    fits: Mapping[str, Fit],
    runs: Runs,
    seed: int,
) -> Tables:
    """`case` 0 is the study's own."""
    spec = getattr(study.analyses, name)
    stacks = defaultdict(list)
    for number, case in enumerate(track(spec.cases, name)):
        setting, labels = prepare_case(study, case, fits.get(case.variant), runs, seed)
        # A variant may change the analysis too.
        tables = analyse(setting, getattr(setting.population.study.analyses, name))
        if setting.mesh_report:
            tables[f"{name}_mesh"] = pd.DataFrame([setting.mesh_report])
        for key, table in tables.items():
            if len(table):
                stacks[key].append(pd.DataFrame({"case": number, **labels, **table.to_dict("list")}))
    return {key: pd.concat(stack, ignore_index=True) for key, stack in stacks.items()}


def growth(setting: Setting, spec: Any) -> Tables:
    environment = setting.under(Regime.uniform(*spec.interval) if spec.interval else None)
    estimate = stochastic_growth(setting.settle_mesh(environment), environment, setting.run)
    return {"growth": pd.DataFrame([estimate.summary()])}
