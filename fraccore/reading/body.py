"""Telling the rows of data from the units, notes and totals around them."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from functools import cache

from .cells import ReadError, Row, Table, cells_in, option, quote
from .dates import looks_like_date
from .labels import heading_key, label_key
from .numbers import looks_like_number, readings
from .request import Request

_TOTAL = re.compile(
    r"(grand |sub)?(totals?|totale|totaal|sum|summe|suma|soma|gesamt|insgesamt):?|合计|合計|итого"
)
_FIGURES = re.compile(r"[\W_]*\d[\d\W_]*")
# 0, 1, 2, 3 ends in its own sum.
_ROWS_THAT_ADD_UP_BY_CHANCE = 4


def data_rows(table: Table, time: Sequence[int], values: Sequence[int], request: Request) -> Table:
    """The table without the rows that are plainly not data. Doubtful ones stay, to be refused."""
    headings = _named(table.header)
    is_time = cache(lambda text: _FIGURES.fullmatch(text) or looks_like_date(text, request))

    def has_values(row: Row) -> bool:
        return any(looks_like_number(row.at(column)) for column in values)

    whens = cells_in(table.rows, time[0]) if time else []
    is_data = [x.isdecimal() or bool(is_time(x)) for x in whens] or [*map(has_values, table.rows)]
    inside = [i for i, flag in enumerate(is_data) if flag] or [0]
    rows = []
    for i, row in enumerate(table.rows):
        if is_data[i] and not row.cells[0].startswith("# "):
            rows.append(row)
        elif _named(row) == headings or _is_comment(row):
            continue
        elif not time:
            rows += [row] if len(row.cells) >= len(headings) or table.separator is None else []
        elif heading_key(row.at(time[0])) == headings[time[0]]:
            raise ReadError(
                f"line {row.line} starts a second table with other columns. Keep one in the file."
            )
        elif not _is_total(row, time[0], is_last=i > inside[-1]):
            is_doubtful = inside[0] < i < inside[-1] and _may_be_unsplit(row, len(headings))
            if request.count or has_values(row) or is_doubtful:
                rows.append(row)
    if not rows:
        raise ReadError(f"there are no rows of data below the header in line {table.header.line}")
    table = table._replace(rows=rows)
    if table.separator is not None:
        _check_alignment(table, len(headings), time)
    if len(time) == 1 and request.date_format is None:
        _refuse_unlabelled_total(rows, time[0], values)
    return table


def _named(row: Row) -> list[str]:
    """The row's cells as headings, up to the last that is not blank."""
    last = max(i for i, cell in enumerate(row.cells) if cell)
    return [heading_key(cell) for cell in row.cells[: last + 1]]


def _is_comment(row: Row) -> bool:
    return row.at(0).startswith("#") and not re.fullmatch(r"#(N/A|[A-Z/0]+[!?]|#+)", row.at(0))


def _is_total(row: Row, time: int, is_last: bool) -> bool:
    # Amid the data, 'Total' beside a blank date may be a group whose date was not repeated.
    cells = row.cells if is_last and not row.at(time) else [row.at(time)]
    return any(_TOTAL.fullmatch(label_key(cell)) for cell in cells)


def _refuse_unlabelled_total(rows: list[Row], time: int, values: Sequence[int]) -> None:
    """A sum dragged across every column adds up the times too, and so passes for data."""

    def adds_up(column: int, mark: str) -> bool:
        last = readings(rows[-1].at(column)).get(mark)

        def total(above: list[Row]) -> float:
            return sum(readings(row.at(column)).get(mark, 0.0) for row in above)

        # The last rows of a long table show at once that the sum is larger.
        if not last or abs(total(rows[-1000:-1])) > 2 * abs(last):
            return False
        return math.isclose(last, total(rows[:-1]), rel_tol=1e-6)

    if len(rows) > _ROWS_THAT_ADD_UP_BY_CHANCE and any(
        adds_up(time, mark) and any(adds_up(column, mark) for column in values) for mark in ".,"
    ):
        raise ReadError(
            f"line {rows[-1].line}: the time {quote(rows[-1].at(time))} and the values are the "
            "sums of the rows above. Delete the row or, if it is data, confirm with "
            f"{option('date_format', 'number')}."
        )


def _may_be_unsplit(row: Row, width: int) -> bool:
    return len(row.cells) < width and bool(re.search(r"[,;\t|]\s*\d", row.at(0)))


def _check_alignment(table: Table, width: int, time: Sequence[int]) -> None:
    """Refuse a row whose cells may have slipped into their neighbours' columns."""
    declared = len(table.header.cells)
    widths = Counter([len(row.cells) for row in table.rows])
    usual = widths.most_common(1)[0][0]
    for row in table.rows if widths.keys() != {width} else ():
        count = len(row.cells)
        if count < width and any(cell for i, cell in enumerate(row.cells) if i not in time):
            remedy = "Add a separator for each empty cell."
        elif count > declared and (any(row.cells[declared:]) or count > usual):
            remedy = f"Put quotes around a value that holds {table.separator!r}."
        else:
            continue
        text = quote(str(table.separator).join(row.cells))
        raise ReadError(
            f"line {row.line} has {count} cells but the header has {width}: {text}. {remedy}"
        )
