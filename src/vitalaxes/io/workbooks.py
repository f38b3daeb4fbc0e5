"""Spreadsheets. Calamine reads the values; what it would drop in silence is looked up in the file itself."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from vitalaxes.errors import InputError
from vitalaxes.io import error_cells
from vitalaxes.io.sheets import LINES_SAMPLED, Sheet, column_names, filled, find_header, without_header

MOST_XML_BYTES = 1_000_000_000


class Workbook:
    def __init__(self, path: Path | str, content: bytes) -> None:
        self.path, self._content, self._archive, self._members = path, content, None, {}
        with self._reading():
            if content.startswith(b"PK"):
                self._archive = archive = zipfile.ZipFile(io.BytesIO(content))
                if sum(member.file_size for member in archive.infolist()) > MOST_XML_BYTES:
                    raise InputError(
                        f"{path}: unpacks to over the limit of {MOST_XML_BYTES // 10**6} MB; save it as CSV"
                    )
                self._members = self._sheet_files(archive) if "xl/workbook.xml" in archive.namelist() else {}
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self._sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (
            CalamineError,
            zipfile.BadZipFile,
            ElementTree.ParseError,
            KeyError,
            zlib.error,
            EOFError,
            RuntimeError,
            NotImplementedError,
        ) as error:
            raise InputError(f"{self.path}: cannot be read as a workbook ({error})") from None

    @staticmethod
    def _sheet_files(archive: zipfile.ZipFile) -> dict[str, str]:
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
        found = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        return {own.attrib["name"]: targets[key] for own in found for name, key in own.items() if name.endswith("}id")}

    def _xml(self, name: str) -> bytes:
        return self._archive.read(self._members[name]) if self._archive and name in self._members else b""

    def _has_cells(self, name: str) -> bool:
        with self._reading():
            if name in self._members:
                return re.search(rb"<(?:\w+:)?(?:v|is|f)[ >]", self._xml(name)) is not None
            return self._book.get_sheet_by_name(name).height > 0

    def names(self, *, hidden: bool = False) -> list[str]:
        shown = [sheet.name for sheet in self._sheets if hidden or sheet.visible == SheetVisibleEnum.Visible]
        return list(filter(self._has_cells, shown))

    def _unreadable(self, name: str) -> error_cells.Cells:
        if self._archive is None:
            return error_cells.in_xls(self._content, [sheet.name for sheet in self._sheets].index(name))
        if "content.xml" in self._archive.namelist():
            return error_cells.in_ods(self._archive.read("content.xml"), name)
        return error_cells.in_xlsx(f"{self.path}: sheet '{name}'", self._xml(name))

    def read(self, name: str, expected: Collection[str] | None) -> Sheet:
        """As `read_text`. A cell that is merged downward holds its value in each of those rows."""
        with self._reading():
            unreadable, sheet = self._unreadable(name), self._book.get_sheet_by_name(name)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        height, width = (
            max([own, *(cell[i] for cell in unreadable)])
            for i, own in enumerate((len(rows), len(rows[0] if rows else [])))
        )
        rows = [[*row, *[""] * (width - len(row))] for row in [*rows, *[[]] * (height - len(rows))]]
        for (row, column), text in unreadable.items():
            rows[row - 1][column - 1] = text
        if expected is None:
            return without_header({line: row for line, row in enumerate(rows, start=1) if filled(row)})
        header = find_header(rows[:LINES_SAMPLED], expected)
        merged = [
            (start, end[0])
            for start, end in sheet.merged_cell_ranges or []
            if header.end <= start[0] < min(end[0], height) and start[1] < width
        ]
        for (top, column), bottom in merged:
            for below in rows[top + 1 : bottom + 1]:
                below[column] = rows[top][column]
        names = column_names(self.path, header.first + 1, header.cells)
        cells = pd.DataFrame(rows[header.end :], range(header.end + 1, len(rows) + 1), names, dtype=object)
        return Sheet(
            cells, header.notes + [f"{len(merged)} merged cell(s) are read in each of their rows"] * bool(merged)
        )
