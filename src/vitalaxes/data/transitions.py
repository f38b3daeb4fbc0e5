"""Fates and recruits in a file that already has a row for each transition."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats
from vitalaxes.data.cells import number_with_either_mark
from vitalaxes.data.fate_words import as_status, cell_texts, read_meanings
from vitalaxes.data.lives import BUILT, over_life, refuse_built_names
from vitalaxes.data.oddities import plots_without_recruits
from vitalaxes.data.records import Records
from vitalaxes.data.tags import numbered, read_tags
from vitalaxes.data.visits import candidate_plots, plot_labels
from vitalaxes.errors import InputError
from vitalaxes.spec.data import Table
from vitalaxes.spec.expression import parse
from vitalaxes.spec.vital_rate import SIZE
from vitalaxes.verdicts import Check

NEXT_SIZE = f"next_{SIZE}"


def with_years(records: Records, table: Table) -> Records:
    """A newcomer's row often has only the year in which it was found."""
    year, later = records.numbers(table.year), records.numbers(str(table.next_year))
    apart = "one year" if table.every == 1 else f"{table.every} years"
    records.fault(np.abs(later - year - table.every) > 0, str(table.next_year), f"is not {apart} after '{table.year}'")
    return records.with_column(str(records.find(table.year)), np.where(np.isnan(year), later - table.every, year))


def read_fates(records: Records, table: Table) -> tuple[Records, Floats]:
    """The dead often have a next size of 0, which is blanked before anything is computed from it."""
    fate = as_status(read_meanings(records, table, str(table.fate)))
    this_year = parse(table.columns.get(SIZE, SIZE)).names()
    for name in parse(table.columns.get(NEXT_SIZE, NEXT_SIZE)).names() - this_year:
        if column := records.find(name):
            records = records.doubting(*_measured_after_death(records, table, column, fate))
            records = records.with_column(column, records.rows[column].where(fate != 0))
    return records, fate


def _measured_after_death(records: Records, table: Table, column: str, fate: Floats) -> list[Check]:
    codes, texts = cell_texts(records, column)
    sized = np.array([*(np.nan_to_num(number_with_either_mark(text)) != 0 for text in texts), False])[codes]
    measured, dead = int((sized & (fate == 0)).sum()), int((fate == 0).sum())
    if table.dead_are_measured or measured < max(3, 0.2 * dead):
        return []
    message = (
        f"{measured} of the {dead} rows that '{table.fate}' calls dead have a {column}. Is it the right column, and "
        "the right way round?"
    )
    advice = "Set 'codes' if 1 means dead, or 'dead_are_measured: true' if the dead were measured."
    return [Check("fate_column", "alarm", measured, message, advice)]


def mark_transitions(records: Records, table: Table, fate: Floats) -> Records:
    """Adds `survived`, `recruit` and `next_census`. A newcomer is a row with a next size, or a mark, and no size."""
    refuse_built_names(records, table, list(BUILT))
    if not (records.has(SIZE) and records.has(NEXT_SIZE)):
        raise InputError(f"{records.source}: with 'fate', a table of transitions needs the columns size and next_size")
    year, there = records.numbers(table.year), ~np.isnan(records.numbers(SIZE))
    there_next = ~np.isnan(records.numbers(NEXT_SIZE))
    survived = np.where(there_next, 1.0, fate)
    newcomer = ~there & (records.numbers(table.new) == 1 if table.new else there_next)
    if table.id:
        records, individual = read_tags(records, table)
        sightings = np.where(survived == 1, year + table.every, np.where(there, year, np.nan))
        last_seen = over_life(sightings, individual, "max")
        found_dead = over_life(np.where(fate == 0, year, np.nan), individual, "max") >= last_seen
        survived = np.select([~np.isnan(survived), last_seen > year, found_dead], [survived, 1.0, 0.0], np.nan)
        if not table.new:
            newcomer &= ~(over_life(np.where(there, year, np.nan), individual, "min") < year)
    columns = candidate_plots(records, table, None)[:1] if table.plot is None else table.plot
    plot = plot_labels(records, [*filter(None, [table.site]), *columns])
    followed = pd.Series(there & (there_next | ~np.isnan(fate)))
    visited = followed.groupby(numbered([plot, year], len(year))).transform("any").to_numpy()
    lost = there & visited & np.isnan(survived)
    survived = np.select([~there | ~visited, lost & (table.absent == "dead")], [np.nan, 0.0], survived)
    recruit = newcomer & visited
    for name in table.blanks:  # a newcomer had no count the year before, not one of 0
        records = records.with_column(str(records.find(name)), np.where(there, records.numbers(name), np.nan))
    replaced = [name for name in map(records.find, BUILT) if name]
    built = {"survived": survived, "recruit": recruit.astype(float), "next_census": visited.astype(float)}
    alive_next = there_next | recruit | (there & (fate == 1))
    ledger = pd.DataFrame({"there": there, "there_next": alive_next, "lost": lost, "plot": plot})
    ledger = ledger.assign(individual=individual) if table.id else ledger
    marked = replace(records, rows=records.rows.drop(columns=replaced).assign(**built), ledger=ledger)
    marked = marked.doubting(*plots_without_recruits(plot, there & visited, recruit))
    return marked.keep(there | ledger["there_next"].to_numpy(), "not found in either year")
