"""The columns that name places and the levels of factors."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vitalaxes.errors import InputError
from vitalaxes.records.table import Records
from vitalaxes.spec.rates import RateModel
from vitalaxes.verdicts import Check

Labels = NDArray[np.str_]
BETWEEN = "\x1f"  # between the labels of a place; no label has it


def read_labels(model: RateModel, records: Records, column: str, *, strict: bool = True) -> Labels:
    """With '' for a blank. A factor's words become its levels, and other labels are spelt as they first are."""
    records = records.with_first_rows([column])
    filled = records.column(column).notna().to_numpy() & ~records.says(column, ["na", "nan", "null"])
    labels = np.full(len(filled), "", dtype=object)
    labels[filled] = records.keep(filled).labels(column)
    if column in model.factors:
        level_of = {word.casefold(): level for level, words in model.factors[column].items() for word in words}
        codes, words = pd.factorize(labels)
        labels = np.array([level_of.get(word.casefold(), "") for word in words], dtype=object)[codes]
        records.fault(filled & (labels == "") & strict, column, f"is not listed under 'factors.{column}'")
    return labels.astype(str)


def joined_labels(parts: list[Labels], rows: int) -> Labels:
    """One label for several columns, without case."""
    if not parts:
        return np.full(rows, "")
    codes, distinct = pd.MultiIndex.from_arrays(parts).factorize()
    return np.array([BETWEEN.join(own).casefold() for own in distinct], dtype=str)[codes]


def has_sites(records: Records) -> bool:
    return records.site_column is not None and len(set(records.labels(records.site_column))) > 1


def place_columns(model: RateModel, tables: dict[str, Records]) -> list[str]:
    """The model's, and the site where covariates may differ between sites."""
    local = {key for rate in model.fitted.values() for key in rate.variables} & set(model.local) - set(model.factors)
    by_site = local or any(has_sites(tables[window.table]) for window in model.windows_in_use.values())
    sites = [tables[rate.table_among(tables)].site_column for rate in model.fitted.values()]
    site = [column for column in sites if column][:1] if by_site and model.kind == "joint" else []
    return list(dict.fromkeys([*model.place_columns, *site]))


def columns_to_read(model: RateModel, tables: dict[str, Records], places: list[str]) -> dict[str, list[str]]:
    """The columns of labels that each rate reads. The first rate of individuals reads all that make a place."""
    columns = {key: model.labelling(rate) for key, rate in model.fitted.items()}
    own = {key: tables[rate.table_among(tables)] for key, rate in model.fitted.items()}
    complete = sorted(
        (key for key in own if all(map(own[key].has, places))), key=lambda key: own[key].parts is not None
    )
    if not complete:
        for key, records in own.items():
            for name in columns[key]:
                records.column(name)  # names a misspelt one
        raise InputError(f"no table has all of {', '.join(places)}, so the places are unknown; add them with 'join'")
    for key, records in own.items():
        local = model.rates[key].variables & {*model.local, *model.windows}
        columns[key] += [name for name in places if key == complete[0] or (local and records.has(name))]
    return {key: list(dict.fromkeys(names)) for key, names in columns.items()}


def shared_between_sites(key: str, columns: tuple[str, ...], records: Records, labels: Labels) -> list[Check]:
    """Plots are often numbered anew at each site."""
    site = records.site_column
    if site is None or site in columns:
        return []
    repeated = int((pd.Series(records.labels(site)).groupby(labels).nunique() > 1).sum())
    name = ":".join(columns)
    message = (
        f"{repeated} levels of '{name}' occur at more than one site, and '{key}' gives each one effect at all of them."
    )
    advice = f"If they are different places, write '{site}:{name}' under 'random'."
    return [Check("shared_levels", "caution", repeated, message, advice)] if repeated else []
