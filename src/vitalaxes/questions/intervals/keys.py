from vitalaxes.spec.analyses import Analysis, Span
from vitalaxes.spec.life_cycle import LifeCycle
from vitalaxes.spec.study import Study


class Intervals(Analysis):
    """Stochastic growth under each constant interval between disturbances."""

    key = "intervals"

    span: Span
    """The shortest and the longest interval."""

    @property
    def spans(self) -> list[Span]:
        return [self.span]

    def check(self, study: Study, cycle: LifeCycle) -> None:
        self.require_disturbance(cycle)
