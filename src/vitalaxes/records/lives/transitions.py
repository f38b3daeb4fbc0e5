"""Fates and recruits in a file that already has a row for each transition."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Mask
from vitalaxes.errors import InputError
from vitalaxes.records.doubts.dead import dead_with_next_size, has_next_size, next_size_columns
from vitalaxes.records.doubts.oddities import plots_without_recruits
from vitalaxes.records.lives.fate_words import as_status, flagged_as_unmeasured, read_meanings, with_flags
from vitalaxes.records.lives.linking import BUILT, over_life, refuse_built_names
from vitalaxes.records.lives.tags import Histories, numbered, read_tags
from vitalaxes.records.lives.visits import candidate_plots, plot_labels
from vitalaxes.records.table import Records
from vitalaxes.spec.data import Table
from vitalaxes.spec.vital_rate import NEXT_SIZE, SIZE


def with_years(records: Records, table: Table) -> Records:
    """A newcomer's row often has only the year in which it was found."""
    year, later = records.numbers(table.year), records.numbers(str(table.next_year))
    apart = "one year" if table.every == 1 else f"{table.every} years"
    records.fault(np.abs(later - year - table.every) > 0, str(table.next_year), f"is not {apart} after '{table.year}'")
    return records.with_column(str(records.find(table.year)), np.where(np.isnan(year), later - table.every, year))


def read_fates(records: Records, table: Table, clone: Mask) -> tuple[Records, Floats]:
    """The fates, and the records without the sizes that are not their individuals' own.

    The dead, dormant and unfound often have a next size of 0, and a `clone` has its parent's size.
    """
    is_size = records.find(str(table.fate)) in next_size_columns(records, table)
    meanings = with_flags(records, table, read_meanings(records, table, str(table.fate), sizes=is_size))
    fate, sized = np.where(clone, np.nan, as_status(meanings)), has_next_size(records, table)
    records = records.doubting(*dead_with_next_size(records, table, sized & (fate == 0), fate == 0))
    no_size = (fate == 0) | (~sized & ((meanings == "not_found") | (meanings == "dormant")))
    no_size |= flagged_as_unmeasured(records, table)
    for column in next_size_columns(records, table):
        records = records.with_column(column, records.rows[column].mask(no_size))
    own_sizes = set(table.sources(SIZE)) - set(table.sources(NEXT_SIZE))
    for name in own_sizes if clone.any() else []:
        records = records.with_column(str(records.find(name)), records.column(name).mask(clone))
    return records, fate


def mark_transitions(records: Records, table: Table, fate: Floats, clone: Mask) -> Records:
    """Adds `survived`, `recruit` and `next_census`. A newcomer is a row with a next size, or a mark, and no size."""
    refuse_built_names(records, table, list(BUILT))
    if not (records.has(SIZE) and records.has(NEXT_SIZE)):
        raise InputError(f"{records.source}: with 'fate', a table of transitions needs the columns size and next_size")
    year, there = records.numbers(table.year), ~np.isnan(records.numbers(SIZE))
    there_next = ~np.isnan(records.numbers(NEXT_SIZE))
    survived = np.where(there_next, 1.0, fate)
    newcomer = ~there & (records.numbers(table.new) > 0 if table.new else there_next)
    if table.id:
        records, individual = read_tags(records, table)
        sightings = np.where(survived == 1, year + table.every, np.where(there, year, np.nan))
        last_seen = over_life(sightings, individual, "max")
        found_dead = over_life(np.where(fate == 0, year, np.nan), individual, "max") >= last_seen
        survived = np.select([~np.isnan(survived), last_seen > year, found_dead], [survived, 1.0, 0.0], np.nan)
        if not table.new:
            # One that was there before has come back, unless it had died and its tag is on another.
            before = np.where(there, np.nan_to_num(fate, nan=1.0), np.nan)
            newcomer &= Histories(individual, year, np.ones(len(year))).previous(before) != 1
    newcomer |= clone
    columns = candidate_plots(records, table, None)[:1] if table.plot is None else table.plot
    plot = plot_labels(records, [*filter(None, [table.site]), *columns])
    followed = pd.Series(there & (there_next | ~np.isnan(fate)))
    visited = followed.groupby(numbered([plot, year], len(year))).transform("any").to_numpy()
    lost = there & visited & np.isnan(survived)
    survived = np.select([~there | ~visited, lost & (table.absent == "dead")], [np.nan, 0.0], survived)
    recruit = newcomer & visited
    for name in table.blanks:  # a newcomer had no count the year before: not one of 0, nor its parent's
        records = records.with_column(str(records.find(name)), np.where(there, records.numbers(name), np.nan))
    replaced = [name for name in map(records.find, BUILT) if name]
    built = {"survived": survived, "recruit": recruit.astype(float), "next_census": visited.astype(float)}
    alive_next = there_next | recruit | (there & (fate == 1))
    ledger = pd.DataFrame({"there": there, "there_next": alive_next, "lost": lost, "plot": plot})
    ledger = ledger.assign(individual=individual) if table.id else ledger
    marked = replace(records, rows=records.rows.drop(columns=replaced).assign(**built), ledger=ledger)
    marked = marked.doubting(*plots_without_recruits(plot, there & visited, recruit))
    return marked.keep(there | ledger["there_next"].to_numpy(), "not found in either year")
