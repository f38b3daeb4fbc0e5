"""What `vitalaxes check` prints, in forms that do not depend on the widths of its columns."""

import io

from vitalaxes.terminal.check import describe_study
from vitalaxes.terminal.screen import Screen
from vitalaxes.terminal.tables import Table, show


def unspaced(text):
    return " ".join(text.split())


def checked(path):
    show(Screen(stream := io.StringIO()), describe_study(path))
    return unspaced(stream.getvalue())


def table_of(path, title):
    (table,) = (block for block in describe_study(path) if isinstance(block, Table) and block.title == title)
    return table.rows


def fitted_rows(path):
    """By rate: its rows, mean and sizes."""
    return {rate: tuple(cells) for rate, *cells in table_of(path, "Rows that are fitted")}
