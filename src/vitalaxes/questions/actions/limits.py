"""What no action can do: have more survive than there were, or grow beyond the mesh unnoticed."""

from dataclasses import replace

import numpy as np

from vitalaxes.jobs.cases import Setting
from vitalaxes.population.environment import Environment
from vitalaxes.population.eviction import measure_eviction
from vitalaxes.population.mesh_choice import choose_mesh
from vitalaxes.population.model import Population
from vitalaxes.population.plain import Year

ROUNDING = 1e-9


def most_survival(population: Population) -> float:
    """Over states and sizes, in a middling year."""
    middling = replace(population, parameters=population.parameters.summarised(np.median))
    year = Year(middling, 0, dict.fromkeys(middling.inputs({}), 0.0), np.ones((len(middling.start()), 1)))
    sums = np.zeros_like(year.numbers)
    for flow in (flow for flow in middling.flows if not flow.offspring):
        sums[middling.slices[flow.source]] += year.value(flow.weight)
    return float(np.nan_to_num(sums).max())


def is_possible(usual: Population, changed: Population) -> bool:
    """A life cycle that counts offspring as survivors cannot be judged."""
    return most_survival(changed) <= 1 + ROUNDING or most_survival(usual) > 1 + ROUNDING


def make_room(setting: Setting, changed: Population, environment: Environment) -> None:
    """Widen the mesh for a change that takes individuals to other sizes, unless the study has settled its limits."""
    needed = choose_mesh(changed, environment, setting.mesh_seed).mesh
    setting.use_mesh(setting.population.mesh.covering(needed))


def report_eviction(setting: Setting, changed: Population, environment: Environment) -> None:
    if report := setting.mesh_report:
        found = measure_eviction(replace(changed, mesh=setting.population.mesh), environment, setting.mesh_seed)
        report["share_lost"] = max(report["share_lost"], found["share_lost"])
