"""Tables in text with commas, semicolons, tabs, bars or spaces between the cells."""

import csv
import io
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, pairwise

from .cells import Row, Table
from .header import HEADER_SEARCH_ROWS, find_header, missing_header
from .labels import INVISIBLE, trim
from .messages import ReadError
from .request import Request

# Spaces come last, since any title splits at them.
_SEPARATORS = ",;\t| "


def read_delimited(text: str, request: Request) -> Table:
    """The table whose separator is the one that sets the wanted headings apart."""
    seen: list[Row] = []
    for separator in _SEPARATORS:
        rows = _rows(text, separator)
        top: list[Row] = []
        # A wrong separator can leave a quote open; with the right one the fault recurs below.
        with suppress(ReadError):
            for row in islice(rows, HEADER_SEARCH_ROWS):
                top.append(row)
        if separator == " ":
            top = [a for a, b in pairwise(top) if len(a.cells) == len(b.cells)]
        header = find_header(top, request)
        if header is not None:
            every = list(_rows(text, separator))
            at = every.index(header)
            table = Table(header, every[at + 1 :], separator, every[:at])
            return _without_open_quotes(table) if '"' in text else table
        if separator != " " or all(len(row.cells) == 1 for row in seen):
            seen += top
    raise missing_header(seen, request)


def _rows(text: str, separator: str) -> Iterator[Row]:
    lines: Iterator[str] = io.StringIO(text)
    if separator == " ":
        lines = (line.strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line, strip = 1, trim if INVISIBLE.search(text) else str.strip
    try:
        for record in reader:
            cells = list(map(strip, record))
            if any(cells):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise ReadError(f"line {line} cannot be split ({error}). Is a quote left open?") from None


def _without_open_quotes(table: Table) -> Table:
    """Refuse a quoted cell that has swallowed the rows after it."""
    separators = len(table.header.cells) - 1
    for row in table.rows:
        for later in "".join(row.cells).split("\n")[1:]:
            if later.count(table.separator or "") >= separators and any(map(str.isdigit, later)):
                raise ReadError(
                    f"line {row.line} opens a quote that takes in the rows below it. "
                    "Close or remove the quote."
                )
    return table
