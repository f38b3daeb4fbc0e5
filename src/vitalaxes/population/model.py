"""A life cycle joined to parameter values: what both projection paths work from."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError
from vitalaxes.population import recruitment
from vitalaxes.population.effects import ALWAYS, SPARED, Effect, of_catastrophes
from vitalaxes.population.mesh import BLUR, Mesh
from vitalaxes.rates.parameters import Parameters
from vitalaxes.rates.predictors import expected_response, spread_terms
from vitalaxes.spec.changes import Change
from vitalaxes.spec.expression import Expr, combine, evaluate, literal, name, parse
from vitalaxes.spec.life_cycle import LifeCycle, Transition
from vitalaxes.spec.study import Study
from vitalaxes.spec.vital_rate import CROP, CROWDING, SIZE

Made = TypeVar("Made")
TINY = 1e-300
MOVES = ("move", "scatter")


@lru_cache(maxsize=16)
def _memory(*_: Hashable) -> dict[Hashable, Any]:
    return {}


def resident_name(state: str) -> str:
    return f"{state}.residents"


@dataclass(frozen=True)
class NextSize:
    """A distribution of rates/sizes.py."""

    family: str
    mean: Expr
    spread: tuple[Expr, ...]


@dataclass(frozen=True)
class Flow:
    """A transition, with its rates written out."""

    source: str
    target: str
    weight: Expr
    size: NextSize | None
    offspring: bool


@dataclass(frozen=True)
class Population:
    """Its expressions use only size, states, parameters, and names that an environment supplies."""

    study: Study
    parameters: Parameters
    mesh: Mesh = field(default_factory=Mesh)
    # A rare invader meets the resident's `density` numbers, which its environment must then supply.
    rare: bool = False
    # Size and covariates, each with the range beyond which the rates no longer follow it.
    held: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    effects: tuple[Effect, ...] = ()
    # In place of those of the life cycle, for a population whose rates are taken from several.
    mixed_flows: tuple[Flow, ...] = ()

    @classmethod
    def build(cls, study: Study, estimated: Parameters | None = None) -> "Population":
        """With the study's own mesh; `mesh_choice` fills in what the study leaves open."""
        if study.life_cycle is None:
            raise InputError(f"the study '{study.name}' has no life_cycle")
        parameters = (estimated or Parameters({})).updated(study.assumed)
        population = cls(study, parameters)
        settings = study.life_cycle.mesh
        if study.life_cycle.continuous:
            lower, upper = settings.limits or parameters.size_range or (0.0, 1.0)
            ends = settings.held or parameters.size_range
            held = {SIZE: ends} if ends and settings.holds_rates else {}
            mesh = Mesh(lower, upper, settings.points or 100, settings.correct_eviction)
            population = replace(population, mesh=mesh, held=held)
        for key, catastrophe in study.projection.catastrophes.items():
            population.check_sizes(catastrophe.change, f"projection.catastrophes.{key}")
        return population.with_effects(*of_catastrophes(study.projection.catastrophes, study.step))

    @property
    def size_range(self) -> tuple[float, float]:
        return self.parameters.size_range or (self.mesh.lower, self.mesh.upper)

    def check_sizes(self, changes: list[Change], place: str) -> None:
        """A size in centimetres, where the model has its log, would otherwise mean no one or everyone."""
        sizes = [size for change in changes for size in change.sizes if np.isfinite(size)]
        added = [self.resolve(change.size) for change in changes if change.size]
        sizes += [float(evaluate(size, {})) for size in added if not size.names()]
        lower, upper = self.size_range
        if beyond := [size for size in sizes if not lower <= size <= upper]:
            cause = f"the size {beyond[0]:.4g} is outside those of the population, {lower:.4g} to {upper:.4g}"
            advice = "write it on the scale on which size is modelled, as in log(20)"
            raise InputError(f"{self.study.name}: {place}: {cause}; {advice}")

    def with_effects(self, *effects: Effect) -> "Population":
        """An axis has no mean or SD to change until it is given one."""
        of_axes = [effect.target for effect in effects if effect.target.partition(".")[0] in self.study.axes]
        defaults = {key: self.parameters.value_or_default(key) for key in of_axes}
        return replace(self, parameters=self.parameters.updated(defaults), effects=(*self.effects, *effects))

    def repeated(self, draws: int) -> "Population":
        """With this many draws, by using its own again."""
        return replace(self, parameters=self.parameters.take(np.arange(draws) % self.parameters.draws))

    def with_values(self, changes: Mapping[str, Any]) -> "Population":
        return replace(self, parameters=self.parameters.updated(changes))

    def with_mesh(self, **changes: Any) -> "Population":
        return replace(self, mesh=replace(self.mesh, **changes))

    def with_cycle(self, **changes: Any) -> "Population":
        return replace(
            self, study=self.study.model_copy(update={"life_cycle": self.declared.model_copy(update=changes)})
        )

    def sizes_of(self, state: str) -> Floats:
        """Of each of its rows. A discrete state has one row, and no size."""
        return self.mesh.sizes if state in self.cycle.continuous else np.array([np.nan])

    @property
    def declared(self) -> LifeCycle:
        assert self.study.life_cycle is not None
        return self.study.life_cycle

    @cached_property
    def cycle(self) -> LifeCycle:
        """With a state for each age class."""
        return self.once("cycle", self.declared.by_age) if self.declared.age else self.declared

    def classes_of(self, state: str) -> list[str]:
        """Its age classes, or else itself."""
        return list(self.once("ages", lambda: self.declared.age_classes).get(state, {0: state}).values())

    @cached_property
    def state_values(self) -> dict[str, dict[str, float]]:
        return self.once("state values", lambda: self.study.state_values)

    @property
    def density_dependent(self) -> bool:
        return (self.cycle.regulated and not self.rare) or any(effect.counts_individuals for effect in self.effects)

    @cached_property
    def _sized(self) -> dict[Expr, bool]:
        """A parameter of (draw, size, trajectory) has a value for each size."""
        tabled = [key for key, values in self.parameters.values.items() if values.ndim == 3]
        states = [*self.cycle.continuous, *map(resident_name, self.cycle.continuous)]
        return dict.fromkeys(map(name, (SIZE, *states, *tabled)), True)

    def has_size(self, node: Expr) -> bool:
        if node not in self._sized:
            self._sized[node] = node.op in MOVES or (node.op != "total" and any(map(self.has_size, node.args)))
        return self._sized[node]

    def summed(self, node: Expr) -> Expr:
        return Expr("total", node) if self.has_size(node) else node

    @cached_property
    def _shared(self) -> dict[Hashable, Any]:
        shapes = tuple((key, values.ndim) for key, values in self.parameters.values.items())
        shared = _memory(
            id(self.study), shapes, self.mesh, self.rare, tuple(self.held.items()), self.effects, self.mixed_flows
        )
        shared["study"] = self.study  # so that no other study can take its id
        return shared

    def once(self, key: Hashable, make: Callable[[], Made]) -> Made:
        """Make something once for all populations that differ only in their parameters' values, as in a search."""
        if key not in self._shared:
            self._shared[key] = make()
        return self._shared[key]

    def resolve(self, text: str, state: str | None = None) -> Expr:
        """Write out the rates and definitions that an expression names, at the age or stage of `state`."""
        return self.once(("resolved", text, state), lambda: self.written_out(parse(text), state))

    def written_out(self, tree: Expr, state: str | None = None) -> Expr:
        if tree.op == "name":
            return self._meaning(tree.value, state)
        if tree.op != "total" or not (self.state_values or self.effects):
            return Expr(tree.op, *(self.written_out(part, state) for part in tree.args), value=tree.value)
        # Rates within a total are those of the state that is counted, and each of its ages is counted apart.
        counted = sorted(tree.names() & {*self.declared.states, *self.cycle.states})
        if len(counted) != 1:
            return Expr("total", self.written_out(tree.args[0], state))
        parts = {
            own: tree.args[0].substitute(lambda key: name(own if key in counted else key))  # noqa: B023
            for own in self.classes_of(counted[0])
        }
        return combine("add", [Expr("total", self.written_out(part, own)) for own, part in parts.items()])

    def states_of(self, effect: Effect) -> list[str]:
        """Those that it acts on."""
        named = [own for state in effect.states or self.declared.states for own in self.classes_of(state)]
        return [state for state in dict.fromkeys(named) if state in self.cycle.continuous or not effect.by_size]

    def _reach(self, effect: Effect, state: str | None) -> Expr | None:
        """1 at the sizes and in the years where it acts. None if it never does in this state."""
        if (effect.states or effect.by_size) and state not in self.states_of(effect):
            return None
        parts = [effect.when, effect.share_of_cells(self.mesh) if effect.by_size else ALWAYS]
        return combine("multiply", [part for part in parts if part is not ALWAYS])

    def removed_share(self, effect: Effect, state: str | None) -> Expr | None:
        if effect.how not in ("remove", "remove_share") or (reach := self._reach(effect, state)) is None:
            return None
        if effect.how == "remove_share":
            return reach * effect.amount
        there = [self.summed(name(own) * (self._reach(effect, own) or 0.0)) for own in self.states_of(effect)]
        return reach * Expr("min", effect.amount / Expr("max", combine("add", there), TINY), 1.0)

    def bounds_of(self, key: str) -> tuple[float, float] | None:
        if key in self.once("chances", lambda: self.declared.chances(self.study.rates)):
            return 0.0, 1.0
        is_count = key in self.study.rates and not self.study.rates[key].is_size
        is_amount = key in self.once("amounts", lambda: self.declared.amounts) and key not in self.declared.size_rates
        return (0.0, np.inf) if is_count or is_amount else None

    def _meaning(self, key: str, state: str | None) -> Expr:
        if key == SPARED:
            shares = (self.removed_share(effect, state) for effect in self.effects)
            return combine("multiply", [1.0 - share for share in shares if share is not None])
        tree = self._unchanged(key, state)
        for effect in self.effects:
            if effect.target == key and (reach := self._reach(effect, state)) is not None:
                tree = effect.applied(tree, reach, self.bounds_of(key))
        return tree

    def _unchanged(self, key: str, state: str | None) -> Expr:
        if key in (settled := self.state_values.get(state or "", {})):
            return literal(settled[key])
        if self.study.recruitment and key in (self.study.recruitment, CROWDING, CROP):
            return recruitment.meaning(self, key, state)
        if key in self.study.rates:
            return self.within_range(expected_response(self.study, key, self.parameters.values), state)
        if key in self.declared.derived:
            return self.resolve(self.declared.derived[key], state)
        if key in self.declared.density and not self.rare:
            return self.resolve(self.declared.density[key])
        return combine("add", list(map(name, self.classes_of(key))))

    def within_range(self, tree: Expr, state: str | None, settled: Mapping[str, Expr] | None = None) -> Expr:
        """Write out a rate's expression, with size and covariates `held`. Some names may be `settled` otherwise."""

        def lookup(key: str) -> Expr:
            value = settled[key] if settled and key in settled else self._meaning(key, state)
            return Expr("min", Expr("max", value, self.held[key][0]), self.held[key][1]) if key in self.held else value

        return tree.substitute(lookup)

    def next_size(self, rate: str, state: str) -> NextSize:
        spread = [self.within_range(part, state) for part in spread_terms(self.study, rate, self.parameters.values)]
        if rate in self.mesh.blurred:
            spread[0] = Expr("max", spread[0], BLUR * self.mesh.step)
        return NextSize(self.study.rates[rate].family, self.resolve(rate, state), tuple(spread))

    @cached_property
    def flows(self) -> list[Flow]:
        return list(self.mixed_flows) or self.once("flows", lambda: list(map(self._flow, self.cycle.transitions)))

    @property
    def removes(self) -> bool:
        return any(effect.how in ("remove", "remove_share") for effect in self.effects)

    def _flow(self, step: Transition) -> Flow:
        size = self.next_size(step.size, step.source) if step.size else None
        weight = self.resolve(step.rate, step.source)
        if self.removes:
            weight = self._meaning(SPARED, step.source) * weight
        if self.removes and self.cycle.density:  # a rate that divides by it is undefined once no one is left
            weight = Expr("when", name(step.source), weight)
        return Flow(step.source, step.target, weight, size, step.offspring)

    @cached_property
    def arrivals(self) -> dict[str, Expr]:
        """Immigrants into each state. Residents after the transitions go by `resident_name`."""

        def lookup(key: str) -> Expr:
            return name(resident_name(key)) if key in self.cycle.states else self.resolve(key)

        return {state: parse(text).substitute(lookup) for state, text in self.cycle.immigration.items()}

    @cached_property
    def events(self) -> list[list[Expr]]:
        """The factors of each transition from left to right, with rates still named."""
        return [[name(SPARED)] * self.removes + self.cycle.factors(step) for step in self.cycle.transitions]

    def inputs(self, recorded: Mapping[str, Expr]) -> list[str]:
        """The names that the environment must supply."""
        trees = [*recorded.values(), *self.arrivals.values()]
        trees += [flow.weight for flow in self.flows]
        trees += [tree for flow in self.flows if flow.size for tree in (flow.size.mean, *flow.size.spread)]
        for effect in (effect for effect in self.effects if effect.how == "add"):
            trees += [effect.when, self.written_out(effect.size or ALWAYS, self.states_of(effect)[0])]
        known = {SIZE, *self.cycle.states, *map(resident_name, self.cycle.states), *self.parameters.values}
        needed = {key for tree in trees for key in tree.names()} - known
        if unsettled := sorted(needed & {key for values in self.state_values.values() for key in values}):
            cause = f"a rate that depends on '{unsettled[0]}' is used where no one age or stage is meant"
            raise InputError(f"{self.study.name}: life_cycle: {cause}; use it only from such states, or within total()")
        return sorted(needed)

    def usual_inputs(self, recorded: Mapping[str, Expr]) -> dict[str, float]:
        """Those of a usual year: no noise, and each fitted covariate at its mean."""
        covariates = self.parameters.fitted_years.covariates if self.parameters.fitted_years else {}
        names = self.once(("inputs", tuple(recorded.items())), lambda: self.inputs(recorded))
        return {key: covariates[key].mean() if key in covariates else 0.0 for key in names}

    @cached_property
    def slices(self) -> dict[str, slice]:
        """Where each state lies in the population vector."""
        lengths = [self.mesh.points if state in self.cycle.continuous else 1 for state in self.cycle.states]
        ends = np.cumsum(lengths).tolist()
        return {state: slice(end - n, end) for state, n, end in zip(self.cycle.states, lengths, ends, strict=True)}

    def start(self) -> Floats:
        numbers = self.cycle.start or dict.fromkeys(self.cycle.states, 1.0)
        lengths = {state: rows.stop - rows.start for state, rows in self.slices.items()}
        return np.concatenate([np.full(n, numbers.get(state, 0.0) / n) for state, n in lengths.items()])
