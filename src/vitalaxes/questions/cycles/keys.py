from pydantic import Field

from vitalaxes.spec.analyses import Analysis
from vitalaxes.spec.base import Expression, Name
from vitalaxes.spec.expression import parse
from vitalaxes.spec.life_cycle import LifeCycle
from vitalaxes.spec.study import Study


class Dynamics(Analysis):
    """Steady states, cycles and the effect of rising variance, in a density-dependent model of discrete classes."""

    key = "dynamics"
    searches = True

    trend: Name
    """A life-cycle constant, such as time, that is held at one value after another."""
    span: tuple[int, int]
    """Its first and last value; steady states are found at every whole value between."""
    shown: list[float] = Field(min_length=1)
    """Its values for the simulated series and spectra."""
    groups: dict[Name, Expression] = {}
    """Sums of states to report, besides the total."""
    rates: list[Name] = []
    """Rates to follow as the variance rises."""

    @property
    def labels(self) -> dict[str, str]:
        return {"trend": self.trend}

    def check(self, study: Study, cycle: LifeCycle) -> None:
        if cycle.continuous or cycle.disturbance or not cycle.density or not study.axes:
            raise ValueError("analyses.dynamics: needs discrete states, density and an axis, and no disturbance")
        if study.place_columns or cycle.age or cycle.stages:
            raise ValueError("analyses.dynamics: needs one place, and states without 'age' or 'stages'")
        self.require(".trend", "constant", [self.trend], cycle.constants)
        self.require(".rates", "rate", self.rates, study.rates)
        for text in self.groups.values():
            self.require(".groups", "state", parse(text).names(), cycle.states)
