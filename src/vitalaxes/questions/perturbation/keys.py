from pydantic import Field

from vitalaxes.spec.analyses import Analysis, Span
from vitalaxes.spec.life_cycle import LifeCycle
from vitalaxes.spec.study import Study


class Perturbation(Analysis):
    """Stochastic growth as one parameter is scaled, under random disturbance regimes."""

    key = "perturbation"

    parameter: str
    """The parameter or constant to scale."""
    factors: list[float] = Field(min_length=2)
    """What to multiply it by."""
    regimes: list[Span] = Field(min_length=1)
    """Shortest and longest interval of each regime; all intervals between are equally likely."""

    @property
    def spans(self) -> list[Span]:
        return self.regimes

    def check(self, study: Study, cycle: LifeCycle) -> None:
        self.require_disturbance(cycle)
        self.require("", "parameter", [self.parameter], study.parameter_names)
