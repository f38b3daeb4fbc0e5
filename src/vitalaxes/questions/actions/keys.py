from typing import Any, Literal, Self

from pydantic import Field, PositiveFloat, PositiveInt, model_validator

from vitalaxes.spec.analyses import Analysis, Span
from vitalaxes.spec.base import Name, Strict
from vitalaxes.spec.changes import Changes
from vitalaxes.spec.horizon import HorizonAnalysis
from vitalaxes.spec.life_cycle import LifeCycle
from vitalaxes.spec.study import Study

NO_ACTION = "no_action"


class Action(Strict):
    """Something that a manager could do."""

    change: Changes = []
    """One change, or a list. A range is uncertainty about the effect, which is then the same in every year."""
    interval: Span | Literal["never"] | None = None
    """Another shortest and longest time between disturbances."""
    from_year: PositiveInt = 1
    """When it begins, counting the coming year as 1."""
    years: PositiveInt | None = None
    """How long it goes on. By default for good."""
    cost: PositiveFloat | None = None
    """In all, in any unit that the actions share."""

    @property
    def lasting(self) -> bool:
        return self.from_year == 1 and self.years is None

    @property
    def has_long_run(self) -> bool:
        """Whether it leads to a long-run growth rate of its own."""
        return (
            self.lasting and self.interval != "never" and not any(own.how in ("add", "remove") for own in self.change)
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.change or self.interval):
            raise ValueError("give a 'change' or an 'interval'")
        return self


class Goal(Strict):
    """What a manager wants: one of these."""

    growth: PositiveFloat | None = None
    """A long-run growth rate of at least this, at the present density; 1 is no decline."""
    risk: float | None = Field(None, gt=0, lt=1)
    """A risk of extinction of at most this."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.growth is None) == (self.risk is None):
            raise ValueError("give either 'growth' or 'risk'")
        return self


class Actions(HorizonAnalysis):
    """Actions, ranked by the risk of extinction and then by growth; and the change in each rate that would reach a
    goal. The keys of the risk that are left out here are those of `viability`."""

    key = "actions"

    options: dict[Name, Action] = {}
    """The actions, by name. Doing nothing is always among them."""
    goal: Goal | None = None
    """Find how far each rate would have to change, for good, to reach it."""
    interval: Span | None = None
    """Shortest and longest time between disturbances if nothing is done; needed where the life cycle has one."""

    @classmethod
    def completed(cls, own: dict[str, Any], asked: dict[str, Any]) -> dict[str, Any]:
        """The risk that an action lowers is the one that `viability` gives, unless the study says otherwise."""
        if not isinstance(viability := asked.get("viability"), dict):
            return own
        shared = set(HorizonAnalysis.model_fields) - set(Analysis.model_fields)
        if "start" in own or "numbers" in own:  # together they say where it starts
            shared -= {"start", "numbers"}
        taken = {key: value for key, value in viability.items() if key in shared}
        if isinstance(taken.get("numbers"), list):
            taken["numbers"] = taken["numbers"][:1]
        return taken | own

    @property
    def spans(self) -> list[Span]:
        intervals = [self.interval, *(action.interval for action in self.options.values())]
        return [span for span in intervals if isinstance(span, tuple)]

    def check(self, study: Study, cycle: LifeCycle) -> None:
        super().check(study, cycle)
        if not (self.options or self.goal):
            raise ValueError("analyses.actions: give 'options', a 'goal' or both")
        if (self.interval is None) != (cycle.disturbance is None):
            raise ValueError("analyses.actions: give 'interval' when, and only when, there is a disturbance")
        if len(self.numbers) > 1:
            raise ValueError("analyses.actions.numbers: give one total")
        for key, action in self.options.items():
            place = f"analyses.actions.options.{key}"
            if key == NO_ACTION:
                raise ValueError(f"{place}: that is the name of doing nothing; choose another")
            if action.interval and cycle.disturbance is None:
                raise ValueError(f"{place}.interval: needs life_cycle.disturbance")
            if action.from_year > self.years:
                raise ValueError(f"{place}.from_year: is beyond the {self.years} years; count the coming year as 1")
            if (action.from_year - 1) % study.step or (action.years or 0) % study.step:
                raise ValueError(f"{place}: must begin and end at a census, and those are {study.step} years apart")
            for change in action.change:
                change.check_against(study, cycle, place)
