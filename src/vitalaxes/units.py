"""Sizes as they were measured, where the model has their log or square root."""

import re
from dataclasses import dataclass
from typing import Any, cast, get_args

import numpy as np

from vitalaxes.spec.expression import Expr, parse
from vitalaxes.spec.study import SizeScale, Study
from vitalaxes.wording import capital, listed, number, words

PREFIX = r"(?i)^(?:natural log|log10|log|ln|square root|sqrt)\s+(?:of\s+)?(?=\S)"
MENTION = r"(?i)\b(?:log\d*|logarithm|ln|square.root|sqrt)\b|√"


@dataclass(frozen=True)
class SizeUnits:
    label: str = "Size"  # of the measured size
    scale: SizeScale = "linear"

    @classmethod
    def of(cls, label: str, scale: SizeScale, column: str = "size") -> "SizeUnits":
        """`label` may be of the modelled size, as in "Log height (cm)"."""
        if scale == "linear":
            return cls(label)
        plain = re.sub(PREFIX, "", label)
        return cls(capital(words(column) if plain == "Size" or re.search(MENTION, plain) else plain), scale)

    def measured(self, size: Any) -> Any:
        with np.errstate(over="ignore"):
            if self.scale == "sqrt":
                return size * np.abs(size)
            return size if self.scale == "linear" else np.power(np.e if self.scale == "log" else 10.0, size)

    def modelled(self, size: Any) -> Any:
        if self.scale == "sqrt":
            return np.sign(size) * np.sqrt(np.abs(size))
        return size if self.scale == "linear" else np.log(size) / (1 if self.scale == "log" else np.log(10))

    def phrase(self, *sizes: float, listing: bool = False) -> str:
        """Of modelled sizes, as in "height 3.2 to 196 cm"."""
        found = re.fullmatch(r"(.+?)\s*\(([^()]+)\)", self.label)
        name, unit = (found[1], f" {found[2]}") if found else (self.label, "")
        name = name if name[1:2].isupper() else name[:1].lower() + name[1:]
        values = [number(self.measured(size)) for size in sizes]
        return f"{name} {listed(values) if listing else ' to '.join(values)}{unit}"


def _size_columns(study: Study) -> set[Expr]:
    """What `size` is made from, in each fitted rate that has it."""
    tables, made = study.data.tables if study.data else {}, set()
    for rate in (rate for rate in study.fitted.values() if rate.uses_size):
        table = tables[rate.table_among(tables)]
        while rate.size not in table.columns and table.source:
            table = tables[table.source]
        made.add(parse(table.columns.get(rate.size, rate.size)))
    return made


def _name_parts(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def size_units(study: Study) -> SizeUnits:
    """Only a plain function of one column is undone: the inverse of log(height + 1) is no height."""
    made = _size_columns(study)
    plain = all(tree.op in get_args(SizeScale) and tree.args[0].op == "name" for tree in made)
    if not (plain and len({tree.op for tree in made}) == 1):
        transformed = any(node.op in get_args(SizeScale) for tree in made for node in tree.walk())
        if transformed and not (study.size_scale or re.search(MENTION, study.size_label)):
            return SizeUnits(f"{study.size_label}, as modelled")
        return SizeUnits.of(study.size_label, study.size_scale or "linear")
    tree = min(made, key=lambda tree: tree.args[0].value)
    label, column = study.size_label, tree.args[0].value
    # "Width" may be what the root of an area is. Only a label that names the scale or the column is surely of that.
    if not (study.size_scale or re.match(PREFIX, label) or set(_name_parts(label)[:1]) & set(_name_parts(column))):
        label = "Size"
    return SizeUnits.of(label, study.size_scale or cast(SizeScale, tree.op), column)
