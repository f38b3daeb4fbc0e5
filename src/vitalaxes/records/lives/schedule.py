"""When the censuses were: every few years, or on given dates."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats
from vitalaxes.records.dates import read_dates
from vitalaxes.records.lives.tags import Numbers
from vitalaxes.records.lives.visits import plot_labels
from vitalaxes.records.table import Records
from vitalaxes.records.years import census_years
from vitalaxes.spec.data import Table
from vitalaxes.verdicts import Check

INTERVAL = "interval"
DAYS_A_YEAR = 365.25
UNEVEN = 0.15  # of a step


def with_census_years(records: Records, table: Table) -> Records:
    if records.has(table.year):
        return records
    return records.with_column(table.year, census_years(read_dates(records, str(table.date))))


def with_step(records: Records, table: Table, tag: Numbers) -> Records:
    """With the years between censuses. Plots that are measured in rotation count as one census for each round."""
    year = records.numbers(table.year)
    phase = pd.Series(year % table.every)
    offset = int(phase.mode()[0])
    own_phase = phase.groupby(tag).transform("first")
    followed = pd.Series(year).groupby(tag).transform("nunique") > 1
    if (phase == own_phase).all() and set(phase) == set(phase[followed]) and phase.nunique() > 1:
        first = int(year.min())
        rounds = first + (year - first) // table.every * table.every
        note = f"plots are measured in rotation, and each round of {table.every} years has the year of its start"
        records, offset = records.with_column(str(records.find(table.year)), rounds).noting(note), first % table.every
    else:
        cause = f"is out of step with censuses every {table.every} years; leave that census out with 'where'"
        records.fault(year % table.every != offset, table.year, cause)
    return replace(records, step=table.every, step_offset=offset)


def gaps_within(individual: Numbers, year: Floats) -> Floats:
    """The years from each record of an individual to its next."""
    order = np.lexsort((year, individual))
    gaps = np.diff(year[order])[np.diff(individual[order]) == 0]
    return gaps[gaps > 0]


def spacing_advice(records: Records) -> str:
    """For lives in which nobody could be followed from one census to the next."""
    if records.ledger is None or (records.numbers("next_census") == 1).any():
        return ""
    year = records.numbers(records.year_column)
    gaps = gaps_within(records.ledger.get("individual", pd.Series(0 * year)).to_numpy(), year)
    apart = "a year" if records.step == 1 else f"{records.step} years"
    edit = f". Write 'every: {pd.Series(gaps).mode()[0]:.0f}' for this table" if len(gaps) else ""
    return f": no two censuses are {apart} apart{edit}"


def with_intervals(lives: Records, sightings: Records, table: Table) -> Records:
    """From the middle of one census of a site or plot to the middle of its next."""
    columns = [*filter(None, [table.site]), *(table.plot or [])]
    days = pd.Series((read_dates(sightings, str(table.date)) - pd.Timestamp(0)).days)
    middle = days.groupby([plot_labels(sightings, columns), sightings.numbers(table.year)]).median()
    plot, year = plot_labels(lives, columns), lives.numbers(table.year)
    start, end = (
        middle.reindex(pd.MultiIndex.from_arrays([plot, own])).to_numpy() for own in (year, year + table.every)
    )
    interval = (end - start) / DAYS_A_YEAR
    lives = lives.with_column(lives.find(INTERVAL) or INTERVAL, interval)
    if not (error := np.nan_to_num(np.abs(interval / table.every - 1)).max()) > UNEVEN:
        return lives
    message = (
        f"The censuses are {np.nanmin(interval):.2f} to {np.nanmax(interval):.2f} years apart, and each gap counts as "
        f"{table.every}."
    )
    advice = (
        "To allow for that, add 'log(interval)' to the terms of the rates, list it under 'local', and give the life "
        f"cycle 'constants: {{interval: {table.every}}}'."
    )
    biased = abs(np.nanmean(interval) / table.every - 1) > UNEVEN
    return lives.doubting(Check(INTERVAL, "alarm" if biased else "caution", error, message, advice))
