"""Sizes as they were measured, where the model has their log or square root."""

import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from vitalaxes.wording import capital, listed, number, words

Scale = Literal["linear", "log", "log10", "sqrt"]
PREFIX = r"(?i)^(?:natural log|log10|log|ln|square root|sqrt)\s+(?:of\s+)?(?=\S)"
MENTION = r"(?i)\b(?:log\w*|ln|root|sqrt)\b|√"


@dataclass(frozen=True)
class SizeUnits:
    label: str = "Size"  # of the measured size
    scale: Scale = "linear"

    @classmethod
    def of(cls, label: str, scale: Scale, column: str = "size") -> "SizeUnits":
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
