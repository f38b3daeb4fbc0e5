"""Where a study's records come from."""

from pydantic import Field

from vitalaxes.spec.base import Expression, Name, Strict


class Table(Strict):
    """A tidy table: one row per observation, with the census year in a column."""

    file: str | None = None
    """A CSV file, relative to the study file. Without one, the data set's table of this name."""
    columns: dict[Name, Expression] = {}
    """New columns, computed in order from the others."""
    where: Expression | None = None
    """Keep only the rows where this holds."""
    year: Name = "year"
    """Column with the year. Rows of the same year share their year effects."""


class Data(Strict):
    """The records."""

    dataset: Name | None = None
    """A data set that vitalaxes knows how to get."""
    tables: dict[Name, Table] = Field(min_length=1)
    """The tables, by name."""
