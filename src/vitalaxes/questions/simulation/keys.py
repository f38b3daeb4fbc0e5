from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field, PositiveInt

from vitalaxes.spec.analyses import Analysis, Span
from vitalaxes.spec.life_cycle import LifeCycle
from vitalaxes.spec.priors import PriorText
from vitalaxes.spec.study import Study


class Simulation(Analysis):
    """Simulate records from the given values, and see how well fits recover stochastic growth."""

    key = "simulation"
    searches = True
    fits_its_own_records = True

    lengths: list[Annotated[int, Field(ge=3)]] = Field(min_length=1)
    """Years of each data set."""
    individuals: Span
    """Fewest and most individuals recorded in a year."""
    population: PositiveInt = 500
    """The simulated population is resampled to this number every year."""
    structures: list[Literal["factor", "unstructured", "independent"]] = ["factor", "unstructured", "independent"]
    """The structures of year effects to fit."""
    random_correlations: bool = False
    """Give each replicate its own correlations between year effects, uniform over all valid matrices."""
    priors: dict[str, PriorText] = {}
    """Priors of the fits."""

    def idle_keys(self, study: Study) -> Iterator[tuple[str, str]]:
        if sum(key.endswith(".year_sd") for key in study.given) < 2:
            yield "random_correlations", "fewer than two rates are given a year_sd"

    def check(self, study: Study, cycle: LifeCycle) -> None:
        if study.fitted or cycle.regulated or cycle.disturbance:
            raise ValueError("analyses.simulation: needs given values for every rate, and no density or disturbance")
        if study.state_values or any(rate.shape or rate.family == "observed" for rate in study.rates.values()):
            raise ValueError("analyses.simulation: needs sizes with one SD, and no ages or stages")
        if study.projection.catastrophes or any(axis.assumed for axis in study.axes.values()):
            raise ValueError("analyses.simulation: needs independent years, with no trend or catastrophes")
        if self.individuals[1] > self.population:
            raise ValueError("analyses.simulation: more individuals are recorded than the population has")
        if any(case.estimate or case.selection or case.values or case.at or case.years for case in self.compare):
            raise ValueError("analyses.simulation.compare: only variants can be compared")
