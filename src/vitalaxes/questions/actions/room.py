"""Room on the mesh for a change that takes individuals to other sizes."""

from dataclasses import replace

from vitalaxes.jobs.cases import Setting
from vitalaxes.population.environment import Environment
from vitalaxes.population.eviction import measure_eviction
from vitalaxes.population.mesh_choice import choose_mesh
from vitalaxes.population.model import Population


def make_room(setting: Setting, changed: Population, environment: Environment) -> None:
    """Widen the mesh for a change that takes individuals to other sizes, unless the study has settled its limits."""
    needed = choose_mesh(changed, environment, setting.mesh_seed).mesh
    setting.use_mesh(setting.population.mesh.covering(needed))


def report_eviction(setting: Setting, changed: Population, environment: Environment) -> None:
    if report := setting.mesh_report:
        found = measure_eviction(replace(changed, mesh=setting.population.mesh), environment, setting.mesh_seed)
        report["share_lost"] = max(report["share_lost"], found["share_lost"])
