"""Aligned tables, in which no name or number is cut short or broken across lines."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from rich import box
from rich.cells import cell_len
from rich.table import Table as RichTable
from rich.text import Text

from vitalaxes.terminal.screen import Screen

GAP = 2
MOST_CELLS = 2500  # rich takes about a second to lay out so many


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    # A letter for each column: `l` for names, `r` for numbers, `w` for prose that may wrap. The last goes for the rest.
    kinds: str

    def kind(self, column: int) -> str:
        return self.kinds[min(column, len(self.kinds) - 1)]

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]


Block = str | Table


def show(screen: Screen, blocks: Iterable[Block]) -> None:
    """Nothing is shown until all has been made, so an error stands alone."""
    before: Block | None = None
    for block in list(blocks):
        if isinstance(block, Table) and not block.rows:
            continue
        if before is not None and Table in (type(before), type(block)):
            screen.say()
        if isinstance(block, Table):
            _show_table(screen, block)
        else:
            screen.say(block, hanging=2)
        before = block


def _show_table(screen: Screen, table: Table) -> None:
    rows = [list(map(screen.safe, row)) for row in table.rows]
    table = replace(table, columns=list(map(screen.safe, table.columns)), rows=rows)
    screen.say(table.title, "bold", hanging=0)
    if len(rows) * len(table.columns) > MOST_CELLS:
        lines: Iterable[str] = _wide_lines(table)
    else:
        lines = (line for part in _parts(table, screen.console.width) for line in ["", *_laid_out(screen, table, part)])
        lines = list(lines)[1:]
    for line in lines:
        screen.say(line.rstrip())


def _widest(texts: Iterable[str]) -> int:
    return max(map(cell_len, texts), default=1) or 1


def _narrowest(table: Table, column: int) -> int:
    cells = table.cells(column)
    unbroken = " ".join(cells).split() if table.kind(column) == "w" else cells
    return _widest([table.columns[column], *unbroken])


def _parts(table: Table, width: int) -> Iterator[dict[int, int]]:
    """The width of each column. Those that do not fit go on in a further part, which repeats the first."""
    least = [_narrowest(table, column) for column in range(len(table.columns))]
    parts = [{0: least[0]}]
    for column in range(1, len(least)):
        if len(parts[-1]) > 1 and _width(parts[-1]) + GAP + least[column] > width:
            parts.append({0: least[0]})
        parts[-1][column] = least[column]
    for part in parts:
        wanted = {column: _widest([table.columns[column], *table.cells(column)]) for column in part}
        while _width(part) < width and (short := [column for column in part if part[column] < wanted[column]]):
            part[min(short, key=part.__getitem__)] += 1
        yield part


def _width(part: dict[int, int]) -> int:
    return sum(part.values()) + GAP * (len(part) - 1)


def _laid_out(screen: Screen, table: Table, part: dict[int, int]) -> list[str]:
    rule = "-" if screen.console.options.ascii_only or not screen.is_terminal else "\u2500"
    under_headings = box.Box(f"    \n    \n {rule}{rule} \n" + "    \n" * 5, ascii=rule == "-")
    grid = RichTable(box=under_headings, show_edge=False, padding=(0, GAP - 1, 0, 0), pad_edge=False)
    for column, width in part.items():
        grid.add_column(
            Text(table.columns[column]), justify="right" if table.kind(column) == "r" else "left", width=width
        )
    for row in table.rows:
        grid.add_row(*(Text(row[column]) for column in part))
    lines = screen.console.render_lines(grid, screen.console.options.update_width(_width(part) + GAP), pad=False)
    return ["".join(segment.text for segment in line) for line in lines]


def _wide_lines(table: Table) -> Iterator[str]:
    """A line for each row, however long, as suits a pager or a spreadsheet."""
    widths = [_widest([heading, *table.cells(column)]) for column, heading in enumerate(table.columns)]
    for row in (table.columns, *table.rows):
        spaces = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        cells = enumerate(zip(row, spaces, strict=True))
        yield (" " * GAP).join(pad + cell if table.kind(column) == "r" else cell + pad for column, (cell, pad) in cells)
