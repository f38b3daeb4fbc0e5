"""Build a row for each transition from a row for each individual and year."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError
from vitalaxes.io.cells import fold
from vitalaxes.records.doubts import oddities
from vitalaxes.records.doubts.dead import dead_with_next_size, has_next_size
from vitalaxes.records.doubts.endings import empty_ending
from vitalaxes.records.lives.fates import Sightings, only_flags
from vitalaxes.records.lives.tags import Histories, Numbers, numbered, refuse_twice_in_a_year, tags_used_again
from vitalaxes.records.lives.visits import Visits, find_visits
from vitalaxes.records.table import Records
from vitalaxes.spec.data import Table
from vitalaxes.spec.expression import parse
from vitalaxes.spec.vital_rate import NEXT_SIZE, SIZE

BUILT = ("survived", "recruit", "next_census")


def refuse_built_names(records: Records, table: Table, names: list[str]) -> None:
    own = {fold(name) for name in (table.alive, table.fate, table.new) if name}
    if clash := [name for name in names if records.has(name) and name not in own]:
        raise InputError(f"{records.source}: the column '{clash[0]}' is one that this layout builds; rename it")


def filtered_names(table: Table) -> set[str]:
    return {fold(name) for name in parse(table.where).names()} if table.where else set()


def filters_whole_lives(table: Table) -> bool:
    """Whether the filter takes out whole individuals or censuses, and so can act before lives are built."""
    names = {fold(name) for name in (table.year, *table.naming, *(table.plot or []))}
    return filtered_names(table) <= names - set(map(fold, table.columns))


def over_life(values: Floats, individual: Numbers, extreme: str) -> Floats:
    return pd.Series(values).groupby(individual).transform(extreme).to_numpy()


def _individuals(records: Records, table: Table, tag: Numbers, seen: Sightings) -> tuple[Records, Numbers, Visits]:
    year = records.numbers(table.year)
    history = Histories(tag, year, seen.status)
    starts = tags_used_again(records, table, history, seen.status, seen.fate)
    individual = history.split(starts)
    refuse_twice_in_a_year(records, table, individual)
    records, visits = find_visits(records, table, individual, seen.status, seen.fate)
    if table.reused == "after_absence":
        looked_for = history.previous(np.where(history.alive, visits.after, np.nan)) == 1
        said_to_survive = history.previous(np.where(history.alive, seen.fate == 1, np.nan)) == 1
        returned = history.alive & (year - history.last_seen > 1) & (visits.before | looked_for) & ~said_to_survive
        if records.has(SIZE):
            returners = returned & ~starts
            records = records.doubting(*oddities.large_returners(history, visits, returners, records.numbers(SIZE)))
        starts |= returned
        individual = history.split(starts)
    elif records.has(SIZE) and table.reused != "never":
        lives = Histories(individual, year, seen.status)
        records = records.doubting(*oddities.small_returners(lives, visits, records.numbers(SIZE)))
    if starts.any():
        records = records.noting(f"{starts.sum()} tags are used again for a new individual")
    return records, individual, visits


def link_years(records: Records, table: Table, tag: Numbers, seen: Sightings) -> Records:
    """A row for each living individual and year, with `survived` and `next_<measure>`; and one for each recruit, in the
    year before it was first seen. `next_census` is 0 where its plot was not visited a year later."""
    measures = [name for name in dict.fromkeys([*table.wide, *table.follow, *table.columns]) if records.has(name)]
    measures = [name for name in measures if name not in table.stages]  # words; `size` has their positions
    measures = [name for name in measures if name not in only_flags(table)]
    measures = [name for name in measures if name.removeprefix("next_") not in set(measures) - {name}]
    if seen.dormant is not None and seen.dormant.any() and not records.has("dormant"):
        records = records.with_column("dormant", np.where(seen.status == 1, seen.dormant, np.nan))
        measures.append("dormant")
    wanted = [f"next_{name}" for name in measures]
    refuse_built_names(records, table, [*BUILT, *(name for name in wanted if name not in table.columns)])
    records, individual, visits = _individuals(records, table, tag, seen)
    year, alive = records.numbers(table.year), seen.status == 1
    born, last_seen = (over_life(np.where(alive, year, np.nan), individual, extreme) for extreme in ("min", "max"))
    # One that goes missing, and is found dead later, died in the first year that it was missed.
    found_dead = over_life(np.where(seen.status == 0, year, np.nan), individual, "max") > last_seen
    lost = (year == last_seen) & ~found_dead & np.isnan(seen.fate) & visits.after
    dies = (year == last_seen) & (found_dead | (table.absent == "dead"))
    survived = np.select([~visits.after, last_seen > year, dies], [np.nan, 1.0, 0.0], np.nan)
    survived = np.where(np.isnan(seen.fate), survived, np.maximum(seen.fate, last_seen > year))
    if NEXT_SIZE in table.columns and not table.dead_are_measured:
        # One that the file gives a size a year later was alive then, even if it has no row of that year.
        sized = alive & has_next_size(records, table) & visits.after
        called_dead = alive & (survived == 0) & ((seen.fate == 0) | found_dead)
        records = records.doubting(*dead_with_next_size(records, table, sized & called_dead, called_dead))
        survived, lost = np.where(sized & ~called_dead, 1.0, survived), lost & ~sized

    sightings = pd.MultiIndex.from_arrays([individual, year])
    following = sightings.get_indexer(pd.MultiIndex.from_arrays([individual, year + 1]))
    seen_next = (following >= 0) & alive[following]
    values = {f"next_{name}": records.numbers(name) for name in measures}
    later = {key: np.where(following >= 0, column[following], np.nan) for key, column in values.items()}
    for key in set(later) & set(table.columns):  # the file has its own column for the next census
        own = np.where(survived == 0, np.nan, records.numbers(key))
        later[key] = np.where(np.isnan(own), later[key], own)
    newcomers = alive & (year == born) & visits.before
    marked = records.numbers(table.new) > 0 if table.new else np.zeros_like(alive)
    new = newcomers & marked if table.new else newcomers
    year_column = str(records.find(table.year))
    built = {"survived": survived, "recruit": 0.0, "next_census": visits.after.astype(float), year_column: year}
    replaced = [name for name in map(records.find, BUILT) if name]
    rows = records.rows.drop(columns=replaced).assign(**built, **later)
    names = list(dict.fromkeys(str(records.find(part)) for part in (*table.naming, *(table.plot or []))))
    entering = {year_column: year[new] - 1, "recruit": 1.0, "next_census": 1.0}
    recruits = records.rows.loc[new, names].assign(**entering, **{key: own[new] for key, own in values.items()})
    ledger = pd.DataFrame({"there": True, "there_next": seen_next, "lost": lost})
    ledger = ledger.assign(census_before=visits.before, plot=visits.plot, individual=individual)
    entries = ledger[new].assign(there=False, there_next=True, lost=False, census_before=False)
    records = records.doubting(
        *oddities.stray_years(records, alive),
        *empty_ending(records, seen, survived),
        *oddities.plots_without_recruits(visits.plot, alive & visits.after, new),
        *oddities.overlooked_at_first(records, alive & visits.after, new),
        *oddities.wholesale_turnover(records, visits.plot, survived, newcomers, newcomers & ~marked),
    )
    if visits.after.any() and not newcomers.any():
        records = records.noting("no recruit was ever recorded, since everyone was there at the first census")
    kept = replace(records, rows=rows).keep(~np.isnan(seen.status), "not found that year")
    kept = kept.keep(alive[~np.isnan(seen.status)], "a record of death (it is the year before's outcome)")
    linked = replace(kept, rows=pd.concat([kept.rows, recruits]), ledger=pd.concat([ledger[alive], entries]))
    first_rows, visit = rows[new].drop(columns=[*built, *later]), numbered([visits.plot, year], len(year))
    lasting = _lasting_columns(first_rows, rows[alive], individual[alive], visit[alive])
    linked = replace(linked, first_rows=first_rows).in_calendar_years()
    filtered = linked.where(None if filters_whole_lives(table) else table.where)
    assert filtered.first_rows is not None
    return replace(filtered, first_rows=filtered.first_rows[lasting])


def _lasting_columns(first_rows: pd.DataFrame, living: pd.DataFrame, individual: Numbers, visit: Numbers) -> list[str]:
    """Columns that describe an individual for life, or a whole plot at one census, such as habitat and treatment."""

    def settled_by(column: str, group: Numbers) -> bool:
        codes = pd.factorize(living[column], use_na_sentinel=False)[0]
        pairs = pd.unique(group.astype(np.int64) * (codes.max(initial=0) + 1) + codes)
        return len(pairs) <= 1.002 * len(pd.unique(group))  # a few slips of the pen aside

    return [name for name in first_rows if settled_by(name, individual) or settled_by(name, visit)]
