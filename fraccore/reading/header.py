"""Finding the header row beneath titles and export details."""

from collections.abc import Sequence

from .._support.names import suggestion
from .cells import ReadError, Row
from .dates import looks_like_date
from .labels import heading_key
from .numbers import looks_like_number
from .request import Request
from .weeks import week_alone

HEADER_SEARCH_ROWS = 200


def date_columns(row: Row, request: Request) -> list[int]:
    """The positions of the cells that are dates or weeks."""
    return [i for i, c in enumerate(row.cells) if looks_like_date(c, request) or week_alone(c)]


def find_header(rows: Sequence[Row], request: Request) -> Row | None:
    """The first row with every wanted heading or, for dates as columns, with the most dates."""
    complete = [row for row in rows if not _absent(row, request)]
    if request.time or not complete:
        return next(iter(complete), None)
    # A title may give the period that the table covers, so two dates are not enough to stop at.
    header = max(complete, key=lambda row: len(date_columns(row, request)))
    return header if len(date_columns(header, request)) > 1 else None


def missing_header(rows: Sequence[Row], request: Request) -> ReadError:
    """The error for a file in which `find_header` found nothing."""
    if not rows:
        return ReadError("the file is empty")
    words = [sum(bool(c) and not looks_like_number(c) for c in row.cells) for row in rows]
    nearest = rows[max(range(len(rows)), key=lambda i: (-len(_absent(rows[i], request)), words[i]))]
    absent = _absent(nearest, request)
    if not absent:
        return ReadError(
            "no row has dates as its headings. If the dates run down a column, name it with time "
            "(--time); if they are spelled unusually, give a date_format (--date-format)."
        )
    top = max(rows, key=lambda row: len(row.cells))
    if request.time and len(date_columns(top, request)) > max(2, len(top.cells) // 3):
        return ReadError(
            f"there is no column {absent[0]!r}, and line {top.line} has dates as its headings. "
            "Read it with time=None (--dates-as-columns), naming each series by its row's label."
        )
    hint = suggestion(absent[0], [cell[:100] for cell in nearest.cells if cell])
    return ReadError(f"there is no column {absent[0]!r} in line {nearest.line}. {hint}")


def _absent(row: Row, request: Request) -> list[str]:
    keys = set(map(heading_key, row.cells))
    return [name for name in request.headings if heading_key(name) not in keys]
