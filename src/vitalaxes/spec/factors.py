"""Columns of named levels, such as a treatment. Each level is a covariate that is 1 at that level, and 0 elsewhere."""

import re
from itertools import product
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from vitalaxes.spec.data import Words
from vitalaxes.spec.expression import QUOTED


def _by_level(levels: Any) -> Any:
    if isinstance(levels, list):
        if len(set(map(str, levels))) < len(levels):
            raise ValueError("a level is listed twice")
        return {str(level): [level] for level in levels}
    return {str(level): words for level, words in levels.items()} if isinstance(levels, dict) else levels


def _checked(levels: dict[str, list[str]]) -> dict[str, list[str]]:
    words = [word.casefold() for listed in levels.values() for word in listed]
    if len({indicator("", level) for level in levels}) < max(len(levels), 2) or len(set(words)) < len(words):
        raise ValueError("give two or more levels, which differ in more than case and punctuation")
    return levels


_AS_WRITTEN = list[str | int] | dict[str, str | int | list[str | int]]
Levels = Annotated[
    dict[str, Words], BeforeValidator(_by_level, json_schema_input_type=_AS_WRITTEN), AfterValidator(_checked)
]


def indicator(factor: str, level: str) -> str:
    return "_".join([factor, *re.findall(r"\w+", level)])


def written_out(terms: list[Any], factors: dict[str, Any]) -> list[Any]:
    """A term that names a factor becomes one for each level but the first."""
    levels = {key: list(own)[1:] for key, own in factors.items() if isinstance(own, list | dict)}
    word, expanded = re.compile(rf"{QUOTED}|[\w.]+"), []
    for term in terms:
        named = [key for key in dict.fromkeys(word.findall(term)) if key in levels] if isinstance(term, str) else []
        if not named or re.search(QUOTED, term):
            expanded.append(term)
            continue
        for chosen in product(*(levels[key] for key in named)):
            names = {key: indicator(key, str(level)) for key, level in zip(named, chosen, strict=True)}
            expanded.append(word.sub(lambda found, names=names: names.get(found[0], found[0]), term))  # type: ignore[misc]
    return expanded
