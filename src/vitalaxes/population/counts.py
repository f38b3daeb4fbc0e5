"""What the records say of each year: who was there, and what was counted a year later in the same plots."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats
from vitalaxes.population.censused import Group, find_groups, hidden_states
from vitalaxes.population.model import Population
from vitalaxes.rates.families import is_probability
from vitalaxes.records.lives.balance import yearly_balance
from vitalaxes.records.table import Records
from vitalaxes.spec.expression import evaluate
from vitalaxes.spec.study import Study

# The share of next sizes that must come back as next year's sizes, for rows with no id to be the same individuals.
FOLLOWED = 0.9
FEWEST_NEWCOMERS = 0.005  # a year, for each individual; with fewer, a fixed cohort was followed


@dataclass(frozen=True)
class Counted:
    """`kind` is 'census' where lives were built, 'followed' where the rows seem to be one, and otherwise 'sample'."""

    kind: Literal["census", "followed", "sample"]
    groups: list[Group]
    starts: list[pd.DataFrame]  # for each group: the site, year, size and number of those that start a year
    # By (site, year): there, survivors, recruits, total, size_sum, sized and lost. NaN where not counted.
    outcomes: pd.DataFrame
    hidden: list[str] = field(default_factory=list)  # states that nobody counts, such as a seed bank
    following: pd.DataFrame | None = None  # as `starts`, of those counted a year later; where lives were built


def _sums(frames: list[pd.DataFrame], column: str = "number") -> pd.Series:
    return pd.concat(frames).groupby(["site", "year"])[column].sum()


def _sizes(frames: list[pd.DataFrame]) -> dict[str, pd.Series]:
    rows = pd.concat(frames).dropna(subset="size")
    return {"size_sum": _sums([rows.assign(size=rows["size"] * rows["number"])], "size"), "sized": _sums([rows])}


def _from_lives(groups: list[Group], continuous: list[str]) -> tuple[list[pd.DataFrame], pd.DataFrame, pd.DataFrame]:
    starts, survivors, lost, recruits, following, next_sizes = ([] for _ in range(6))
    for position, group in enumerate(groups):
        records, ledger = group.records, group.records.ledger
        assert ledger is not None
        paired, survived = records.numbers("next_census") == 1, records.numbers("survived")
        starts.append(group.frame(group.rows & paired))
        survivors.append(group.frame(group.rows & paired & (survived == 1)))
        lost.append(group.frame(group.rows & paired & ledger["lost"].to_numpy() & np.isnan(survived)))
        first_of_table = all(other.records is not records for other in groups[:position])
        if first_of_table:
            recruits.append(group.frame(records.numbers("recruit") == 1))
        if "census_before" in ledger:
            later = group.frame(group.rows & ledger["census_before"].to_numpy())
            following.append(later.assign(year=later["year"] - records.step))
        else:
            size = records.numbers(group.next_size or "next_size")
            found = paired & ~np.isnan(size) & first_of_table
            following.append(group.frame(found).assign(size=size[found]))
        if group.states[0] in continuous:
            next_sizes.append(following[-1])
    columns = {"there": starts, "survivors": survivors, "lost": lost, "recruits": recruits, "total": following}
    sizes = _sizes(next_sizes) if next_sizes else {}
    outcomes = pd.DataFrame({key: _sums(frames) for key, frames in columns.items()} | sizes)
    return starts, outcomes.dropna(subset="there").fillna(0), pd.concat(following)


def unmeasured(groups: list[Group]) -> pd.DataFrame:
    """Of a census: those found alive with no size, whom its `there` and `total` leave out."""
    there, following = [], []
    for group in groups:
        records, ledger = group.records, group.records.ledger
        assert ledger is not None
        yearly = ledger.get("census_before", pd.Series(False, ledger.index)).to_numpy()
        there.append(group.frame(group.unsized & (records.numbers("next_census") == 1)))
        later = group.frame(group.unsized & yearly)
        following.append(later.assign(year=later["year"] - records.step))
    return pd.DataFrame({"there": _sums(there), "total": _sums(following)})


def _recorded_survival(study: Study, population: Population, group: Group, observed: list[str]) -> Floats | None:
    """Each row's survival, from its own responses. None if the life cycle has factors that the rows do not give."""
    cycle, records = population.cycle, group.records
    quiet = {cycle.disturbance.name: 0.0} if cycle.disturbance else {}
    total = np.zeros(len(group.rows))
    for step, factors in zip(cycle.transitions, population.events, strict=True):
        if step.source != group.states[0] or step.offspring or step.target not in observed:
            continue
        values: dict[str, Any] = quiet | cycle.constants | population.state_values.get(step.source, {})
        for name in {name for factor in factors for name in factor.names()} - set(values):
            rate = study.fitted.get(name)
            if rate is None or not is_probability(rate) or not records.has(str(rate.response)):
                return None
            with np.errstate(invalid="ignore", divide="ignore"):
                share = records.numbers(str(rate.response)) / (records.numbers(rate.trials) if rate.trials else 1)
            values[name] = share
        parts = np.array([np.broadcast_to(evaluate(factor, values), total.shape) for factor in factors])
        # Where a later event was recorded on other rows, only the deaths would have a known outcome.
        begun = group.rows & (parts[0] > 0) & ~(parts == 0).any(axis=0)
        if np.isnan(parts[:, begun]).any(axis=0).sum() > 0.2 * begun.sum():
            return None
        total += np.where((parts == 0).any(axis=0), 0.0, parts.prod(axis=0))
    return total


