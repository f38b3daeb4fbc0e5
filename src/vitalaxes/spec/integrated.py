"""An integrated population model: counts, marked animals and nests, fitted together."""

from typing import Literal, Self

from pydantic import Field, NonNegativeInt, model_validator

from vitalaxes.spec.base import Name, Strict

DensityForm = Literal["none", "additive", "ricker", "ricker_by_age", "beverton_holt", "beverton_holt_by_age"]
ImmigrationForm = Literal["none", "additive", "logistic"]


class Counted(Strict):
    """Breeding females or pairs, a row a year. The first and last year set the span; a count may be blank."""

    table: Name
    """The table."""
    column: Name = "count"
    """Column with the count."""
    immigrants: Name | None = None
    """Column with the number of unmarked newcomers, where that was counted."""
    error: float | None = Field(None, gt=0)
    """The SD of the log count about the true number. By default the error is Poisson."""


class Histories(Strict):
    """A row for each marked female, with 1 in the years in which she was seen."""

    table: Name
    """The table, which needs `undated: true`."""
    columns: str = Field("y{year}", pattern=r"\{year\}")
    """How the column of each year is named."""
    age: Name = "age"
    """Column with her age when marked: 0 for a nestling, 1 in her first year of breeding, and so on."""
    strings: Name | None = None
    """In place of `columns`: the column with each whole history, such as 0110. By default `ch`, if there is one."""
    frequency: Name | None = None
    """Column with the number of females that share the history. By default `freq` or `frequency`, if there is one.
    A negative number is of those not released when last caught."""
    groups: dict[Name, NonNegativeInt] = {}
    """In place of `age` and `frequency`: each column of such numbers, with the age of its females when marked."""


class Productivity(Strict):
    """Young of the females whose nests were followed: a row for each year, each year and age, or each nest."""

    table: Name
    """The table."""
    young: Name = "young"
    """Column with the number of young."""
    mothers: Name | None = "mothers"
    """Column with the number of mothers, or null for one a row."""
    age: Name | None = None
    """Column with the mothers' age, to give each age its own rate."""
    at_least: Name | None = None
    """Column with 1 where the number of young is only a lower bound."""
    stage: Literal["fledglings", "recruits"] = "fledglings"
    """Fledglings must still survive a year, and so need marked nestlings. Recruits are daughters that came back."""
    female_share: float = Field(0.5, gt=0, le=1)
    """Of fledglings."""


class Weather(Strict):
    """Yearly climate. A row's value acts between that year's breeding season and the next."""

    table: Name
    """The table."""
    columns: list[Name] = Field(min_length=1)
    """The candidates. The one with the lowest AICc over all rates is used."""
    reference: tuple[int, int] | None = None
    """The years over which it and the ensemble are standardised. By default all that the table has."""
    ensemble: Name | None = None
    """A table of forecasts, with the same columns and `member`. Without one, the observed years are resampled."""


class Forms(Strict):
    """Forms to use in place of those with the lowest AICc."""

    survival: DensityForm | None = None
    """How density and climate act on survival."""
    productivity: DensityForm | None = None
    """And on productivity."""
    immigration: ImmigrationForm | None = None
    """And on immigration."""


class Integrated(Strict):
    """A model of breeding females by age, counted just before they breed (Gamelon et al. 2017)."""

    ages: int = Field(2, ge=1, le=12)
    """Number of age classes of breeders. The last holds all older ones."""
    survival_by_age: bool = False
    """Give each class of breeders its own survival."""
    immigration: bool = True
    """Whether females arrive from outside. They join the first class."""
    counts: Counted
    """The counts."""
    histories: Histories | None = None
    """Marked females, as capture histories."""
    m_arrays: dict[NonNegativeInt, Name] = {}
    """Or as an undated table for each age at release: a row for each year but the last, a column for each later year,
    and a last column for those never seen again."""
    without_effort: list[int] | None = None
    """The years in which nobody looked for marked animals. By default those with no resighting, if the histories are
    blank then, or the other years would lead one to expect several."""
    productivity: Productivity
    """The nests."""
    climate: Weather | None = None
    """With this, forms of climate and density are compared, and the best is fitted within the joint model."""
    forms: Forms = Forms()
    """Forms to use whatever their AICc."""
    forecast_years: int = Field(20, ge=1, le=500)
    """How far to project."""

    @property
    def tables(self) -> list[str]:
        parts = filter(None, [self.counts, self.histories, self.productivity, self.climate])
        ensemble = [self.climate.ensemble] if self.climate and self.climate.ensemble else []
        return [*(part.table for part in parts), *self.m_arrays.values(), *ensemble]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.histories is None) == (not self.m_arrays):
            raise ValueError("give either 'histories' or 'm_arrays'")
        if self.counts.immigrants and not self.immigration:
            raise ValueError("counts.immigrants needs 'immigration: true'")
        if self.forms != Forms() and not self.climate:
            raise ValueError("'forms' needs 'climate'")
        return self
