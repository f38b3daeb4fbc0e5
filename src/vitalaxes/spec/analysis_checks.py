"""Whether the analyses that a study asks for suit its model."""

from collections.abc import Collection, Iterable

from vitalaxes.errors import suggest
from vitalaxes.spec.analyses import Analyses, Growth, Invasion, Simulation
from vitalaxes.spec.expression import parse
from vitalaxes.spec.life_cycle import LifeCycle
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.vital_rate import SIZE


def _known(place: str, kind: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise ValueError(f"analyses.{place}: no {kind} '{name}'; {suggest(name, known)}")


def check_analyses(
    analyses: Analyses, cycle: LifeCycle, model: RateModel, variants: list[str], parameters: list[str]
) -> None:
    for key, analysis in analyses:
        if analysis is None:
            continue
        _known(f"{key}.compare", "variant", (case.variant for case in analysis.compare), variants)
        _known(f"{key}.compare", "parameter", (name for case in analysis.compare for name in case.values), parameters)
        if key in ("intervals", "recovery", "perturbation") and cycle.disturbance is None:
            raise ValueError(f"analyses.{key}: needs life_cycle.disturbance")
        if isinstance(analysis, Growth) and (analysis.interval is None) != (cycle.disturbance is None):
            raise ValueError(f"analyses.{key}: give 'interval' when, and only when, there is a disturbance")
    if analyses.recovery:
        _known("recovery", "continuous state", [analyses.recovery.state], cycle.continuous)
        _known("recovery", "parameter", analyses.recovery.scenarios, parameters)
    if analyses.perturbation:
        _known("perturbation", "parameter", [analyses.perturbation.parameter], parameters)
    if analyses.simulation:
        _check_simulation(analyses.simulation, cycle, model)
    if analyses.invasion:
        _check_invasion(analyses.invasion, cycle, model, parameters)
    if viability := analyses.viability:
        if bool(viability.intervals) != (cycle.disturbance is not None):
            raise ValueError("analyses.viability: give 'intervals' when, and only when, there is a disturbance")
        if cycle.regulated and viability.numbers:
            raise ValueError("analyses.viability.numbers: with density dependence, set life_cycle.start instead")
        if min(viability.numbers or [sum(cycle.start.values())]) <= viability.threshold:
            raise ValueError("analyses.viability: give 'numbers' or life_cycle.start, with totals above the threshold")
        for key, climate in viability.climates.items():
            if climate.years[1] - climate.years[0] + 1 < (viability.years if climate.in_order else 1):
                raise ValueError(f"analyses.viability.climates.{key}: too few years for the horizon")
    if analyses.axis_shift and not model.axes:
        raise ValueError("analyses.axis_shift: needs a latent axis")
    if analyses.sensitivity and cycle.regulated:
        raise ValueError("analyses.sensitivity: needs a life cycle with no density dependence")
    if history := analyses.life_history:
        if cycle.regulated or cycle.disturbance or not any(step.offspring for step in cycle.transitions):
            raise ValueError("analyses.life_history: needs transitions marked offspring, and no density or disturbance")
        chances = [key for key, rate in model.rates.items() if rate.family in ("bernoulli", "binomial")]
        _known("life_history.breeding", "probability", history.breeding, chances)
        cycle.check_start(history.start, "analyses.life_history.start")
    if dynamics := analyses.dynamics:
        if cycle.continuous or cycle.disturbance or not cycle.density or not model.axes:
            raise ValueError("analyses.dynamics: needs discrete states, density and an axis, and no disturbance")
        _known("dynamics.trend", "constant", [dynamics.trend], cycle.constants)
        _known("dynamics.rates", "rate", dynamics.rates, model.rates)
        for text in dynamics.groups.values():
            _known("dynamics.groups", "state", parse(text).names(), cycle.states)


def _check_simulation(spec: Simulation, cycle: LifeCycle, model: RateModel) -> None:
    if model.fitted or cycle.regulated or cycle.disturbance:
        raise ValueError("analyses.simulation: needs given values for every rate, and no density or disturbance")
    if spec.individuals[1] > spec.population:
        raise ValueError("analyses.simulation: more individuals are recorded than the population has")
    if any(case.estimate or case.selection or case.values for case in spec.compare):
        raise ValueError("analyses.simulation.compare: only variants can be compared")


def _check_invasion(spec: Invasion, cycle: LifeCycle, model: RateModel, parameters: list[str]) -> None:
    if cycle.immigration:
        raise ValueError("analyses.invasion: needs a closed population, with no immigration")
    if not cycle.density:
        raise ValueError("analyses.invasion: needs life_cycle.density, through which residents affect invaders")
    # The environment is the same for resident and invader.
    heritable = [name for name in parameters if not name.endswith(".year_sd") and name.split(".")[0] not in model.axes]
    _known("invasion.traits", "heritable parameter", spec.traits, heritable)
    for text in spec.measures.values():
        _known("invasion.measures", "parameter", parse(text).names(), heritable)
    for key, text in spec.mean_sizes.items():
        names = parse(text).names()
        _known(
            "invasion.mean_sizes", "name", names, [SIZE, *model.rates, *cycle.states, *cycle.constants, *cycle.derived]
        )
        if not names & set(cycle.continuous):
            raise ValueError(f"analyses.invasion.mean_sizes.{key}: name the continuous state that is counted")
    for case in spec.compare:
        _known("invasion.compare", "parameter", [*case.grid, *case.scale], parameters)
        if case.by_rate and not any(f"{axis}.mean" in case.grid for axis in model.axes):
            raise ValueError(f"analyses.invasion.compare: '{case.name}' has by_rate, but no axis's mean in its grid")
