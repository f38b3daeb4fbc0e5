"""Actions, catastrophes and ceilings, as expressions that both projection paths evaluate."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import Any, Self

from vitalaxes.population.mesh import Mesh
from vitalaxes.rates.predictors import noise_name
from vitalaxes.spec.changes import Catastrophe, Change
from vitalaxes.spec.expression import Expr, literal, name, parse
from vitalaxes.spec.vital_rate import SIZE

ALWAYS = literal(1.0)
CEILING = "ceiling"
SPARED = "not removed"  # the first event of every transition, where an effect removes individuals
AXIS_PARTS = {"plus": "mean", "times": "sd"}


def within(value: Expr, lower: Any, upper: Any) -> Expr:
    return Expr("min", Expr("max", value, lower), upper)


@dataclass(frozen=True)
class Effect:
    """A `Change` or a ceiling, with its amount and its years written out."""

    how: str
    amount: Expr
    target: str = ""  # a rate or a parameter
    when: Expr = ALWAYS
    states: tuple[str, ...] = ()
    sizes: tuple[float, float] = (-inf, inf)
    size: Expr | None = None

    @classmethod
    def of(cls, change: Change, position: Expr, when: Expr) -> Self:
        """`position` runs from 0 to 1 through a range of amounts."""
        low, high = change.ends
        amount = position * (high - low) + low if high > low else literal(low)
        target = f"{change.axis}.{AXIS_PARTS[change.how]}" if change.axis else change.rate or ""
        size = parse(change.size) if change.size else None
        return cls(change.how, amount, target, when, tuple(change.states), change.sizes, size)

    @property
    def by_size(self) -> bool:
        return self.sizes != (-inf, inf)

    @property
    def counts_individuals(self) -> bool:
        """Whether it acts on a number of them, so that growth depends on how many there are."""
        return self.how in ("add", "remove", CEILING)

    def share_of_cells(self, mesh: Mesh) -> Expr:
        """A cell that a limit cuts through is changed in part, so the answer does not jump with the mesh. The end cells
        also stand for all sizes beyond them."""

        def above(limit: float) -> Expr:
            if not mesh.lower < limit < mesh.upper:
                return literal(limit <= mesh.lower)
            return within((name(SIZE) - limit) / mesh.step + 0.5, 0.0, 1.0)

        return above(self.sizes[0]) - above(self.sizes[1])

    def applied(self, old: Expr, reach: Expr, bounds: tuple[float, float] | None) -> Expr:
        """`reach` is 1 where and when it acts."""
        if self.how == "plus" and bounds is None:  # as one more term, which keeps a kernel on its fast path
            return old + (self.amount if reach is ALWAYS else reach * self.amount)
        forms = {"times": old * self.amount, "plus": old + self.amount, "to": self.amount}
        new = forms.get(self.how, 1.0 - (1.0 - old) * self.amount)
        new = within(new, *bounds) if bounds else new
        return new if reach is ALWAYS else old * (1.0 - reach) + new * reach


def severity_name(catastrophe: str) -> str:
    return noise_name(f"{catastrophe}.severity")


def strikes(catastrophe: str, step: int) -> list[str]:
    """It has its chance in each year between two censuses."""
    return [catastrophe, *(f"{catastrophe} {year}" for year in range(2, step + 1))]


def of_catastrophes(catastrophes: Mapping[str, Catastrophe], step: int) -> tuple[Effect, ...]:
    """Their inputs count as noise, so an average year has none."""
    return tuple(
        Effect.of(change, name(severity_name(strike)), name(noise_name(strike)))
        for key, catastrophe in catastrophes.items()
        for strike in strikes(key, step)
        for change in catastrophe.change
    )


def at_size(size: Expr, mesh: Mesh) -> Expr:
    """One individual, shared between the two nearest points."""
    distance = Expr("abs", name(SIZE) - within(size, float(mesh.sizes[0]), float(mesh.sizes[-1])))
    return Expr("max", 1.0 - distance / mesh.step, 0.0)
