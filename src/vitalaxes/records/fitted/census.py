"""The numbers that vital rates are fitted to."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vitalaxes.aliases import Floats, Integers, Mask
from vitalaxes.records.fitted.labels import Labels
from vitalaxes.spec.expression import Expr, evaluate
from vitalaxes.spec.vital_rate import SIZE
from vitalaxes.verdicts import Check


@dataclass(frozen=True)
class Observations:
    """The complete rows of one rate. `year` is a position in the study's years, not a calendar year."""

    year: NDArray[np.intp]
    size: Floats
    response: Floats
    trials: Floats
    site: Labels | None = None
    covariates: dict[str, Floats] = field(default_factory=dict)  # those that may differ between the rows of a year
    labels: dict[str, Labels] = field(default_factory=dict)  # of its random effects and factors, by column
    individual: Integers | None = None  # where they are followed

    def subset(self, wanted: Mask | NDArray[np.intp] | slice) -> "Observations":
        numbers = [values[wanted] for values in (self.year, self.size, self.response, self.trials)]
        own = [{key: values[wanted] for key, values in part.items()} for part in (self.covariates, self.labels)]
        site, individual = (None if values is None else values[wanted] for values in (self.site, self.individual))
        return Observations(*numbers, site, *own, individual)  # type: ignore[call-arg, arg-type]


@dataclass(frozen=True)
class Census:
    """Everything that is fitted, with an account of the rows that are not."""

    years: Integers
    covariates: dict[str, Floats]
    rates: dict[str, Observations]
    row_counts: pd.DataFrame
    doubts: tuple[Check, ...] = ()
    place_columns: tuple[str, ...] = ()  # of the rates that have them all, the one with most rows gives the places
    whole: "Census | None" = None  # where a year has been left out
    step: int = 1  # years between censuses
    crowding: Floats | None = None  # at every census up to the last, where recruitment is estimated

    @property
    def gaps(self) -> Integers:
        """Censuses from each year to the next."""
        return np.maximum(np.diff(self.years) // self.step, 1)

    def design_of(self, terms: dict[str, Expr], rows: Observations) -> Floats:
        return self.design(terms, rows.year, rows.size, rows.covariates)

    def design(
        self, terms: dict[str, Expr], year: NDArray[np.intp], size: Floats, local: dict[str, Floats] | None = None
    ) -> Floats:
        values = {SIZE: size, **{key: yearly[year] for key, yearly in self.covariates.items()}, **(local or {})}
        with np.errstate(all="ignore"):
            columns = [np.broadcast_to(evaluate(term, values), year.shape) for term in terms.values()]
        return np.column_stack(columns)

    def yearly_design(self, terms: dict[str, Expr]) -> Floats:
        """(year, term), for terms without size."""
        return self.design(terms, np.arange(len(self.years)), np.zeros(len(self.years)))

    def yearly(self, term: Expr) -> Floats:
        """A function of the covariates, for each year."""
        with np.errstate(all="ignore"):
            return evaluate(term, self.covariates)
