"""Stretches of weather that may drive a year's rates."""

from typing import Literal, Self

from pydantic import Field, PositiveInt, model_validator

from vitalaxes.spec.base import Name, Strict


class Window(Strict):
    """Consecutive months or fortnights, placed relative to each year of the records.

    As a term or driver, its name stands for the mean over the window."""

    table: Name
    """The table with the weather: a row a day, or a row a step with the columns year and `month` or `fortnight`."""
    value: Name
    """The column to use."""
    step: Literal["month", "fortnight"] = "month"
    """Days are grouped into these."""
    by_year: bool = False
    """Each year's rows count on from its own January past its end, as in a ready-made lag matrix."""
    first: int = 1
    """The first step: 1 starts the year of the records, 13 is the next January, and 0 the December before."""
    length: PositiveInt
    """Number of steps."""
    date: Name | None = None
    """For daily rows, the column with the date. Days are averaged within each step."""
    fill: int = Field(0, ge=0)
    """The longest gap, in rows, to fill by interpolating the departures from the seasonal mean."""
    centre: bool = True
    """Subtract each step's mean over the years of the records."""

    def middle_month(self, lag: int) -> float:
        """Months from the start of the year to the middle of a lag, counted from 0."""
        return (self.first - 0.5 + lag) * (1 if self.step == "month" else 12 / 26)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.by_year and (self.date or self.fill or self.first < 1):
            raise ValueError("with by_year, 'first' starts at 1 and there is no 'date' or 'fill'")
        return self


def lag_names(window: str, length: int) -> list[str]:
    """The yearly covariates that hold a window's steps."""
    return [f"{window}_{lag}" for lag in range(1, length + 1)]


class Climate(Strict):
    """Weather to project under, in place of the observed."""

    table: Name
    """A table laid out as the observed weather is. It is centred on the observed means."""
    years: tuple[int, int]
    """The first and last year to use."""
    in_order: bool = False
    """Take the years one after another, and not at random. A forecast is met from the last census on."""
