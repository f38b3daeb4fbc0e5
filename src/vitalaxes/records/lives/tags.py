"""Which rows belong to one individual."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vitalaxes.aliases import Floats, Mask
from vitalaxes.io.cells import fold
from vitalaxes.records.table import Records
from vitalaxes.spec.data import Table
from vitalaxes.spec.vital_rate import SIZE

Numbers = NDArray[np.intp]


def numbered(parts: Sequence[NDArray], rows: int) -> Numbers:
    """A number for each combination of values."""
    if not parts:
        return np.zeros(rows, dtype=np.intp)
    labels = pd.DataFrame({position: pd.factorize(part)[0] for position, part in enumerate(parts)})
    return labels.groupby(list(labels), sort=False).ngroup().to_numpy()


def unpadded(records: Records, column: str) -> NDArray[np.str_]:
    """Labels less what a spreadsheet adds or drops: `0002` and `2.0` are `2`, and `A01` is `A1`."""
    codes, texts = pd.factorize(records.labels(column))
    plain = [re.sub(r"(?<![\d.])0+(?=\d)|(?<=\d)\.0$", "", text) for text in texts]
    return np.array(plain, dtype=str)[codes]


def read_tags(records: Records, table: Table) -> tuple[Records, Numbers]:
    """A number for each tag. Two spellings are one tag, unless such pairs are often recorded in the same year."""
    year = records.numbers(table.year)
    exact = numbered([records.labels(part) for part in table.naming], len(year))
    loose = numbered([unpadded(records, part) for part in table.naming], len(year))
    rows = pd.DataFrame({"loose": loose, "exact": exact, "year": year}).drop_duplicates()
    respelled = int((rows.groupby("loose")["exact"].nunique() > 1).sum())
    together = rows[rows.duplicated(["loose", "year"])]["loose"].nunique()
    if not respelled or together >= respelled / 2:
        return records, exact
    note = f"{respelled} tags are written with and without leading zeros, and each is taken as one"
    return replace(records, notes=(*records.notes, note)), loose


def _advice_on_repeats(records: Records, keys: pd.DataFrame) -> str:
    """Name the column that tells apart the rows which share their `keys`."""
    repeated = keys.duplicated(keep=False).to_numpy()
    rows, keys = records.rows[repeated], keys[repeated]
    if rows.duplicated().sum() == keys.duplicated().sum():
        return "the rows are copies, so delete one"
    written = [name for name in rows if name not in records.reading.columns]
    apart = [name for name in written if not keys.assign(other=rows[name].to_numpy()).duplicated().any()]
    if not apart:
        return "if tags are reused between plots, add the plot to 'id'"
    sizes = set(map(fold, records.reading.sources(SIZE)))
    name = min(apart, key=lambda name: (fold(name) in sizes, records.rows[name].nunique()))
    return f"the rows differ in '{name}'. If they are two individuals, add that to 'id'; if one, keep one row a year"


def refuse_twice_in_a_year(records: Records, table: Table, individual: Numbers) -> None:
    keys = pd.DataFrame({"individual": individual, "year": records.numbers(table.year)})
    if (twice := keys.duplicated().to_numpy()).any():
        earlier = records.rows.index[(keys == keys.iloc[twice.argmax()]).all(axis=1).argmax()]
        advice = _advice_on_repeats(records, keys)
        records.fault(twice, table.id[-1], f"is also on line {earlier} for the same year; {advice}")


class Histories:
    """The rows of each tag in order of time, a death before a sighting of the same year."""

    def __init__(self, tag: Numbers, year: Floats, status: Floats) -> None:
        self.tag, self.year, self.alive = tag, year, status == 1
        self.order = np.lexsort((self.alive, year, tag))

    def previous(self, values: Floats) -> Floats:
        """The last value, blanks aside, in the earlier rows of the tag."""
        tags, result = self.tag[self.order], np.empty(len(values))
        result[self.order] = pd.Series(values[self.order]).groupby(tags).shift().groupby(tags).ffill().to_numpy()
        return result

    @property
    def last_seen(self) -> Floats:
        return self.previous(np.where(self.alive, self.year, np.nan))

    def split(self, starts: Mask) -> Numbers:
        """A number for each individual, where these rows start a new one under an old tag."""
        generation = np.empty(len(starts), dtype=np.intp)
        generation[self.order] = pd.Series(starts[self.order]).groupby(self.tag[self.order]).cumsum().to_numpy()
        return numbered([self.tag, generation], len(starts))


def risen(history: Histories, status: Floats, fate: Floats) -> Mask:
    """Alive under a tag whose last record is a death."""
    outlook = np.where((status == 1) & (fate == 0), 0.0, status)
    return history.alive & (history.previous(outlook) == 0) & ~np.isnan(history.last_seen)


def tags_used_again(records: Records, table: Table, history: Histories, status: Floats, fate: Floats) -> Mask:
    """The rows that start a new individual after a death, or that are marked as new after an absence."""
    after_death = risen(history, status, fate)
    marked = history.alive & (records.numbers(table.new) > 0) if table.new else np.zeros(len(status), dtype=bool)
    # A mark that an individual keeps, such as 'born here', says nothing of its later rows.
    after_mark = history.alive & (history.previous(np.where(history.alive, marked, np.nan)) == 1)
    kept_for_life = (after_mark & marked).sum() > 0.5 * after_mark.sum() > 0
    after_absence = marked & (history.year - history.last_seen > 1) & (not kept_for_life)
    if table.reused == "never":
        return np.zeros(len(status), dtype=bool)
    if table.reused is None and (unexplained := after_death & ~marked).any():
        ended = np.where(status == 0, history.year, np.where(fate == 0, history.year + 1, np.nan))
        died = records.calendar(history.previous(ended)[unexplained.argmax()])
        cause = (
            f"is alive after being dead in {died:.0f}. If tags are used "
            "again, add 'reused: after_death'; if it was only not found, or dormant, add 'reused: never'"
        )
        records.fault(unexplained, table.id[-1], cause)
    return after_death | after_absence
