"""What every source of rows yields: text, with its place in the file. How errors cite it."""

import shlex
from typing import NamedTuple


class StoredNumber(str):
    """A number from a workbook, whose point is a decimal point whatever the language."""

    __slots__ = ()


class Row(NamedTuple):
    line: int
    cells: list[str]

    def at(self, column: int) -> str:
        """The cell in `column`; empty if the row ends before it."""
        return self.cells[column] if column < len(self.cells) else ""


class Table(NamedTuple):
    """A header with the rows below it and `above` it. A sheet has no `separator`."""

    header: Row
    rows: list[Row]
    separator: str | None
    above: list[Row]

    def texts(self, column: int) -> list[str]:
        """The distinct cells of a column, in the file's order."""
        return list(dict.fromkeys(cells_in(self.rows, column)))


def cells_in(rows: list[Row], column: int) -> list[str]:
    return [row.cells[column] if column < len(row.cells) else "" for row in rows]


class ReadError(ValueError):
    """A fault in the file, or a question it leaves open. `read_series` adds the file's name."""


def option(name: str, value: str) -> str:
    """An option as it is typed in Python and in a shell."""
    return f'{name}="{value}" (--{name.replace("_", "-")} {shlex.quote(value)})'


def quote(text: str, longest: int = 60) -> str:
    """A cell's text in quotes, cut short if it is long."""
    return repr(text if len(text) <= longest else text[:longest] + "...")
