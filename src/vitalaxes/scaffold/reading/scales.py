"""Choose the scale on which size is modelled."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd
from scipy.special import ndtr

from vitalaxes.aliases import Floats, Mask
from vitalaxes.errors import InputError
from vitalaxes.records.lives.fate_words import read_meanings, with_flags
from vitalaxes.scaffold.reading.columns import Columns, Lives
from vitalaxes.scaffold.reading.guesses import Guess, Mapping
from vitalaxes.spec.data import Table

SQUARE_ROOT_GAIN, FEWEST_FOR_A_SCALE = 0.03, 200


def _gain_of_square_root(size: Floats, later: Floats) -> float:
    """Over the log, for each transition (Box and Cox 1964). A scale on which the spread of growth is far from constant
    makes the model's sizes drift from those measured."""
    both = (size > 0) & (later > 0)
    if both.sum() < FEWEST_FOR_A_SCALE or not np.ptp(size[both]):
        return 0.0
    size, later = size[both], later[both]

    def spread(x: Floats, y: Floats) -> float:
        return float(np.std(y - np.polyval(np.polyfit(x, y, 1), x))) + 1e-12

    roots = np.sqrt(size), np.sqrt(later)
    if ndtr(-np.polyval(np.polyfit(*roots, 1), roots[0]) / spread(*roots)).mean() > 0.01:
        return 0.0  # too many would grow to a root below zero
    ratio = spread(np.log(size), np.log(later)) / spread(2 * np.sqrt(size), 2 * np.sqrt(later))
    return float(np.log(ratio) + 0.5 * np.log(later).mean())


def _own_sizes(mapping: Mapping, columns: Columns, sizes: Floats) -> Mask:
    """The rows with a size, but for the dead, and for a 0 that only fills the cell of one that was not found."""
    alive, meanings = mapping.known("alive"), np.full(len(sizes), None, dtype=object)
    keys = {"fate": "fate", "codes": mapping.known("codes") or {}, "flags": mapping.known("flags") or {}}
    table = Table.model_validate(keys)
    with suppress(InputError):  # reading the lives will name the word that is not known
        meanings = read_meanings(columns.records, table, alive, sizes=True) if alive else meanings
    meanings = with_flags(columns.records, table, meanings)
    unseen = (meanings == "not_found") | (meanings == "dormant") | (pd.isna(meanings) & bool(alive))
    return ~np.isnan(sizes) & (meanings != "dead") & ~(unseen & (sizes == 0))


def scale_sizes(
    mapping: Mapping, columns: Columns, lives: Lives | None, size: Guess, next_size: str | None, young: str | None
) -> None:
    if size.used is None:
        mapping.computed["size"] = size
        return
    name = str(size.used)
    sizes = columns.numbers[name]
    later = columns.numbers[next_size] if next_size else lives.a_year_later(sizes) if lives else sizes * np.nan
    values = sizes[_own_sizes(mapping, columns, sizes)]
    if re.search("log|^ln", name) or (values < 0).any() or not (values > 0).any():
        form, why = "{}", "it is a log already"
    elif (gain := _gain_of_square_root(sizes, later)) > SQUARE_ROOT_GAIN:
        form = "sqrt({})"
        why = f"a line of one spread fits growth better than with logs, by {gain:.2f} in log likelihood a row"
    elif (zeros := (values == 0).sum()) > 0:
        offset = 1.0 if np.median(values) >= 10 else values[values > 0].min()
        form, why = f"log({{}} + {offset:g})", f"{zeros} living individuals have 0"
    else:
        form, why = "log({})", f"from {values.min():g} to {values.max():g}"
    mapping.size_label = {"log": "Log ", "sqr": "Square root of "}.get(form[:3], "") + name.replace("_", " ")
    mapping.computed["size"] = Guess(form.format(name), f"{size.evidence}; {why}")
    if size.value is None:
        mapping.size_label = "Size"
        mapping.computed["size"] = Guess(None, f"{size.evidence}, as in {form.format(name)}", form.format(name))
    for key, column in (("next_size", next_size), ("recruit_size", young)):
        if column:
            mapping.computed[key] = Guess(form.format(column), "by its name")
