"""What an action or a catastrophe does to a population."""

from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from vitalaxes.errors import suggest
from vitalaxes.spec.base import Expression, Name, Strict
from vitalaxes.spec.expression import evaluate, parse
from vitalaxes.spec.life_cycle import LifeCycle

if TYPE_CHECKING:
    from vitalaxes.spec.study import Study

Amount = float | tuple[float, float]
OF_RATES = ("times", "plus", "to", "losses_times")
OF_NUMBERS = ("add", "remove", "remove_share")


class Change(Strict):
    """One change, to a rate, an axis or the numbers. An amount is a number, or a range `[low, high]` within which it is
    equally likely to lie."""

    rate: Name | None = None
    """A rate or a constant, with one of `times`, `plus`, `to` and `losses_times`. A chance or a share stays within
    0 and 1, and a count at 0 or above."""
    axis: Name | None = None
    """An axis, with `plus` to shift its mean or `times` to multiply its SD."""
    times: Amount | None = None
    """Multiply it."""
    plus: Amount | None = None
    """Add to it. A rate of size takes only this, on the scale on which size is modelled."""
    to: Amount | None = None
    """Set it."""
    losses_times: Amount | None = None
    """For a chance: multiply 1 minus it. For survival, 0.5 halves deaths."""
    add: Amount | None = None
    """Individuals to add at each step, to one state. They are counted at the next census."""
    size: Expression | None = None
    """Their size, such as `log(12)`; or a rate of size, for its mean."""
    remove: Amount | None = None
    """Individuals to remove just after each census, or all that there are."""
    remove_share: Amount | None = None
    """The share to remove just after each census."""
    states: list[Name] = []
    """Only in these states. An age class is named as in `ewe_3`."""
    above: Expression | None = None
    """Only above this size, such as `log(20)`."""
    below: Expression | None = None
    """Only below this size."""

    @property
    def how(self) -> str:
        return next(key for key in (*OF_RATES, *OF_NUMBERS) if getattr(self, key) is not None)

    @property
    def ends(self) -> tuple[float, float]:
        amount = getattr(self, self.how)
        return amount if isinstance(amount, tuple) else (amount, amount)

    @property
    def sizes(self) -> tuple[float, float]:
        with np.errstate(all="ignore"):
            lower, upper = (float(evaluate(parse(text), {})) if text else None for text in (self.above, self.below))
        return -np.inf if lower is None else lower, np.inf if upper is None else upper

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(getattr(self, key) is not None for key in (*OF_RATES, *OF_NUMBERS)) != 1:
            raise ValueError(f"give just one of {', '.join([*OF_RATES, *OF_NUMBERS])}; list further changes apart")
        if (self.rate is not None) + (self.axis is not None) != (self.how in OF_RATES):
            raise ValueError(f"give either 'rate' or 'axis' when, and only when, using {', '.join(OF_RATES)}")
        if self.axis and self.how not in ("plus", "times"):
            raise ValueError("an axis takes 'plus' for its mean, or 'times' for its SD")
        low, high = self.ends
        if low > high:
            raise ValueError(f"{self.how}: give the smaller number first")
        if low < 0 and self.how not in ("plus", "to"):
            raise ValueError(f"{self.how}: cannot be negative")
        if self.how == "remove_share" and high > 1:
            raise ValueError("remove_share: must be from 0 to 1; write 0.2 for 20%")
        for text in filter(None, (self.above, self.below)):
            if any(node.op in ("name", "total") or isinstance(node.value, str) for node in parse(text).walk()):
                raise ValueError(f"above and below take a number, such as log(20), and not '{text}'")
        if not self.sizes[0] < self.sizes[1]:
            raise ValueError("no size lies between 'above' and 'below'")
        if self.how == "add" and (self.above or self.below):
            raise ValueError("add: give the 'size' of those added, not 'above' or 'below'")
        if self.how != "add" and self.size:
            raise ValueError("'size' is that of added individuals; to limit a change, use 'above' or 'below'")
        return self

    def check_against(self, study: "Study", cycle: LifeCycle, place: str) -> None:
        kinds = cycle.states | cycle.by_age().states
        for kind, names, known in (
            ("state", self.states, kinds),
            ("rate or constant", [self.rate] if self.rate else [], [*study.rates, *cycle.constants]),
            ("axis", [self.axis] if self.axis else [], study.axes),
        ):
            if unknown := [name for name in names if name not in known]:
                raise ValueError(f"{place}: no {kind} '{unknown[0]}'; {suggest(unknown[0], known)}")
        chosen = self.states or list(cycle.states)
        if (self.above or self.below) and not any(kinds[state] == "continuous" for state in chosen):
            raise ValueError(f"{place}: 'above' and 'below' need a continuous state; choose stages with 'states'")
        if self.how == "add":
            self._check_added(study, cycle, chosen, place)
        if self.rate:
            self._check_rate(study, cycle, self.rate, place)

    def _check_rate(self, study: "Study", cycle: LifeCycle, key: str, place: str) -> None:
        if key not in {*cycle.named, *study.covariates(study.rates)}:
            raise ValueError(f"{place}: the life cycle does not use '{key}', so changing it would do nothing")
        is_size, is_chance = key in cycle.size_rates, key in cycle.chances(study.rates)
        if is_size and self.how != "plus":
            raise ValueError(f"{place}: '{key}' is a size, so use 'plus'; on a log scale, 0.1 makes it 10% larger")
        if self.how == "losses_times" and not is_chance:
            raise ValueError(f"{place}: '{key}' is not a chance, so use 'times'")
        low, high = self.ends
        if is_chance and (self.how, high > 1 or low < -1) in (("to", True), ("plus", True)):
            otherwise = ", or list it under life_cycle.ratios if it can pass 1" * (key in cycle.constants)
            raise ValueError(f"{place}: '{key}' is a chance, from 0 to 1; write 0.2 for 20%{otherwise}")
        is_count = key in cycle.amounts or (key in study.rates and not study.rates[key].is_size)
        if self.how == "to" and low < 0 and (is_chance or is_count):
            raise ValueError(f"{place}: '{key}' cannot be negative")

    def _check_added(self, study: "Study", cycle: LifeCycle, chosen: list[str], place: str) -> None:
        if len(chosen) != 1:
            raise ValueError(f"{place}: name the one state that they join, as in 'states: [{chosen[0]}]'")
        if (self.size is not None) != ((cycle.states | cycle.by_age().states)[chosen[0]] == "continuous"):
            raise ValueError(f"{place}: give 'size' when, and only when, they join a continuous state")
        usable = [key for key in cycle.size_rates if not study.rates[key].uses_size] + list(cycle.constants)
        if self.size and (unknown := sorted(parse(self.size).names() - set(usable))):
            cause = f"'{unknown[0]}' is not a constant, or a rate of size that needs no parent's size"
            raise ValueError(f"{place}: size: {cause}; give a number, such as log(12)")


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, dict) else value


Changes = Annotated[list[Change], BeforeValidator(_as_list, json_schema_input_type=Change | list[Change])]


class Catastrophe(Strict):
    """A rare bad year that the records do not hold. A range of amounts is drawn anew each time."""

    chance: float = Field(ge=0, le=1)
    """In each year. An analysis can set it, as `NAME.chance`."""
    change: Changes = Field(min_length=1)
    """What it does in that year: one change, or a list."""
