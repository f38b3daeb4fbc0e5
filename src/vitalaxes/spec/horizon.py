"""What the analyses share that follow the numbers from now to a horizon."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field, PositiveFloat

from vitalaxes.spec.analyses import Analysis
from vitalaxes.spec.base import Name
from vitalaxes.spec.life_cycle import LifeCycle
from vitalaxes.spec.weather import Climate

if TYPE_CHECKING:
    from vitalaxes.spec.study import Study


class HorizonAnalysis(Analysis):
    any_step = True
    has_horizon = True

    years: int = Field(50, ge=1, le=1000)
    """The horizon."""
    start: Literal["last_census", "life_cycle"] | None = None
    """Start from the individuals that were last recorded, or from the numbers in each state of `life_cycle.start`. By
    default, from the long-run structure; or, with disturbance or density, from `life_cycle.start`."""
    numbers: list[PositiveFloat] = []
    """Totals at the start; the first is the main one. By default that of the last census, or of `life_cycle.start`."""
    threshold: PositiveFloat = 1
    """Below this total the population counts as extinct."""
    counted: list[Name] = []
    """The states that make up the total, where a seed bank or the like should not. By default all."""
    chance_fates: bool = False
    """Follow whole individuals, each of which lives, grows and breeds by chance."""
    ceiling: PositiveFloat | None = None
    """The largest total that there is room for. Above it, all are thinned alike."""
    years_since_disturbance: int | None = Field(None, ge=0, le=500)
    """In the first projected year. By default that of the last census, or else 0: the year of a disturbance."""
    climates: dict[Name, Climate] = {}
    """Weather to project under, each in turn. By default that of the fitted years is resampled."""

    @property
    def other_climates(self) -> dict[str, Climate]:
        return self.climates

    @property
    def reads_records(self) -> bool:
        return self.start == "last_census" or super().reads_records

    def check(self, study: "Study", cycle: LifeCycle) -> None:
        place = f"analyses.{self.key}"
        self.require(".counted", "state", self.counted, cycle.states)
        if self.years_since_disturbance is not None and cycle.disturbance is None:
            raise ValueError(f"{place}.years_since_disturbance: needs life_cycle.disturbance")
        if self.years % study.step:
            raise ValueError(f"{place}.years: must be a multiple of the {study.step} between censuses")
        if self.start == "last_census" and not study.fitted:
            raise ValueError(f"{place}.start: there are no records; give 'numbers' instead")
        if self.start == "life_cycle" and not any(cycle.start.get(state) for state in self.counted or cycle.states):
            raise ValueError(f"{place}.start: life_cycle.start has no one who is counted")
        if cycle.regulated and self.numbers:
            raise ValueError(f"{place}.numbers: with density dependence, set life_cycle.start instead")
        given = (
            []
            if self.start == "last_census"
            else [sum(cycle.start.get(state, 0) for state in self.counted or cycle.states)]
        )
        if min(self.numbers or given, default=self.threshold + 1) <= self.threshold:
            advice = "give 'numbers' or life_cycle.start, with totals above the threshold; or 'start: last_census'"
            raise ValueError(f"{place}: {advice}")
        if self.ceiling and self.ceiling <= self.threshold:
            raise ValueError(f"{place}.ceiling: must be above the threshold")
        yearly = "a table of yearly covariates goes under projection.covariates"
        for key, climate in self.climates.items():
            if not (study.windows_in_use and study.data and climate.table in study.data.tables):
                raise ValueError(f"{place}.climates.{key}: needs a window in use, and the name of a table; {yearly}")
            if climate.years[1] - climate.years[0] < (self.years - study.step if climate.in_order else 0):
                raise ValueError(f"{place}.climates.{key}: too few years for the horizon")
