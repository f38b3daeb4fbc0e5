"""Which plots were visited in which years. One that was not makes neither deaths nor recruits."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Mask
from vitalaxes.io.cells import fold
from vitalaxes.records.lives.tags import Numbers, numbered, unpadded
from vitalaxes.records.table import Records
from vitalaxes.spec.data import Table
from vitalaxes.spec.vital_rate import SIZE
from vitalaxes.verdicts import Check

PLACES = "site|population|pop|location|locality|plot|quadrat|quad|transect|patch|block"
PLOT_NAMES = rf"^(sub_?)?({PLACES})(_?(id|no|nr|name|number|code))?$"
# An empty plot was not visited if the chance that all its individuals died, or were new, is below this.
UNLIKELY, UNLIKELY_UNDER_ANOTHER_NAME, IMPOSSIBLE = 0.01, 1e-4, 1e-8
# A plot was not really searched if under this share of so many, known to be alive, were found.
GLANCE, FEWEST_FOR_A_GLANCE = 0.2, 10
PLOTS_NAMED, SIZE_CLASSES = 6, 3


@dataclass(frozen=True)
class Visits:
    """For each row: its plot, and whether that was visited in its year and in the year before, or after, too."""

    plot: np.ndarray
    before: Mask
    after: Mask


def is_plot_name(column: str) -> bool:
    return re.search(PLOT_NAMES, fold(column)) is not None


def plot_labels(records: Records, columns: list[str]) -> np.ndarray:
    if not columns:
        return np.full(len(records.rows), "", dtype=object)
    parts = [unpadded(records, column).astype(object) for column in columns]
    number = numbered(parts, len(records.rows))
    first = np.unique(number, return_index=True)[1]
    return np.array([" ".join(part[row] for part in parts) for row in first], dtype=object)[number]


def candidate_plots(records: Records, table: Table, individual: Numbers | None) -> list[str]:
    """Columns that may be plots, though the study does not say so: the widest first."""
    named = [name for name in table.id if is_plot_name(name)]
    in_id = named if named and is_plot_name(table.id[-1]) else table.id[:-1]
    taken = {fold(name) for name in (*table.id, table.site or "")}
    others = [
        name
        for name in map(str, records.rows)
        if is_plot_name(name) and fold(name) not in taken and records.rows[name].notna().all()
        if individual is None or records.rows[name].groupby(individual, observed=True).nunique().max() == 1
    ]
    by_width = sorted(others, key=lambda name: records.column(name).nunique())
    return sorted([*in_id, *([] if named else by_width[:1])], key=lambda name: records.column(name).nunique())


class _Grid:
    """Tallies by (plot, year), with a spare year at each end."""

    def __init__(self, labels: np.ndarray, individual: Numbers, records: Records, status: Floats) -> None:
        year, self.calendar = records.numbers(records.year_column), records.calendar
        self.plot, self.names = pd.factorize(labels)
        self.first_year = int(year.min()) - 1
        self.step = (year - self.first_year).astype(int)
        self.shape = (len(self.names), int(self.step.max()) + 2)
        self.alive = alive = status == 1
        living_years = pd.Series(np.where(alive, self.step, np.nan)).groupby(individual)
        born, last = (living_years.transform(extreme).to_numpy() for extreme in ("min", "max"))
        self.seen_earlier, self.seen_later = born < self.step, self.step < last
        records = pd.MultiIndex.from_arrays([individual, self.step])[~np.isnan(status)]
        self.recorded_next = pd.MultiIndex.from_arrays([individual, self.step + 1]).isin(records)
        self.recorded, self.newcomers = self.tally(~np.isnan(status)) > 0, self.tally(alive & ~self.seen_earlier)
        # Known to be alive, from an earlier and a later census.
        self.found_between = self.tally(alive & self.seen_earlier & self.seen_later)
        begins, ends = alive & ~self.seen_earlier & self.seen_later, alive & self.seen_earlier & ~self.seen_later
        self.between = np.cumsum(self.tally(begins, 1) - self.tally(ends), axis=1)

    def tally(self, rows: Mask, later: int = 0, weights: Floats | None = None) -> Floats:
        counts = np.zeros(self.shape)
        np.add.at(counts, (self.plot[rows], self.step[rows] + later), 1 if weights is None else weights[rows])
        return counts

    @property
    def searched(self) -> Mask:
        return self.recorded & ~((self.between >= FEWEST_FOR_A_GLANCE) & (self.found_between < GLANCE * self.between))

    def chance_of_no_record(self, visited: Mask, size_class: Numbers, fate: Floats) -> Floats:
        """Had the plot been visited: that all its individuals vanished, and all of next year's were new. NaN where no
        one lived in it a year before or after, so that nothing turns on it."""
        searched = self.searched
        missed = max(1 - (self.found_between[searched].sum() + 1) / (self.between[searched].sum() + 1), 0.005)
        before, after = (self.alive & visited[self.plot, self.step + shift] for shift in (1, -1))
        vanishing = self._shares(~self.recorded_next, before, 1, size_class)
        vanishing = np.select([self.seen_later | (fate == 1), fate == 0], [missed, 1.0], vanishing)
        arriving = np.where(self.seen_earlier, 1.0, self._shares(~self.seen_earlier, after, -1, size_class))
        log_chance = self.tally(before, 1, np.log(vanishing)) + self.tally(after, -1, np.log(arriving))
        log_chance += np.log(missed) * np.maximum(self.between - self.tally(before & self.seen_later, 1), 0)
        return np.where(self.tally(before, 1) + self.tally(after, -1) > 0, np.exp(log_chance), np.nan)

    def _shares(self, event: Mask, among: Mask, shift: int, size_class: Numbers) -> Floats:
        """For each row, how often the event befalls its size: in the other plots and years, or else in the same year in
        the plots that have a record, if that is more."""

        def others(rows: Mask, group: Numbers) -> Floats:
            own = numbered([group, self.plot, self.step], len(group))
            return (np.bincount(group, rows)[group] - np.bincount(own, rows)[own]).astype(float)

        overall = (others(among & event, size_class) + 0.5) / (others(among, size_class) + 1)
        sure, year = among & self.recorded[self.plot, self.step + shift], numbered([size_class, self.step], len(event))
        return np.maximum(overall, (others(sure & event, year) + 5 * overall) / (others(sure, year) + 5))

    def described(self, cells: Mask) -> str:
        years = self.calendar(self.first_year + np.arange(self.shape[1]))
        listed = [f"{self.names[plot]} in {years[step]}".strip() for plot, step in np.argwhere(cells)]
        more = f" and {len(listed) - PLOTS_NAMED} more" if len(listed) > PLOTS_NAMED else ""
        return ", ".join(listed[:PLOTS_NAMED]) + more


def _size_classes(records: Records) -> Numbers:
    size = records.numbers(SIZE) if records.has(SIZE) else np.zeros(len(records.rows))
    return np.nan_to_num(np.ceil(pd.Series(size).rank(pct=True).to_numpy() * SIZE_CLASSES)).astype(np.intp)


def find_visits(
    records: Records, table: Table, individual: Numbers, status: Floats, fate: Floats
) -> tuple[Records, Visits]:
    """A `site` or `plot` with no record was not visited. A column that only may be a plot is judged by the counts."""
    declared = [*filter(None, [table.site]), *(table.plot or [])]
    grid = _Grid(labels := plot_labels(records, declared), individual, records, status)
    visited = {shift: grid.searched[grid.plot, grid.step + shift] for shift in (-1, 0, 1)}
    notes = [grid.described(glanced)] if (glanced := grid.recorded & ~grid.searched).any() else []
    columns = list(declared)
    for column in [] if table.plot else candidate_plots(records, table, individual):
        grid = _Grid(own_labels := plot_labels(records, [*columns, column]), individual, records, status)
        if not is_plot_name(column) and (grid.newcomers > 0).sum(axis=1).max() <= 1:
            continue  # a cohort, such as the year of tagging, and not a place
        around = np.zeros(grid.shape, dtype=bool)
        for shift, rows in visited.items():
            around[grid.plot[rows], grid.step[rows] + shift] = True
        chance = grid.chance_of_no_record(around, _size_classes(records), fate)
        if table.plot == []:
            records = records.doubting(*_ignored(grid, column, ~grid.recorded & (chance < IMPOSSIBLE)))
            continue
        # The more often large plots were skipped, the less it takes to think so of a small one.
        skipped = np.mean(~grid.recorded[chance < UNLIKELY]) if (chance < UNLIKELY).any() else 0.0
        limit = max(UNLIKELY, skipped) if is_plot_name(column) else UNLIKELY_UNDER_ANOTHER_NAME
        unvisited = around & np.where(grid.recorded, ~grid.searched, chance < limit)
        notes += [f"{column} {grid.described(unvisited)}"] if unvisited.any() else []
        if not (table.says_who_is_there or table.fate):
            records = records.doubting(*_ended(grid, column, unvisited))
        visited = {shift: rows & ~unvisited[grid.plot, grid.step + shift] for shift, rows in visited.items()}
        labels = own_labels if not columns else labels
        columns.append(column)
    if notes:
        note = f"taken as not visited, because few or none were recorded: {'; '.join(notes)}"
        records = replace(records, notes=(*records.notes, note))
    return records, Visits(labels, visited[0] & visited[-1], visited[0] & visited[1])


def _ended(grid: _Grid, column: str, unvisited: Mask) -> list[Check]:
    """Where deaths have no rows, a plot that ends looks just like one that was wiped out."""
    ended = unvisited & (grid.between == 0) & (grid.tally(grid.alive, 1) > 0)
    if not ended.any():
        return []
    vanished = grid.tally(grid.alive, 1)[ended].sum()
    found = (
        f"Taken as not visited: {column} {grid.described(ended)}, where {vanished:.0f} individuals were never "
        "recorded again."
    )
    advice = f"To confirm that, write 'plot: {fold(column)}'. If they all died, add rows that say so."
    share = vanished / grid.alive.sum()
    return [Check("visits", "caution" if share > 0.005 else "ok", share, found, advice, share)]


def _ignored(grid: _Grid, column: str, cells: Mask) -> list[Check]:
    if not cells.any():
        return []
    found = f"There is no record of {column} {grid.described(cells)}, and its individuals count as dead or as recruits."
    advice = f"If it was not visited, write 'plot: {fold(column)}'; if they all died, add rows that say so."
    return [Check("visits", "alarm", cells.sum(), found, advice)]
