"""R's values as arrays and tables. rdata parses the file; its converter would stop at an object it does not know."""

import bz2
import io
import lzma
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rdata
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectType
from rdata.parser._parser import BYTECODE_SPECIAL_SET, parse_r_object_info
from rdata.parser._xdr import ParserXDR

from vitalaxes.errors import InputError
from vitalaxes.io.cells import UTC_TIME
from vitalaxes.io.text.decoding import encoding_of

BASE_NAMESPACE, PACKAGE = 252, 250
LATIN_1, UTF_8, ASCII = 1 << 2, 1 << 3, 1 << 6
NUMBERS = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL)
Members = list[tuple[str, "RValue"]]


class _Parser(ParserXDR):
    """Also passes over three types that fitted models and functions may hold."""

    _read_ahead: int | None = None

    def parse_int(self) -> int:
        ahead, self._read_ahead = self._read_ahead, None
        return super().parse_int() if ahead is None else ahead

    def parse_R_object(
        self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: Any = None
    ) -> RObject:
        references = [] if reference_list is None else reference_list
        if info_int is None or RObjectType(info_int) not in BYTECODE_SPECIAL_SET:
            flags = self.parse_int()
            if flags & 255 == RObjectType.RAW.value:
                info, _ = parse_r_object_info(flags), self.parse_string(self.parse_int())
                return RObject(
                    info, None, self.parse_R_object(references, bytecode_rep_list) if info.attributes else None
                )
            stand_ins = {BASE_NAMESPACE: RObjectType.GLOBALENV.value, PACKAGE: RObjectType.NAMESPACE.value}
            self._read_ahead = stand_ins.get(flags, flags)
        return super().parse_R_object(references, bytecode_rep_list, info_int)


class RValue:
    def __init__(self, node: RObject | None, code_page: str) -> None:
        self.node, self.code_page = (node.referenced_object or node) if node else None, code_page
        self.type = self.node.info.type if self.node else RObjectType.NILVALUE

    def pairs(self) -> Iterator[tuple[str, "RValue"]]:
        """Of a workspace, or a list of attributes."""
        rest = self
        while rest.node and rest.type == RObjectType.LIST:
            symbol = RValue(rest.node.tag, self.code_page).node
            yield str(self._text(symbol.value)) if symbol else "", RValue(rest.node.value[0], self.code_page)
            rest = RValue(rest.node.value[1], self.code_page)

    def attribute(self, name: str) -> "RValue":
        attributes = RValue(self.node.attributes if self.node else None, self.code_page)
        return dict(attributes.pairs()).get(name, RValue(None, self.code_page))

    def _text(self, node: RObject) -> str | None:
        if node.value is None:
            return None
        # R itself reads what is marked latin1 as cp1252.
        marked = "cp1252" if node.info.gp & LATIN_1 else "utf-8" if node.info.gp & (UTF_8 | ASCII) else None
        text = bytes(node.value)
        return text.decode(marked or encoding_of(text, self.code_page) or "utf-8", "replace")

    def texts(self) -> list[Any]:
        return list(map(self._text, self.node.value)) if self.node and self.type == RObjectType.STR else []

    @property
    def classes(self) -> list[str]:
        return self.attribute("class").texts()

    @property
    def is_s4(self) -> bool:
        return self.type == RObjectType.S4

    def members(self) -> Members:
        """Of a list, where one with no name has its position; or the slots of an S4 object."""
        if self.node and self.is_s4:
            return [slot for slot in RValue(self.node.attributes, self.code_page).pairs() if slot[0] != "class"]
        if not self.node or self.type != RObjectType.VEC:
            return []
        names = self.attribute("names").texts() or [None] * len(self.node.value)
        own = enumerate(zip(names, self.node.value, strict=True), start=1)
        return [(name or str(position), RValue(node, self.code_page)) for position, (name, node) in own]

    def array(self) -> np.ndarray | None:
        """In its dimensions, with NaN or None for NA. Factors and dates are text. None if it is no vector."""
        if not self.node or self.type not in (*NUMBERS, RObjectType.STR):
            return None
        flat = np.array(self.texts(), dtype=object) if self.type == RObjectType.STR else self._numbers(self.node.value)
        dimensions = self.attribute("dim").array()
        return flat if dimensions is None else flat.reshape(dimensions.astype(int), order="F")

    def _numbers(self, stored: Any) -> np.ndarray:
        classes = self.classes
        if "integer64" in classes:  # whole numbers, in the bytes of doubles
            whole = np.asarray(stored, dtype=float).view(np.int64)
            return np.array([None if own == np.iinfo(np.int64).min else str(own) for own in whole], dtype=object)
        values = np.ma.filled(np.ma.asarray(stored).astype(float), np.nan)
        values = np.where(np.isnan(values), np.nan, values)  # R's NA is a signalling NaN, which makes NumPy warn
        if "factor" in classes:
            levels = np.array([None, *self.attribute("levels").texts()], dtype=object)
            return levels[np.nan_to_num(values).astype(int)]
        if "Date" in classes or "POSIXct" in classes:
            seconds = np.where(np.abs(values) < 1e11, values, np.nan) * (86_400 if "Date" in classes else 1)
            zone = next(iter(self.attribute("tzone").texts()), None)
            moments = pd.to_datetime(np.floor(seconds), unit="s", utc=True, errors="coerce").tz_convert(zone or "UTC")
            # R shows a time with no zone in that of whoever opens the file, so the file does not say which day it was.
            form = "%Y-%m-%d" if zone or "Date" in classes or not np.nan_to_num(seconds % 86_400).any() else UTC_TIME
            return moments.strftime(form).to_series().to_numpy(dtype=object, na_value=None)
        return values


def _unpacked(path: Path, content: bytes, most: int) -> bytes:
    if content.startswith((b"BZh", b"\xfd7zXZ")):
        content = (bz2 if content.startswith(b"BZh") else lzma).open(io.BytesIO(content)).read(most + 1)
    if len(content) > most:
        raise InputError(f"{path}: larger than the limit of {most // 10**6} MB; save the table alone")
    return content


def read_workspace(path: Path, content: bytes, most_bytes: int) -> Members:
    """`content` is free of gzip. An rds file's one object is named after the file."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        content = _unpacked(path, content, most_bytes)
        several = content.startswith(b"RD")
        body = content[5:] if several else content
        parsed = (
            _Parser(memoryview(body)[2:], expand_altrep=True, altrep_constructor_dict=DEFAULT_ALTREP_MAP).parse_all()
            if body.startswith(b"X\n")
            else rdata.parser.parse_data(content)
        )
    # Text with no mark is in the encoding of the machine that saved it. Old files do not name that.
    native = (parsed.extra.encoding or "").lower()
    top = RValue(parsed.object, native if native.startswith(("cp", "iso")) else "cp1252")
    return list(top.pairs()) if several else [(path.stem, top)]
