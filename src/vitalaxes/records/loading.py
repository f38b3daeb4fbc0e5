"""From a study's files to its tables."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from vitalaxes.aliases import Mask
from vitalaxes.errors import InputError
from vitalaxes.io.cells import fold
from vitalaxes.records.dates import in_time_zone
from vitalaxes.records.doubts.dead import with_stage_doubts
from vitalaxes.records.doubts.sizes import with_size_doubts
from vitalaxes.records.fitted.observations import MOST_YEARS
from vitalaxes.records.joins import is_yearly, joined
from vitalaxes.records.layouts import lengthen
from vitalaxes.records.lives.fates import read_sightings
from vitalaxes.records.lives.linking import filtered_names, filters_whole_lives, link_years
from vitalaxes.records.lives.schedule import with_census_years, with_intervals, with_step
from vitalaxes.records.lives.stages import with_positions
from vitalaxes.records.lives.tags import read_tags, refuse_twice_in_a_year
from vitalaxes.records.lives.transitions import mark_transitions, read_fates, with_years
from vitalaxes.records.missing_codes import without_codes
from vitalaxes.records.stacks import read_table
from vitalaxes.records.sums import summed
from vitalaxes.records.table import Records
from vitalaxes.records.weather_marks import as_weather
from vitalaxes.records.years import with_plain_years
from vitalaxes.records.zeros import with_blanks_filled
from vitalaxes.spec.data import Data, Table
from vitalaxes.spec.expression import parse

Files = Mapping[str, str | Mapping[int, str]]  # by table: one file, or one for each year
Finish = Callable[[Records, Table, dict[str, Records]], Records]


def prepare(records: Records, table: Table, earlier: Mapping[str, Records] | None = None) -> Records:
    """Filter the rows, add the computed columns, and build transitions where the layout has none."""
    joins = [((earlier or {})[key], columns) for key, columns in table.join.items()]
    site, blanks = table.site or records.site_column, records.blanks | set(map(fold, table.blanks))
    records = replace(records, year_column=table.year, site_column=site, blanks=blanks, reading=table)
    records = lengthen(records, table) if table.wide else records
    records = in_time_zone(records, table.time_zone) if table.time_zone else records
    records = without_codes(records, table)
    for name in table.unused:
        records.column(name)
    if table.first_year is not None:
        records = records.with_column(table.year, table.first_year + (records.rows.index - records.rows.index[0]))
    records = with_plain_years(records, table)
    records = as_weather(records, table) if table.weather or table.daily else records
    records = with_years(records, table) if table.next_year else records
    for other, columns in joins:
        records = records if is_yearly(records, columns) else joined(records, other, columns)
    if table.stages:
        records, table = with_positions(records, table)
    records = _from_transitions(records, table) if table.layout == "transitions" else _from_censuses(records, table)
    if not table.source:
        records = with_stage_doubts(records) if table.stages else with_size_doubts(records)
    # A recruit's row is of the year before it was seen, so what goes by the year waits for the lives.
    for other, columns in joins:
        records = joined(records, other, columns) if is_yearly(records, columns) else records
    for key, text in table.outcomes.items():
        records = records.with_column(key, records.compute(parse(text), key))
    return summed(records, table.sum_by_year) if table.sum_by_year else records


def _from_transitions(records: Records, table: Table) -> Records:
    records = replace(records, step=max(records.step, table.every))
    for part in table.id[:-1] if table.shared_tags else []:  # such as a subplot, which only some sites have
        records = records.with_column(str(records.find(part)), records.column(part).astype(object).fillna("none"))
    # Filter first where possible, so that rows left out cannot fail a computation.
    made = set(map(fold, [*table.columns, *table.blanks]))
    early = filters_whole_lives(table) if table.fate else not filtered_names(table) & made
    records = records.where(table.where if early else None)
    if table.fate:
        clone = records.holds(table.clones) & bool(table.clones)
        records, fate = read_fates(records, table, clone)
        records = _computed(records, table)
        _check_rows(records, table)
        return mark_transitions(records, table, fate, clone).where(None if early else table.where)
    records = _computed(records, table).where(None if early else table.where)
    _check_rows(records, table)
    return records


def _check_rows(records: Records, table: Table) -> None:
    _check_years(records, table)
    if table.id and not table.shared_tags:
        refuse_twice_in_a_year(records, table, read_tags(records, table)[1])


def _from_censuses(records: Records, table: Table) -> Records:
    records = with_census_years(records, table) if table.date else records
    # An individual that a filter removed in some years would seem to have died, so most filters wait for the lives.
    records = records.where(table.where if filters_whole_lives(table) else None)
    if records.rows.empty:
        raise InputError(f"{records.source}: no row meets '{table.where}'")
    dated = _computed(records, table, only=fold(table.year))
    _check_years(dated, table)
    for name in table.follow:
        if name not in table.columns:
            records.column(name)
    records, tag = read_tags(dated, table)
    records = with_step(records, table, tag)
    records, seen = read_sightings(records.in_censuses(), table, tag)
    records = _computed(records.in_calendar_years(), table, living=seen.status == 1, but=fold(table.year))
    lives = link_years(records.in_censuses(), table, tag, seen)
    return with_intervals(lives, records, table) if table.date else lives


def _computed(
    records: Records, table: Table, living: Mask | bool = True, *, only: str | None = None, but: str | None = None
) -> Records:
    """With blanks filled in where the study says so, and then its new columns."""
    blanks = table.blanks if only is None else {}
    for name in [name for name in blanks if name not in table.columns]:
        records = with_blanks_filled(records, name, living)
    for key, text in table.columns.items():
        if only in (None, fold(key)) and fold(key) != but:
            # What a filter rests on must be known for the recruits too.
            source = records.with_first_rows(parse(text).names()) if fold(key) in filtered_names(table) else records
            records = records.with_column(key, source.compute(parse(text), key))
            records = with_blanks_filled(records, key, living) if key in blanks else records
    return records


def _check_years(records: Records, table: Table) -> None:
    # Weather with a column of months such as 2015-01 needs no years.
    if not (table.daily or table.undated or (table.weather and not records.has(table.year))):
        years = records.numbers(table.year)
        records.fault(years != np.round(years), table.year, "is not a whole year")
        if table.layout != "transitions" and np.ptp(years) >= MOST_YEARS:
            span = f"the years run from {years.min():.0f} to {years.max():.0f}"
            raise InputError(f"{records.source}: {span}; the limit is {MOST_YEARS} years")


def load_tables(data: Data, files: Files, finish: Finish = lambda records, *_: records) -> dict[str, Records]:
    """`finish` gets each prepared table, and the tables before it."""
    tables: dict[str, Records] = {}
    lookups = {other for table in data.tables.values() for other in table.join}
    for key, table in sorted(data.tables.items(), key=lambda pair: pair[0] not in lookups):
        records = tables[table.source] if table.source else read_table(files[key], table)
        if key in lookups and not records.has(table.year) and table.first_year is None:
            table = table.model_copy(update={"undated": True})
        tables[key] = finish(prepare(records, table, tables), table, tables)
    return {key: tables[key] for key in data.tables}
