"""Where a study's records come from."""

from typing import Self

from pydantic import Field, model_validator

from vitalaxes.spec.base import Expression, Name, Strict


class Table(Strict):
    """A tidy table: one row per observation, with the census year in a column."""

    file: str | None = None
    """A CSV file, relative to the study file. Without one, the data set's table of this name."""
    source: Name | None = Field(None, alias="from")
    """In place of a file, an earlier table."""
    sum_by_year: list[Name] = []
    """Reduce the table to one row a year, with the sums of these columns. A year with no values has none."""
    columns: dict[Name, Expression] = {}
    """New columns, computed in order from the others."""
    where: Expression | None = None
    """Keep only the rows where this holds."""
    year: Name = "year"
    """Column with the year. Rows of the same year share their year effects."""
    daily: bool = False
    """Daily weather, which has dates in place of a year."""
    optional: bool = False
    """While it has no file, variants that need it are skipped."""

    @property
    def absent(self) -> bool:
        return self.optional and self.file is None


class Data(Strict):
    """The records."""

    dataset: Name | None = None
    """A data set that vitalaxes knows how to get."""
    tables: dict[Name, Table] = Field(min_length=1)
    """The tables, by name."""

    @property
    def stored(self) -> dict[str, Table]:
        """The tables that are read from files."""
        return {key: table for key, table in self.tables.items() if table.source is None and not table.absent}

    @model_validator(mode="after")
    def _check(self) -> Self:
        for index, (key, table) in enumerate(self.tables.items()):
            if table.source and (table.file or table.source not in list(self.tables)[:index]):
                raise ValueError(f"tables.{key}: 'from' must name an earlier table, and replaces 'file'")
        return self
