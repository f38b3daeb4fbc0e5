"""A life cycle joined to parameter values: what both projection paths work from."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError
from vitalaxes.population.mesh import BLUR, Mesh
from vitalaxes.rates.parameters import Parameters
from vitalaxes.rates.predictors import expected_response, spread_name
from vitalaxes.spec.expression import Expr, name, parse
from vitalaxes.spec.life_cycle import LifeCycle
from vitalaxes.spec.study import Study
from vitalaxes.spec.vital_rate import SIZE

Made = TypeVar("Made")


@lru_cache(maxsize=16)
def _memory(*_: Hashable) -> dict[Hashable, Any]:
    return {}


def resident_name(state: str) -> str:
    return f"{state}.residents"


@dataclass(frozen=True)
class Flow:
    """A transition, with its rates written out. `mean` and `sd` give the next size."""

    source: str
    target: str
    weight: Expr
    mean: Expr | None
    sd: Expr | None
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

    @classmethod
    def build(cls, study: Study, estimated: Parameters | None = None) -> "Population":
        """With the study's own mesh; `mesh_choice` fills in what the study leaves open."""
        if study.life_cycle is None:
            raise InputError(f"the study '{study.name}' has no life_cycle")
        parameters = (estimated or Parameters({})).updated(study.given | study.life_cycle.constants)
        settings = study.life_cycle.mesh
        if not study.life_cycle.continuous:
            return cls(study, parameters)
        lower, upper = settings.limits or parameters.size_range or (0.0, 1.0)
        held = {SIZE: parameters.size_range} if parameters.size_range and settings.holds_rates else {}
        return cls(study, parameters, Mesh(lower, upper, settings.points or 100, settings.correct_eviction), held=held)

    def with_values(self, changes: Mapping[str, Any]) -> "Population":
        return replace(self, parameters=self.parameters.updated(changes))

    def with_mesh(self, **changes: Any) -> "Population":
        return replace(self, mesh=replace(self.mesh, **changes))

    def with_cycle(self, **changes: Any) -> "Population":
        return replace(self, study=self.study.model_copy(update={"life_cycle": self.cycle.model_copy(update=changes)}))

    def sizes_of(self, state: str) -> Floats:
        """Of each of its rows. A discrete state has one row, and no size."""
        return self.mesh.sizes if state in self.cycle.continuous else np.array([np.nan])

    @property
    def cycle(self) -> LifeCycle:
        assert self.study.life_cycle is not None
        return self.study.life_cycle

    @property
    def density_dependent(self) -> bool:
        return self.cycle.regulated and not self.rare

    @cached_property
    def _shared(self) -> dict[Hashable, Any]:
        shapes = tuple((key, values.ndim) for key, values in self.parameters.values.items())
        shared = _memory(id(self.study), shapes, self.mesh, self.rare, tuple(self.held.items()))
        shared["study"] = self.study  # so that no other study can take its id
        return shared

    def once(self, key: Hashable, make: Callable[[], Made]) -> Made:
        """Make something once for all populations that differ only in their parameters' values, as in a search."""
        if key not in self._shared:
            self._shared[key] = make()
        return self._shared[key]

    def resolve(self, text: str) -> Expr:
        """Write out the rates and definitions that an expression names."""
        definitions = self.cycle.derived | ({} if self.rare else self.cycle.density)

        def lookup(key: str) -> Expr:
            if key in self.study.rates:
                return expected_response(self.study, key, self.parameters.values).substitute(within_range)
            return parse(definitions[key]).substitute(lookup) if key in definitions else name(key)

        def within_range(key: str) -> Expr:
            if key not in self.held:
                return lookup(key)
            return Expr("min", Expr("max", lookup(key), self.held[key][0]), self.held[key][1])

        return self.once(("resolved", text), lambda: parse(text).substitute(lookup))

    def _size_sd(self, rate: str) -> Expr:
        sd = name(spread_name(self.study, rate))
        return Expr("max", sd, BLUR * self.mesh.step) if rate in self.mesh.blurred else sd

    @cached_property
    def flows(self) -> list[Flow]:
        flows = []
        for step in self.cycle.transitions:
            mean, sd = (self.resolve(step.size), self._size_sd(step.size)) if step.size else (None, None)
            flows.append(Flow(step.source, step.target, self.resolve(step.rate), mean, sd, step.offspring))
        return flows

    @cached_property
    def arrivals(self) -> dict[str, Expr]:
        """Immigrants into each state. Residents after the transitions go by `resident_name`."""

        def lookup(key: str) -> Expr:
            return name(resident_name(key)) if key in self.cycle.states else self.resolve(key)

        return {state: parse(text).substitute(lookup) for state, text in self.cycle.immigration.items()}

    @cached_property
    def events(self) -> list[list[Expr]]:
        """The factors of each transition from left to right, with rates still named."""

        def expand(key: str) -> Expr:
            return parse(self.cycle.derived[key]).substitute(expand) if key in self.cycle.derived else name(key)

        return [parse(transition.rate).substitute(expand).operands("multiply") for transition in self.cycle.transitions]

    def inputs(self, recorded: Mapping[str, Expr]) -> list[str]:
        """The names that the environment must supply."""
        trees = [*recorded.values(), *self.arrivals.values()]
        trees += [tree for flow in self.flows for tree in (flow.weight, flow.mean) if tree]
        known = {SIZE, *self.cycle.states, *map(resident_name, self.cycle.states), *self.parameters.values}
        return sorted({key for tree in trees for key in tree.names()} - known)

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
