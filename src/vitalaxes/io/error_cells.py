"""The cells of a workbook that calamine would give as blanks, by row and column from 1."""

import io
import re
from xml.etree import ElementTree

from vitalaxes.errors import InputError

Cells = dict[tuple[int, int], str]
MOST_EMPTY_CELLS = 5_000_000
UNSAVED = "a formula with no saved value"
CELL = re.compile(rb'<(?:\w+:)?c ([^<>]*?\br="([A-Z]{1,3})(\d{1,7})"[^<>]*?)(?<!/)>')
FORMULA_ONLY = re.compile(rb"<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</(?:\w+:)?f>)\s*(?!\s|<(?:\w+:)?v>[^<])")
ERROR = re.compile(rb"<(?:\w+:)?v>(#[^<]*)<")
# BIFF8 records: the start of a worksheet; and an error, as a constant or as the result of a formula.
XLS_SHEET = b"\x09\x08\x10\x00\x00\x06\x10\x00"
XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00(..)(.)\x00..(.)\x01|\x06\x00..(..)(.)\x00..\x02\x00(.)...\xff\xff", re.DOTALL
)
XLS_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def in_xlsx(place: str, xml: bytes) -> Cells:
    """Errors and unsaved formulas. A far-off cell is refused before it takes any memory."""
    found, count = {}, 0
    lowest = rightmost = (0, 0, "")
    for cell in CELL.finditer(xml):
        count, row, column = count + 1, int(cell[3]), _column_number(cell[2])
        if row > lowest[0] or column > rightmost[1]:
            here = row, column, (cell[2] + cell[3]).decode()
            lowest, rightmost = here if row > lowest[0] else lowest, here if column > rightmost[1] else rightmost
        if b't="e"' in cell[1] and (error := ERROR.search(xml, cell.end(), xml.find(b"c>", cell.end()))):
            found[row, column] = error[1].decode(errors="replace")
        elif b't="str"' not in cell[1] and FORMULA_ONLY.match(xml, cell.end()):
            found[row, column] = UNSAVED
    if lowest[0] * rightmost[1] > 10 * count + MOST_EMPTY_CELLS or lowest[0] > 10 * count + 100_000:
        far = lowest if lowest[0] > count else rightmost
        raise InputError(f"{place}: the cell {far[2]} lies far from the rest; delete it")
    return found


def in_xls(content: bytes, position: int) -> Cells:
    """In the worksheet at that position, from 0."""
    found = {}
    for record in XLS_ERROR.finditer(b"".join(content.split(XLS_SHEET)[position + 1 : position + 2])):
        row, column, code = (int.from_bytes(part, "little") for part in record.groups() if part)
        if code in XLS_CODES:
            found[row + 1, column + 1] = XLS_CODES[code]
    return found


def _own(element: ElementTree.Element, name: str) -> list[str]:
    return [value for key, value in element.items() if key.endswith(f"}}{name}")]


def in_ods(xml: bytes, name: str) -> Cells:
    found: Cells = {}
    if b'value-type="error"' not in xml:
        return found
    row, column, chosen = 1, 1, False
    for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        kind = event, element.tag.rpartition("}")[2]
        if kind == ("start", "table"):
            row, chosen = 1, name in _own(element, "name")
        elif kind == ("end", "table-row"):
            row, column = row + int([*_own(element, "number-rows-repeated"), "1"][0]), 1
            element.clear()
        elif kind in (("end", "table-cell"), ("end", "covered-table-cell")):
            if chosen and "error" in _own(element, "value-type"):
                text = "".join(element.itertext()).strip()
                found[row, column] = text if text.startswith("#") else "#VALUE!"  # LibreOffice's own, such as Err:502
            column += int([*_own(element, "number-columns-repeated"), "1"][0])
    return found