def _come_back(next_sizes: pd.DataFrame, following: pd.DataFrame) -> bool:
    def tally(rows: pd.DataFrame) -> Counter:
        return Counter(zip(rows["site"], rows["year"], rows["size"].round(6), strict=True))

    counted = pd.MultiIndex.from_frame(following[["site", "year"]])
    wanted = next_sizes[pd.MultiIndex.from_frame(next_sizes[["site", "year"]]).isin(counted)].dropna(subset="size")
    return len(wanted) > 0 and (tally(wanted) & tally(following)).total() >= FOLLOWED * len(wanted)


def _from_transitions(
    study: Study, population: Population, groups: list[Group]
) -> tuple[bool, list[pd.DataFrame], pd.DataFrame] | None:
    observed = [state for group in groups for state in group.states]
    starts, known, survivors, grown = [], [], [], []
    for group in groups:
        if (survival := _recorded_survival(study, population, group, observed)) is None:
            return None
        starts.append(group.frame(group.rows))
        told = group.rows & ~np.isnan(survival)
        known.append(group.frame(told))
        survivors.append(group.frame(told).assign(number=(survival * group.number)[told]))
        if group.next_size:
            alive = told & (survival > 0)
            grown.append(group.frame(alive).assign(size=group.records.numbers(group.next_size)[alive]))
    everyone = pd.concat(starts)
    following = everyone.assign(year=everyone["year"] - study.step)
    outcomes = pd.DataFrame({"there": _sums(starts), "known": _sums(known), "survivors": _sums(survivors)}).dropna()
    outcomes["total"] = _sums([following])
    newcomers = (outcomes["total"] - outcomes["survivors"]).sum() / outcomes["there"].sum()
    if len(grown) == len(groups) and _come_back(pd.concat(grown), following) and newcomers > FEWEST_NEWCOMERS:
        outcomes = outcomes.assign(**_sizes([following]), lost=outcomes["there"] - outcomes["known"])
        outcomes = outcomes.dropna(subset="total")
        return True, starts, outcomes.assign(recruits=outcomes["total"] - outcomes["survivors"])
    sizes = _sizes(grown) if grown else {}
    return False, known, outcomes.assign(there=outcomes["known"], total=np.nan, recruits=np.nan, lost=0.0, **sizes)


def _has_newcomers(group: Group) -> bool:
    """Whether its lives were built, and are not those of one fixed cohort."""
    records = group.records
    if records.ledger is None:
        return False
    books = yearly_balance(records)
    return bool(books["recruited"].any() or books["entered otherwise"].sum() > books["not found"].sum())


def count(study: Study, population: Population, tables: dict[str, Records]) -> Counted | None:
    """None where no state's individuals can be found in the records."""
    groups = find_groups(population, tables)
    if not groups:
        return None
    hidden = hidden_states(population, groups)
    kind: Literal["census", "followed", "sample"] = "census"
    following = None
    if all(map(_has_newcomers, groups)):
        starts, outcomes, following = _from_lives(groups, population.cycle.continuous)
    elif found := _from_transitions(study, population, groups):
        followed, starts, outcomes = found
        kind = "followed" if followed else "sample"
    else:
        return None
    outcomes = outcomes.reindex(columns=["there", "survivors", "recruits", "total", "size_sum", "sized", "lost"])
    return Counted(kind, groups, starts, outcomes, hidden, following) if len(outcomes) else None
