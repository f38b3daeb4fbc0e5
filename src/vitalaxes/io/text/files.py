"""Tell what kind of text a file holds, and read it."""

from collections.abc import Collection
from pathlib import Path

from vitalaxes.errors import InputError
from vitalaxes.io import sheets
from vitalaxes.io.sheets import Sheet
from vitalaxes.io.text.decoding import UNICODE, encoding_of
from vitalaxes.io.text.delimited import read_delimited
from vitalaxes.io.text.mark import is_for_mark, read_mark_input
from vitalaxes.io.text.stations import is_station_file, read_station_file


def _text(path: Path | str, content: bytes, code_page: str | None) -> tuple[str, str]:
    try:
        codec = encoding_of(content, code_page)
        text = content.decode(codec) if codec else ""
    except UnicodeError as error:
        raise InputError(f"{path}: cannot be read as {codec} ({error}); save it as 'CSV UTF-8'") from None
    except ValueError:
        raise InputError(f"{path}: the encoding '{code_page}' is not known; write one such as cp1250") from None
    if codec is None or "\0" in text:
        raise InputError(f"{path}: not a table of text; save it as CSV or xlsx")
    return text.lstrip("\ufeff").rstrip("\x1a"), codec


def read_text(path: Path | str, content: bytes, encoding: str | None, expected: Collection[str] | None) -> Sheet:
    """`expected` are names that the header may have. With None, every row is returned as it stands."""
    text, codec = _text(path, content, encoding)
    if max(text.count("\n"), text.count("\r")) > sheets.MOST_ROWS:
        raise InputError(f"{path}: more than the limit of {sheets.MOST_ROWS:,} rows")
    if expected is not None and is_for_mark(path, text):
        return read_mark_input(path, text)
    if expected is not None and is_station_file(text):
        return read_station_file(path, text)
    guessed = encoding is None and codec not in UNICODE and not text.isascii()
    content = text.encode()  # a quarter of the memory that a text stream would take
    del text
    sheet = read_delimited(path, content, expected)
    if guessed:
        sheet.guessed_encoding = codec
        sheet.notes.append(f"not UTF-8, so read as {codec}; set 'encoding' if that is wrong")
    return sheet
