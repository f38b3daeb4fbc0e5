"""Where a study's records come from."""

import re
from collections.abc import Iterable
from typing import Annotated, Literal, Self
from zoneinfo import available_timezones

from pydantic import BeforeValidator, Field, PositiveFloat, model_validator

from vitalaxes.spec.base import Expression, Name, Strict
from vitalaxes.spec.expression import parse

YEAR = "{year}"


def named_by_year(pattern: str, names: Iterable[str]) -> dict[int, str]:
    shape = re.escape(pattern).replace(re.escape(YEAR), r"(\d{4})")
    return {int(found[1]): name for name in names if (found := re.fullmatch(shape, name.strip(), re.IGNORECASE))}


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _as_words(value: object) -> list[object]:
    return [str(word) if type(word) is int else word for word in (value if isinstance(value, list) else [value])]


Columns = Annotated[list[Name], BeforeValidator(_listed, json_schema_input_type=str | list[str])]
Words = Annotated[list[str], BeforeValidator(_as_words, json_schema_input_type=str | int | list[str | int])]


class Codes(Strict):
    """Your own words, letters or numbers for fates, in any case. They add to the usual ones, and overrule them."""

    alive: Words = []
    """Seen alive."""
    dead: Words = []
    """Found dead."""
    not_found: Words = []
    """Looked for, and not found."""
    dormant: Words = []
    """Alive, with nothing to measure."""

    @property
    def meanings(self) -> dict[str, str]:
        return {word.strip().casefold(): meaning for meaning, words in self for word in words}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.meanings) < sum(len(words) for _, words in self):
            raise ValueError("a code is given twice")
        return self


class Flags(Strict):
    """Fates that are spread over several columns. Each is a column that is not 0 where it holds, or a condition."""

    alive: Expression | None = None
    """Seen alive, whether measured or not."""
    not_found: Expression | None = None
    """Looked for, and not found."""
    dormant: Expression | None = None
    """Alive, with nothing to measure."""
    dead: Expression | None = None
    """Found dead. Where several hold, the later in this list counts."""

    @property
    def given(self) -> dict[str, str]:
        return {meaning: condition for meaning, condition in self if condition}

    @property
    def names(self) -> set[str]:
        return {name for condition in self.given.values() for name in parse(condition).names()}


class Downscale(Strict):
    """Correct a climate model's daily values to a local station by CDF-t. The old values stay as `raw_<column>`."""

    to: Name
    """An earlier table with the station's daily values, under the same column names."""
    columns: Columns = Field(min_length=1)
    """The columns to correct."""
    rain: Columns = []
    """Those of them that have dry days."""
    date: Name = "date"
    """The column with the date, in both tables."""
    by_month: bool = True
    """Correct each calendar month on its own."""


class Drought(Strict):
    """Add the column `drought`: the Keetch-Byram index, from 0 (saturated, as on the first day) to 800."""

    temperature: Name
    """Column with the day's maximum, in degrees Celsius."""
    rain: Name
    """Column with the day's rain, in mm."""
    date: Name = "date"
    """Column with the date."""
    annual_rain: PositiveFloat | None = None
    """Mean rain in a year, in mm. By default that of this table."""


