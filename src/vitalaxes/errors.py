"""Errors that are shown to the user as one message, without a traceback."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Something the user can put right. The message names the file, the place and the cause."""


@contextmanager
def naming_variant(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise (error if name == "main" else InputError(f"variant '{name}': {error}")) from None


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or all of them."""
    names = sorted(known)
    folded = {name.lower(): name for name in names}
    if close := get_close_matches(word.lower(), folded, n=1):
        return f"did you mean '{folded[close[0]]}'?"
    return f"choose from: {', '.join(names)}" if names else "none is defined"
