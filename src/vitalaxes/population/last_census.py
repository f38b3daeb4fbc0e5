"""The individuals that were last recorded, and the counts that led up to them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vitalaxes.errors import InputError
from vitalaxes.population.censused import Group, find_groups, hidden_states
from vitalaxes.population.model import Population
from vitalaxes.records.table import Records
from vitalaxes.spec import expression


@dataclass(frozen=True)
class LastCensus:
    year: int
    states: list[list[str]]  # of each group
    individuals: list[pd.DataFrame]  # of each group: size, number and place
    hidden: list[str]
    history: pd.DataFrame  # by year: each group's number, under its position, and whether the plots were the same
    has_lives: bool  # otherwise the rows may be only a sample
    share_unvisited: float  # of those at the census before, in plots that were then left out
    gone: bool  # they were all dead a census later, and no one else was found


def _sightings(population: Population, group: Group, *, alone: bool) -> pd.DataFrame:
    """`before` and `after` say whether a row's plot was also visited at the censuses either side."""
    records, ledger, rows = group.records, group.records.ledger, group.rows | group.unsized
    frame = group.frame(np.ones_like(rows)).assign(before=True, after=True)
    if ledger is None:
        return frame[rows]
    frame["after"] = records.numbers("next_census") == 1
    if "census_before" in ledger:
        return frame.assign(before=ledger["census_before"].to_numpy())[rows]
    plot, year = ledger["plot"].to_numpy(), frame["year"].to_numpy()
    followed = pd.MultiIndex.from_arrays([plot, year])[rows & frame["after"]]
    frame["before"] = pd.MultiIndex.from_arrays([plot, year - records.step]).isin(followed)
    if not (alone and group.next_size and not population.state_values):
        return frame[rows]
    # Rows of transitions have the last census only in their next sizes.
    last = (year == year[rows].max()) & ledger["there_next"].to_numpy()
    ending = frame.assign(year=year + records.step, size=records.numbers(group.next_size), before=True)[last]
    return pd.concat([frame[rows], ending])


def _all_sized(rows: pd.DataFrame) -> pd.DataFrame:
    """The unmeasured are taken to be like the measured: those of their place, if it has any."""
    measured = rows.dropna(subset="size")
    parts = [measured[:0]]
    for place, own in rows.groupby("place"):
        like = measured[measured["place"] == place] if own["size"].notna().any() else measured.assign(place=place)
        parts.append(like.assign(number=like["number"] * own["number"].sum() / max(like["number"].sum(), 1)))
    return pd.concat(parts)


def _ends_empty(group: Group, year: int, shares: np.ndarray | None, *, no_young: bool) -> bool:
    """Whether the census after this year was made, and found none of the group alive."""
    records, ledger = group.records, group.records.ledger
    years = records.numbers(records.year_column)
    chosen = np.ones(len(years), dtype=bool) if shares is None else shares[group.place] > 0
    last, later = chosen & (years == year), chosen & (years > year)
    if year > years.max():  # it is known only from the next sizes of those who reached it
        return False
    if ledger is not None:
        there, there_next = ledger["there"].to_numpy(), ledger["there_next"].to_numpy()
        fates, looked_for = (records.numbers(name)[last & there] for name in ("survived", "next_census"))
        # A few may have been lost, and not found dead.
        ended = (looked_for == 1).all() and not (fates == 1).any() and 2 * np.sum(fates == 0) >= len(fates)
        return bool(ended) and not ((there_next & last) | (there & later)).any()
    if not group.left_no_one[last & group.rows].all():
        return False
    # Class counts do not list next year's young, so it takes a count of no young, or a later row that counts no one.
    return bool(group.next_size or (not group.number[later].any() and (later.any() or no_young)))


def _has_no_young(population: Population, tables: dict[str, Records], year: int) -> bool:
    """Whether every route of birth has a fitted factor that was recorded in this year, and was 0 throughout."""
    study, cycle = population.study, population.cycle

    def was_zero(key: str) -> bool:
        records = tables[study.rates[key].table_among(tables)]
        values = records.numbers(str(study.rates[key].response))[records.numbers(records.year_column) == year]
        return len(values) > 0 and bool((values == 0).all())

    births = [factors for step, factors in zip(cycle.transitions, population.events, strict=True) if step.offspring]
    fitted = [[key for key in study.fitted if expression.name(key) in factors] for factors in births]
    return bool(births) and not cycle.immigration and all(any(map(was_zero, keys)) for keys in fitted)


def _has_newcomers(population: Population, tables: dict[str, Records], year: int) -> bool:
    """Whether a table of bare transitions gives anyone a size after this year, as it does its recruits."""
    rates = [population.study.fitted[key] for key in population.cycle.size_rates if key in population.study.fitted]
    for rate in rates:
        records = tables[rate.table_among(tables)]
        since = records.numbers(records.year_column) >= year
        if not records.linked and not np.isnan(records.numbers(str(rate.response))[since]).all():
            return True
    return False


def last_census(population: Population, tables: dict[str, Records], shares: np.ndarray | None) -> LastCensus:
    """In the places whose `shares` are above zero."""
    study, groups = population.study, find_groups(population, tables)
    seen = [_sightings(population, group, alone=len(groups) == 1) for group in groups]
    seen = [own if shares is None else own[shares[own["place"]] > 0] for own in seen]
    if not any(map(len, seen)):
        cause = "the records of survival do not say who was there, by size or state; give 'numbers' instead"
        raise InputError(f"{study.name}: start: last_census: {cause}")
    everyone = pd.concat(seen, keys=range(len(seen)), names=["group", "row"]).reset_index()
    year = int(everyone.dropna(subset="size")["year"].max())
    everyone = everyone[everyone["year"] <= year]
    history = everyone.pivot_table("number", "year", "group", "sum", fill_value=0)
    has_lives = all(group.records.linked for group in groups)
    unpaired = everyone[(~everyone["after"] & (everyone["year"] < year))]
    changes = [*unpaired["year"], *(everyone["year"][~everyone["before"]] - study.step)]
    history["same_plots"] = has_lives & (history.index > max(changes, default=-np.inf))
    earlier = everyone[everyone["year"] == year - study.step]
    unvisited = earlier["number"][~earlier["after"]].sum() / max(earlier["number"].sum(), 1)
    individuals = [_all_sized(own[own["year"] == year]) for own in seen]
    states = [group.states for group in groups]
    no_young = _has_no_young(population, tables, year)
    gone = all(_ends_empty(group, year, shares, no_young=no_young) for group in groups)
    gone = gone and not _has_newcomers(population, tables, year)
    hidden = hidden_states(population, groups)
    return LastCensus(year, states, individuals, hidden, history, has_lives, float(unvisited), gone)