class Table(Strict):
    """A table of records. A column's name may be written without its case, spaces and punctuation."""

    file: str | None = None
    """A CSV, TSV, gzip, Excel, ods, MARK .inp, RData or rds file, relative to the study file. Without one, the
    data set's table. `census_{year}.csv` stacks a file for each year."""
    sheet: str | list[str] | None = None
    """The worksheet, or the object in an R file, where there are several. A list puts R parts side by side, and
    `{year}` stacks a sheet for each year."""
    encoding: str | None = None
    """The code page, such as cp1250, of those files that are not Unicode. By default it is detected, with a note."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the file leaves it open."""
    layout: Literal["transitions", "yearly", "wide"] = "transitions"
    """A row for each transition; for each individual and year; or for each individual, with a column for each year."""
    id: Columns = []
    """The columns that together name an individual within its site."""
    site: Name | None = None
    """Column with the site. A Stan fit pools the sites, unless a rate has `random`; the others do not."""
    plot: Columns | None = None
    """The columns that name what is visited as a whole: with no record in a year, it was not visited. By default the
    counts decide that for the first columns of `id`, and any named like a plot. `[]` turns that off."""
    wide: dict[Name, str] = {}
    """Layout `wide`: how the columns of each measure are named, as in `height: "height {year}"`."""
    alive: Name | None = None
    """Layouts `yearly` and `wide`: the column that tells the living from the dead. Blank is not found."""
    fate: Name | None = None
    """Any layout: the column that says whether the individual survives the coming year."""
    codes: Codes = Codes()
    """What the words in `alive` or `fate` mean."""
    flags: Flags = Flags()
    """Further columns that give fates, as in `{dead: died, dormant: state == 'D'}`. They overrule `alive` or, among
    transitions, `fate`."""
    dead_are_measured: bool = False
    """Rows of the dead have sizes. Otherwise that is taken as a sign that `alive` gives the coming year's fate."""
    absent: Literal["dead", "unknown"] | None = None
    """The fate of an individual that is never found again, alive or dead. By default unknown."""
    reused: Literal["never", "after_death", "after_absence"] | None = None
    """When a tag that comes back is on a new individual. By default, only where `new` marks it."""
    new: Name | None = None
    """A column that is above 0 for true recruits. By default they are all who were not there a year before."""
    clones: Expression | None = None
    """Layout `transitions`: the rows that are newcomers, though they hold a size. That is their parent's."""
    shared_tags: bool = False
    """Layout `transitions`: two individuals may have the same `id` in one year, and its first columns may be blank."""
    follow: Columns = []
    """Columns whose value a year later is wanted, as `next_<column>`. Computed and wide columns always get one."""
    blanks: dict[Name, Literal["zero", "unknown", "average"]] = {}
    """For a column of counts: whether a blank means none, or not counted, or takes the average of the rest."""
    uncounted: dict[Name, list[int]] = {}
    """For a column whose blanks are zeros: the years in which it was not counted. `[]` says that there were none."""
    missing: dict[Name, list[float]] = {}
    """For a column: the numbers that stand for no value, such as 999. In weather, they replace the usual codes."""
    unused: Columns = []
    """Columns that seem to bear on the rates, and that you leave out on purpose."""
    source: Name | None = Field(None, alias="from")
    """In place of a file, an earlier table."""
    sum_by_year: list[Name] = []
    """Reduce the table to one row a year, with the sums of these columns. A year with no values has none."""
    columns: dict[Name, Expression] = {}
    """New columns, computed in order from the others."""
    stages: dict[Name, Words] = Field({}, max_length=1)
    """The column of stages, with their names in order. `size` is then each one's position, from 1."""
    outcomes: dict[Name, Expression] = {}
    """New columns, computed after lives are built: they can use `survived`, `recruit` and `next_<column>`."""
    join: dict[Name, Columns] = {}
    """Tables whose columns to add, each with the columns that match its rows: `plots: plot_id`."""
    where: Expression | None = None
    """Keep only the rows where this holds."""
    year: Name = "year"
    """Column with the year; or a date, or a span such as 2004-05. Rows of the same year share their year effects."""
    next_year: Name | None = None
    """Layout `transitions`: column with the year of the second census, for rows whose first year is blank."""
    date: Name | None = None
    """Layout `yearly`: column with the date of the census, in place of a year. It gives the columns `year` and
    `interval`, the years until the next census."""
    every: int = Field(1, ge=1, le=50)
    """Years from one census to the next. Rates are then for that step, and growth is still given for a year."""
    daily: bool = False
    """Daily weather, which has dates in place of a year."""
    time_zone: str | None = None
    """The zone, such as Europe/Paris, whose days are meant where the file gives its times in UTC, as R's files do."""
    weather: bool = False
    """Read flags, traces of rain and codes such as -99.9 as weather services mean them. Always so for windows."""
    first_year: int | None = None
    """For a table with no column of years: its rows are one year after another, from this one."""
    undated: bool = False
    """Rows that belong to no one year, such as capture histories."""
    downscale: Downscale | None = None
    """For daily weather from a climate model."""
    drought: Drought | None = None
    """For daily weather. It is computed after any downscaling."""
    optional: bool = False
    """While it has no file, variants that need it are skipped."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.layout == "wide") != bool(self.wide) or any(text.count("{year}") != 1 for text in self.wide.values()):
            raise ValueError("layout 'wide', and no other, needs 'wide' with {year} in each name")
        if self.layout == "transitions":
            if self.alive or self.follow or self.reused:
                raise ValueError("'alive', 'follow' and 'reused' are for the layouts 'yearly' and 'wide'")
            of_lives = self.absent, self.new, self.plot, self.codes.meanings, self.flags.given, self.clones
            if not self.fate and any(of_lives):
                keys = "'absent', 'new', 'plot', 'codes', 'flags' and 'clones'"
                raise ValueError(f"in the layout 'transitions', {keys} need 'fate'")
        elif not (self.id and (self.alive or self.fate or self.flags.dead or self.absent == "dead")):
            keys = "'alive', 'fate', 'flags.dead' and 'absent: dead'"
            raise ValueError(f"layout '{self.layout}' needs 'id', and one of {keys}")
        elif self.next_year or self.clones or self.shared_tags:
            raise ValueError("'next_year', 'clones' and 'shared_tags' are for the layout 'transitions'")
        if self.shared_tags and not self.id:
            raise ValueError("'shared_tags' needs 'id'")
        if self.time_zone and self.time_zone not in available_timezones():
            raise ValueError(f"time_zone: '{self.time_zone}' is not known; write one such as Europe/Paris, or UTC")
        if self.stages and ("size" in self.columns or any(len(set(own)) < len(own) for own in self.stages.values())):
            raise ValueError("'stages' lists each stage once, and takes the place of the column 'size'")
        if self.date and self.layout != "yearly":
            raise ValueError("'date' is for the layout 'yearly'; a window names the date of daily weather")
        if self.codes.meanings and not (self.alive or self.fate):
            raise ValueError("'codes' are the words of a column: name it under 'alive' or 'fate'")
        if self.year in self.sum_by_year:
            raise ValueError(f"'sum_by_year' lists the columns to add up, and '{self.year}' is the year itself")
        if self.source and (self.blanks or self.uncounted or self.missing or self.unused):
            keys = "'blanks', 'uncounted', 'missing' and 'unused'"
            raise ValueError(f"give {keys} in the table that reads the file, so that all its uses agree")
        if (self.downscale or self.drought) and not self.daily:
            raise ValueError("'downscale' and 'drought' need 'daily: true'")
        if self.downscale and not set(self.downscale.rain) <= set(self.downscale.columns):
            raise ValueError("downscale: 'rain' must be among 'columns'")
        return self

    @property
    def naming(self) -> list[str]:
        """The columns that name an individual."""
        return [*filter(None, [self.site]), *self.id]

    @property
    def says_who_is_there(self) -> bool:
        """Whether a column gives the state at each census, so that it need not be inferred from the measurements."""
        return bool(self.alive or self.flags.given)

    @property
    def columns_named(self) -> set[str]:
        """Every column that a key gives a meaning to, or computes. Those of `id` only name, and are not among them."""
        texts = [*self.columns.values(), *self.outcomes.values(), self.where, self.clones]
        in_texts = {name for text in filter(None, texts) for name in parse(text).names()}
        single = filter(None, [self.year, self.next_year, self.date, self.alive, self.fate, self.new])
        made = {*self.columns, *self.outcomes}
        return {*single, *self.stages, *self.sum_by_year, *(self.plot or [])} | made | in_texts | self.flags.names

    def sources(self, column: str) -> list[str]:
        """The columns of the file that this one is computed from, or else itself."""
        made: dict[str, set[str]] = {}
        for key, text in self.columns.items():
            made[key] = {source for name in parse(text).names() for source in made.get(name, {name})}
        return sorted(made.get(column, {column}))

    @property
    def lacking(self) -> bool:
        return self.optional and self.file is None


class Data(Strict):
    """The records."""

    dataset: Name | None = None
    """A data set that vitalaxes knows how to get."""
    simulated: bool = False
    """The files hold simulated records. Every result then says so."""
    tables: dict[Name, Table] = Field(min_length=1)
    """The tables, by name."""

    @property
    def stored(self) -> dict[str, Table]:
        """The tables that are read from files."""
        return {key: table for key, table in self.tables.items() if table.source is None and not table.lacking}

    @property
    def step(self) -> int:
        return max(table.every for table in self.tables.values())

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len({table.every for table in self.tables.values()} - {1}) > 1:
            raise ValueError("tables must agree in 'every', since a life cycle has one step")
        for index, (key, table) in enumerate(self.tables.items()):
            if table.downscale and table.downscale.to not in list(self.tables)[:index]:
                raise ValueError(f"tables.{key}.downscale: 'to' must name an earlier table")
            plain = [other for other, own in self.stored.items() if not (own.join or own.downscale)]
            if unknown := [other for other in table.join if other not in plain]:
                raise ValueError(
                    f"tables.{key}.join: '{unknown[0]}' must name a table with a file, and no join of its own"
                )
            if table.source and (table.file or table.source not in list(self.tables)[:index]):
                raise ValueError(f"tables.{key}: 'from' must name an earlier table, and replaces 'file'")
        return self
