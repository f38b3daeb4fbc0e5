from collections.abc import Iterator
from math import ceil
from typing import Annotated

from pydantic import Field

from vitalaxes.spec.analyses import Span
from vitalaxes.spec.horizon import HorizonAnalysis
from vitalaxes.spec.life_cycle import LifeCycle
from vitalaxes.spec.study import Study


class Viability(HorizonAnalysis):
    """The risk that numbers fall below a threshold, how soon, and the smallest number reached."""

    key = "viability"

    acceptable_risk: float = Field(0.05, gt=0, lt=1)
    """For the answer in the report."""
    intervals: list[Annotated[float, Field(ge=1, le=500)]] = []
    """Median years between disturbances. The intervals are Weibull, and two in one year count as one."""
    shapes: list[Annotated[float, Field(ge=0.5, le=200)]] = Field([64], min_length=1)
    """Weibull shapes; larger is more regular. The first is the main one, and the rest are run for the first case."""
    by_site: bool = False
    """Also run the first case for each site alone."""

    @property
    def spans(self) -> list[Span]:
        return [(int(min(self.intervals)), ceil(max(self.intervals)))] if self.intervals else []

    def idle_keys(self, study: Study) -> Iterator[tuple[str, str]]:
        yield from super().idle_keys(study)
        if not self.intervals:
            yield "shapes", "there are no 'intervals' between disturbances"

    def check(self, study: Study, cycle: LifeCycle) -> None:
        if bool(self.intervals) != (cycle.disturbance is not None):
            raise ValueError("analyses.viability: give 'intervals' when, and only when, there is a disturbance")
        super().check(study, cycle)
