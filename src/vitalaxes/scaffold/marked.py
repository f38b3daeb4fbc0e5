"""Propose an integrated model for an R list of capture histories, counts and nests."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.errors import InputError
from vitalaxes.io.cells import fold
from vitalaxes.io.r.tables import read_r_tables
from vitalaxes.records.marked.histories import refuse_recoveries
from vitalaxes.scaffold.kinds import MOST_STATES, STATES
from vitalaxes.scaffold.reading.guesses import Guess

YOUNG = r"^(f|j|young|fledg\w*|chicks|offspring)$"
MOTHERS = r"^(b|broods|mothers|females)$"


def _is_histories(table: pd.DataFrame) -> bool:
    values = table.to_numpy()
    return min(table.shape) >= 5 and values.dtype.kind in "biuf" and bool(np.isin(np.nan_to_num(values), [0, 1]).all())


def _has_states(table: pd.DataFrame) -> bool:
    """Histories with more codes than 0 and 1: a row for each animal, and mostly zeros."""
    values = table.to_numpy()
    if values.dtype.kind not in "iuf" or not 5 <= table.shape[1] < len(table):
        return False
    return bool(np.isin(np.nan_to_num(values), range(MOST_STATES)).all() and np.mean(values == 0) > 0.5)


def _vector(pieces: Tables, name: str) -> np.ndarray:
    return pieces[name][name.rpartition(".")[2]].to_numpy()


def _one_of(names: list[str], pattern: str, what: str, why: str) -> Guess:
    named = [name for name in names if re.search(pattern, fold(name.rpartition(".")[2]))] or names
    return Guess(named[0], why) if len(named) == 1 else Guess(None, f"{what}: one of {', '.join(named) or 'the parts'}")


def _is_m_array(table: pd.DataFrame) -> bool:
    values = table.to_numpy()
    return 4 <= len(table) == table.shape[1] - 1 and values.dtype.kind in "iuf" and not np.tril(values, -1).any()


def _from_histories(name: str, table: pd.DataFrame, pieces: Tables, vectors: list[str]) -> dict[str, Guess]:
    sightings = np.nan_to_num(table.to_numpy())
    animals, censuses = sightings.shape
    first_year = int(table.columns[0]) if re.fullmatch(r"\d{4}", str(table.columns[0])) else None
    of_animals = [vector for vector in vectors if len(pieces[vector]) == animals]
    ages = _one_of(of_animals, "age", "the age at marking", "one for each history")
    found = {"histories": Guess(name, f"{animals} rows of 0 and 1, over {censuses} years"), "ages": ages}
    found |= {"first_year": Guess(first_year, "the first column of the histories")} if first_year else {}
    age = fold(str(ages.value or "age").rpartition(".")[2])
    from_zero = ages.value and np.nanmin(_vector(pieces, str(ages.value))) == 0
    unsettled = Guess(None, f"{age} - 1 if 1 is a nestling, or else {age}")
    found["age"] = Guess(age, "it starts at 0") if from_zero else unsettled
    seen_again = sightings.sum(axis=0) - np.bincount(sightings.argmax(axis=1), minlength=censuses)
    if silent := [(first_year or 1) + year for year in np.flatnonzero(seen_again == 0)[1:].tolist()]:
        found["without_effort"] = Guess(None, f"none was seen again in {silent}; list those in which nobody looked")
    return found


def _nests(pieces: Tables, vectors: list[str], censuses: int) -> dict[str, Guess]:
    dated = [name for name in vectors if "year" in pieces[name] or len(pieces[name]) == censuses]
    part = _one_of(dated, YOUNG, "the part with the number of young", "named like young")
    nests = pieces.get(str(part.value), pd.DataFrame())
    names = [fold(str(name)) for name in nests]
    young, mothers = ([name for name in names if re.search(pattern, name)] for pattern in (YOUNG, MOTHERS))
    found = {"nests": part, "young": Guess(young[0], "by its name") if young else Guess(None, "the column of young")}
    found |= {"mothers": Guess(mothers[0], "by its name")} if mothers else {}
    found |= {"yearly_nests": Guess(True, "a row for each year")} if len(nests) and "year" not in nests else {}
    if flags := [fold(str(name)) for name in nests if set(nests[name].dropna()) == {0, 1}]:
        choice = f"{flags[0]} if it marks broods whose young are only a lower bound, or else null"
        found["at_least"] = Guess(None, choice)
    return found


def propose_integrated(path: Path) -> dict[str, Guess] | None:
    """None unless the file has capture histories or m-arrays."""
    tables = read_r_tables(path)
    whole, pieces = tables.whole, tables.pieces
    vectors = [name for name, table in pieces.items() if name.rpartition(".")[2] in table]
    found = {"first_year": Guess(None, "the first year of the counts")}
    if arrays := [name for name, table in whole.items() if _is_m_array(table)]:
        censuses = whole[arrays[0]].shape[1]
        found["nestlings"] = _one_of(arrays, r"^(j|juv\w*|young|nestlings)$", "the m-array of nestlings", "by its name")
        found["adults"] = _one_of(arrays, r"^(a|ad\w*)$", "the m-array of adults", "by its name")
    elif matrices := [name for name, table in whole.items() if _is_histories(table)]:
        refuse_recoveries(f"{path}: {matrices[0]}", whole[matrices[0]].to_numpy())
        censuses = whole[matrices[0]].shape[1]
        found |= _from_histories(matrices[0], whole[matrices[0]], pieces, vectors)
    elif coded := [name for name in tables.matrices if name in whole and _has_states(whole[name])]:
        codes = ", ".join(f"{code:g}" for code in np.unique(np.nan_to_num(whole[coded[0]].to_numpy())))
        raise InputError(f"{path}: {coded[0]}: {STATES.format(codes=codes)}")
    else:
        return None
    yearly = [name for name in vectors if len(pieces[name]) == censuses]
    found["counts"] = _one_of(yearly, "count|pairs", "the counts", "one for each year")
    return found | _nests(pieces, vectors, censuses)
