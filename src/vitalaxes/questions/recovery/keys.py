from typing import Annotated

from pydantic import Field, PositiveInt

from vitalaxes.spec.analyses import Analysis
from vitalaxes.spec.base import Name
from vitalaxes.spec.life_cycle import LifeCycle
from vitalaxes.spec.study import Study


class Recovery(Analysis):
    """The years after one disturbance, with no further one."""

    key = "recovery"

    years: PositiveInt
    """Length of the projection, with the year of the disturbance."""
    state: Name
    """The continuous state whose number and mean size are followed."""
    scenarios: dict[str, Annotated[list[float], Field(min_length=1)]] = {}
    """Values of constants or parameters; every combination is run."""

    def check(self, study: Study, cycle: LifeCycle) -> None:
        self.require_disturbance(cycle)
        self.require("", "continuous state", [self.state], cycle.continuous)
        self.require("", "parameter", self.scenarios, study.parameter_names)
