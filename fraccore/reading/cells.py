"""What every source of rows yields: text, with its place in the file."""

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
    """A header and the rows below it. A sheet has no `separator`."""

    header: Row
    rows: list[Row]
    separator: str | None

    def texts(self, column: int) -> list[str]:
        """The distinct cells of a column, in the file's order."""
        return list(dict.fromkeys(row.at(column) for row in self.rows))
