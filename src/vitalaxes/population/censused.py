"""Which rows of the records are the individuals of which states, and their place on the mesh."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Integers, Mask
from vitalaxes.population.model import TINY, Population
from vitalaxes.rates.families import is_probability
from vitalaxes.records.fitted.labels import joined_labels, read_labels
from vitalaxes.records.table import Records
from vitalaxes.spec import expression


@dataclass(frozen=True)
class Group:
    """The rows of the individuals in one state, or in several that the records do not tell apart."""

    states: list[str]
    records: Records
    rows: Mask
    size: Floats  # of every row; 0 in a discrete state
    number: Floats  # of individuals in every row
    next_size: str | None
    place: Integers  # of every row, among those of the fit
    unsized: Mask  # further rows of individuals that were there, and not measured
    left_no_one: Mask  # rows whose own individuals are all known to be dead at the next census

    def frame(self, rows: Mask) -> pd.DataFrame:
        records = self.records
        site = records.labels(records.site_column) if records.site_column else ""
        columns = {"site": site, "year": records.numbers(records.year_column).astype(int)}
        return pd.DataFrame(columns | {"size": self.size, "number": self.number, "place": self.place})[rows]


def _places(population: Population, records: Records) -> Integers:
    """A row that the fit left out for want of a label is put in the commonest."""
    places = population.parameters.places
    if places is None or not all(map(records.has, places.labels)):
        return np.full(len(records.rows), places.weights.argmax() if places else 0)
    known = joined_labels([np.array(labels) for labels in places.labels.values()], len(places.weights))
    own = joined_labels(
        [read_labels(population.study, records, key, strict=False) for key in places.labels], len(records.rows)
    )
    position = pd.Index(known).get_indexer(own)
    return np.where(position < 0, places.weights.argmax(), position)


def _in_class(population: Population, records: Records, state: str) -> Mask | bool:
    """The rows of this state's age or stage."""
    cycle, values = population.declared, population.state_values.get(state)
    if values and cycle.age and records.has(cycle.age.name):
        ages = np.clip(np.round(records.numbers(cycle.age.name)), cycle.age.youngest, cycle.age.oldest)
        return ages == values[cycle.age.name]
    if values and cycle.stages and records.has(cycle.stages):
        return read_labels(population.study, records, cycle.stages, strict=False) == state
    return True


def find_groups(population: Population, tables: dict[str, Records]) -> list[Group]:
    study, cycle = population.study, population.cycle
    groups: list[Group] = []

    def table_of(rate: str) -> Records:
        return tables[study.rates[rate].table_among(tables)]

    for state in cycle.states:
        own = [i for i, step in enumerate(cycle.transitions) if step.source == state and not step.offspring]
        named = [name for i in own for factor in population.events[i] for name in sorted(factor.names())]
        fates = [name for name in named if name in study.fitted and is_probability(study.rates[name])]
        if not fates:
            continue
        records, first = table_of(fates[0]), study.rates[fates[0]]
        moves = [rate for i in own if (rate := cycle.transitions[i].size) in study.fitted and table_of(rate) is records]
        fates = [name for name in fates if table_of(name) is records]
        sized = [study.rates[name].size for name in (*fates, *moves) if study.rates[name].uses_size]
        if state in cycle.continuous and not sized:
            continue
        size = records.numbers(sized[0]) if state in cycle.continuous else np.zeros(len(records.rows))
        number = np.nan_to_num(records.numbers(first.trials)) if first.trials else np.ones(len(size))
        rows = np.any([records.holds(study.rates[name].where) for name in fates], axis=0)
        rows &= (number > 0) & _in_class(population, records, state)
        rows &= records.ledger["there"].to_numpy() if records.ledger is not None else True
        # Without lives, a row with no size may be a newcomer's.
        rows, unsized = rows & ~np.isnan(size), rows & np.isnan(size) & records.linked
        alike = [g for g in groups if g.records is records and np.array_equal(g.number, number) and not first.trials]
        if same := [g for g in alike if np.array_equal(g.rows, rows) and np.array_equal(g.size, size, equal_nan=True)]:
            same[0].states.append(state)
            continue
        for other in alike:
            rows, unsized = rows & ~other.rows, unsized & ~other.unsized
        next_size = study.rates[moves[0]].response if moves else None
        needed_to_live = [key for key in fates if all(expression.name(key) in population.events[i] for i in own)]
        dead = np.zeros(len(size), dtype=bool)
        for key in needed_to_live:
            dead |= records.numbers(str(study.rates[key].response)) == 0
        place = _places(population, records)
        groups.append(Group([state], records, rows, size, number, next_size, place, unsized, dead))
    return [group for group in groups if group.rows.any()]


def hidden_states(population: Population, groups: list[Group]) -> list[str]:
    """Those that nobody counts, such as a seed bank."""
    seen = {state for group in groups for state in group.states}
    return [
        own for ages in map(population.classes_of, population.declared.states) if not seen & set(ages) for own in ages
    ]


def rows_of(population: Population, states: list[str]) -> Mask:
    rows = np.zeros(len(population.start()), dtype=bool)
    for state in states:
        rows[population.slices[state]] = True
    return rows


def on_mesh(
    population: Population,
    groups: Iterable[tuple[list[str], pd.DataFrame]],
    cells: int,
    stable: Floats,
    hidden: list[str],
) -> Floats:
    """(row, cell), from each group's states and its rows of size, number and cell. Each individual is shared between
    its two nearest points, which keeps the mean size. States that the records do not count, or do not tell apart, get
    their long-run share, from the structure `stable`: one for all cells, or (row, cell)."""
    mesh, slices, stable = population.mesh, population.slices, stable.reshape(len(stable), -1)
    numbers = np.zeros((len(stable), cells))
    for states, rows in groups:
        points = slices[states[0]].stop - slices[states[0]].start
        position = np.clip((rows["size"].to_numpy() - mesh.sizes[0]) / mesh.step, 0, points - 1)
        below, binned = position.astype(int), np.zeros((points + 1, cells))
        np.add.at(binned, (below, rows["cell"]), rows["number"] * (1 - position + below))
        np.add.at(binned, (below + 1, rows["cell"]), rows["number"] * (position - below))
        whole = sum(stable[slices[state]] + TINY for state in states)
        for state in states:
            numbers[slices[state]] = binned[:-1] * (stable[slices[state]] + TINY) / whole
    unseen = rows_of(population, hidden)
    numbers[unseen] = stable[unseen] * numbers.sum(axis=0) / np.maximum(stable[~unseen].sum(axis=0), TINY)
    return numbers
