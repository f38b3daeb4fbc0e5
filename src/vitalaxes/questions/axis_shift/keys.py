from pydantic import Field, PositiveFloat

from vitalaxes.spec.analyses import LongRunAnalysis
from vitalaxes.spec.life_cycle import LifeCycle
from vitalaxes.spec.study import Study


class AxisShift(LongRunAnalysis):
    """Stochastic growth as the mean or the SD of the first axis changes."""

    key = "axis_shift"
    any_step = True

    means: list[float] = Field([-1, -0.5, 0, 0.5, 1], min_length=2)
    """Shifts of the mean, in the axis's units."""
    sds: list[PositiveFloat] = Field([0.5, 0.75, 1, 1.5, 2], min_length=2)
    """Multiples of its SD."""

    def check(self, study: Study, cycle: LifeCycle) -> None:
        super().check(study, cycle)
        if not study.axes:
            raise ValueError("analyses.axis_shift: needs a latent axis")
