from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from vitalaxes.spec.analyses import Case, LongRunAnalysis
from vitalaxes.spec.base import Expression, Name, Strict
from vitalaxes.spec.expression import parse
from vitalaxes.spec.life_cycle import LifeCycle
from vitalaxes.spec.study import Study
from vitalaxes.spec.vital_rate import SIZE


class Trait(Strict):
    """A parameter or constant that evolves."""

    bounds: tuple[float, float]
    """The range searched. The model must still make sense 0.2% of the range beyond it."""
    logit: bool = False
    """Search on the logit scale, as suits a probability."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        lower, upper = self.bounds
        if lower >= upper or (self.logit and (lower <= 0 or upper >= 1)):
            raise ValueError("bounds must rise, and lie strictly between 0 and 1 on the logit scale")
        return self


class InvasionCase(Case):
    """A set of scenarios, each with its own stable strategy."""

    name: Name
    """Labels the rows."""
    grid: dict[str, Annotated[list[float], Field(min_length=1)]] = {}
    """Values of constants or parameters; every combination is run."""
    by_rate: bool = False
    """Also let an axis's mean in the grid act on each rate alone."""
    scale: list[str] = []
    """Also multiply each of these parameters in turn by each of `factors`."""
    factors: list[float] = [0.5, 2.0]
    """See `scale`."""
    fitness: Literal["profiles", "landscape"] | None = None
    """Also tabulate the fitness of invaders, along each trait or over all together."""


class Invasion(LongRunAnalysis):
    """The evolutionarily stable values of some parameters, in a density-dependent life cycle."""

    key = "invasion"
    searches = True

    traits: dict[str, Trait] = Field(min_length=1, max_length=4)
    """The parameters or constants that evolve together."""
    measures: dict[Name, Expression] = {}
    """Expressions in parameter names, to report at the stable strategy."""
    mean_sizes: dict[Name, Expression] = {}
    """Groups whose mean size to report, each as rates times a continuous state."""
    compare: list[InvasionCase] = []  # type: ignore[assignment]
    """Further cases to run, with the same random years."""

    def idle_keys(self, study: Study) -> Iterator[tuple[str, str]]:
        yield from super().idle_keys(study)
        for index, case in enumerate(self.compare):
            if not case.scale:
                yield f"compare.{index}.factors", "the case has nothing under 'scale'"

    def check(self, study: Study, cycle: LifeCycle) -> None:
        super().check(study, cycle)
        if self.for_each:
            raise ValueError("analyses.invasion.for_each: give each place a named case under 'compare', with 'at'")
        if cycle.immigration:
            raise ValueError("analyses.invasion: needs a closed population, with no immigration")
        if not cycle.density:
            raise ValueError("analyses.invasion: needs life_cycle.density, through which residents affect invaders")
        # The environment is the same for resident and invader.
        known = study.parameter_names
        heritable = [name for name in known if not name.endswith(".year_sd") and name.split(".")[0] not in study.axes]
        self.require(".traits", "heritable parameter", self.traits, heritable)
        for text in self.measures.values():
            self.require(".measures", "parameter", parse(text).names(), heritable)
        weights = [SIZE, *study.rates, *cycle.states, *cycle.constants, *cycle.derived]
        for key, text in self.mean_sizes.items():
            self.require(".mean_sizes", "name", parse(text).names(), weights)
            if not parse(text).names() & set(cycle.continuous):
                raise ValueError(f"analyses.invasion.mean_sizes.{key}: name the continuous state that is counted")
        for case in self.compare:
            self.require(".compare", "parameter", [*case.grid, *case.scale], known)
            if case.by_rate and not any(f"{axis}.mean" in case.grid for axis in study.axes):
                cause = f"'{case.name}' has by_rate, but no axis's mean in its grid"
                raise ValueError(f"analyses.invasion.compare: {cause}")
