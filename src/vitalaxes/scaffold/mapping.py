"""Guess what the columns of a census file mean. The guesses are written into the study file, for the user to check."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vitalaxes.data.cells import fold
from vitalaxes.data.records import Records
from vitalaxes.errors import InputError

SIZES = "size|height|diam|length|mass|weight|wgt|area|dbh|width|volume|leaves"
NEXT = r"next|t1|t_1|p1$|after|_2$"
MEANINGS = {
    "year": r"^(census_?)?(year|yr)(_?t)?$|^obs_?y|^year|year$",
    "site": r"^(site|population|pop|location|locality)(_|$)",
    "plot": r"^(plot|quadrat|transect|patch)(_|$)",
    "id": r"^(id|tag|ring|ind|individual|plant|animal)(_?(id|no|nr|number|f))?$|(_id|_tag)$",
    "alive": "surv|alive|status|fate",
    "offspring": "offspring|seeds|flowers|fruits|stems|young|eggs|fecundity|recruits|litter|clutch",
}


@dataclass
class Mapping:
    """`table` holds keys of the study file; the rest are columns. What was not found is None."""

    table: dict[str, Any] = field(default_factory=dict)
    size: str | None = None
    next_size: str | None = None
    survived: str | None = None
    offspring: str | None = None
    recruit_size: str | None = None
    logged: bool = False
    unused: list[str] = field(default_factory=list)


def _is_numeric(records: Records, column: str) -> bool:
    try:
        return bool(np.isfinite(records.numbers(column)).any())
    except InputError:
        return False


def _wide_columns(names: list[str]) -> dict[str, str]:
    """Names that differ only in a year, three or more to a pattern."""
    patterns = [re.sub(r"(?<!\d)(19|20)\d\d(?!\d)", "{year}", name, count=1) for name in names]
    found = [pattern for pattern in dict.fromkeys(patterns) if "{year}" in pattern and patterns.count(pattern) >= 3]
    return {fold(pattern.replace("{year}", "")) or "measured": pattern.strip("_") for pattern in found}


def propose(records: Records) -> Mapping:
    wide = _wide_columns([fold(str(name)) for name in records.rows])
    left = [*wide, *(name for name in map(fold, map(str, records.rows)) if not (wide and re.search(r"\d{4}", name)))]

    def take(pattern: str, *, numeric: bool = False, unless: str = "^$") -> str | None:
        for name in left:
            if (
                re.search(pattern, name)
                and not re.search(unless, name)
                and (name in wide or not numeric or _is_numeric(records, name))
            ):
                left.remove(name)
                return name
        return None

    year = None if wide else take(MEANINGS["year"], numeric=True)
    site, plot, tag, alive = (take(MEANINGS[key]) for key in ("site", "plot", "id", "alive"))
    mapping = Mapping(recruit_size=take(f"(recruit|seedling|young|offspring|lamb).*({SIZES})", numeric=True))
    mapping.offspring = take(MEANINGS["offspring"], numeric=True, unless=SIZES)
    mapping.size = take(f"{SIZES}|^measured$", numeric=not wide, unless=NEXT) or take(SIZES, unless=NEXT)
    mapping.next_size = take(f"({NEXT}).*({SIZES})|({SIZES}).*({NEXT})", numeric=True)
    if not (year or wide) or not mapping.size:
        lacking = "size" if year or wide else "year"
        raise InputError(
            f"{records.source}: no column looks like a {lacking}; run init without --data, and edit the file"
        )
    table: dict[str, Any] = {"year": year} if year else {}
    table |= {"site": site} if site else {}
    if mapping.next_size and not wide:
        mapping.survived = alive
    elif tag:
        table |= {"layout": "wide" if wide else "yearly", "id": [*filter(None, [plot]), tag]}
        table |= ({"wide": wide} if wide else {}) | ({"alive": alive} if alive else {"absent": "dead"})
        mapping.survived = "survived"
    else:
        raise InputError(
            f"{records.source}: found neither an individual's id nor its next size; run init without --data"
        )
    sizes = [
        name
        for name in map(str, records.rows)
        if re.fullmatch(wide.get(mapping.size, mapping.size).replace("{year}", r"_?\d{4}"), fold(name))
    ]
    values = np.concatenate([records.numbers(name) for name in sizes if _is_numeric(records, name)] or [np.ones(1)])
    # Sizes that are already logs, and zeros among the living, are left alone.
    mapping.logged = (
        not re.search("log|^ln", mapping.size) and not (values <= 0 if mapping.next_size else values < 0).any()
    )
    mapping.table, mapping.unused = table, left
    return mapping
