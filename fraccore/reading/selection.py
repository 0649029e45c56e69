"""The cells that were asked for, whether the times run down a column or along the header."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .body import data_rows
from .cells import ReadError, Row, Table, cells_in, quote
from .header import date_columns
from .labels import column_index, label_hint, label_key
from .numbers import NumberReader, is_missing, looks_like_number
from .request import Request
from .timeline import Timeline, read_times
from .weeks import week_alone


class Series(NamedTuple):
    """Cell by cell: the text of its time, its own text and its row."""

    whens: list[str]
    texts: list[str]
    rows: list[Row]
    number: NumberReader


class Selection(NamedTuple):
    """`labels` are the headings, by position, of the columns that can tell rows apart."""

    timeline: Timeline
    series: dict[str, Series]
    labels: dict[int, str]
    dropped: int = 0


def select(table: Table, request: Request) -> Selection:
    if not request.time:
        return _along_rows(table, request)
    headings = table.header.cells
    time = [column_index(name, headings) for name in request.time]
    values = {name: column_index(name, headings) for name in request.columns if not request.count}
    table = data_rows(table, time, list(values.values()), request)
    rows = every = _filtered(table, request)
    if request.undated:  # a date that is only misspelt has digits, and is still refused
        texts = (text for text in table.texts(time[0]) if not is_missing(text, request))
        dated = {text for text in texts if re.search(r"\d", text)}
        if not (rows := [row for row in rows if row.at(time[0]) in dated]):
            raise ReadError(f"no row has a time in {request.time[0]!r}.")

    def reader(name: str, column: int) -> NumberReader:
        return NumberReader(name, (r.at(column) for r in table.rows), _columns(table), request)

    def times_in(rows: list[Row]) -> list[str]:
        return cells_in(rows, time[0]) if len(time) == 1 else [_joined(row, time) for row in rows]

    whens, number = times_in(rows), reader(request.time[0], time[0])
    used = dict(zip(whens, (row.line for row in rows), strict=True))
    if len(used) < len(whens):  # cite the first line of each time
        used.update(zip(reversed(whens), (row.line for row in reversed(rows)), strict=True))
    evidence = used if rows is table.rows else dict.fromkeys(times_in(table.rows))
    timeline = read_times(used, list(evidence), number, request)
    series = {
        name: Series(whens, cells_in(rows, column), rows, reader(name, column))
        for name, column in values.items()
    } or {request.columns[0]: Series(whens, [], rows, number)}
    labels = _other_columns(table, [*time, *values.values()])
    return Selection(timeline, series, labels, len(every) - len(rows))


def _along_rows(table: Table, request: Request) -> Selection:
    header = _with_year(table)
    dated = date_columns(header, request)
    labels = _other_columns(table, dated)
    for column, heading in labels.items():
        if dated[0] < column < dated[-1] or re.fullmatch(r"\d+([-/.]\d+){2}", heading):
            raise ReadError(
                f"line {header.line}: the heading {quote(heading)} of column {column + 1} stands "
                "among the dates but is not one. Correct it or delete the column."
            )
    table = data_rows(table, [], dated, request)
    rows = _filtered(table, request)
    used = {header.cells[column]: header.line for column in dated}
    number = NumberReader("the header", list(used), (), request)
    series = {}
    for name in request.columns:
        found = _rows_labelled(name, rows, labels)
        whens = [header.cells[column] for column in dated] * len(found)
        texts = [row.at(column) for row in found for column in dated]
        reader = NumberReader(name, texts, _columns(table), request)
        series[name] = Series(whens, texts, [row for row in found for _ in dated], reader)
    return Selection(read_times(used, list(used), number, request), series, labels)


def _with_year(table: Table) -> Row:
    """The header, in which 'Week 05' has taken its year from the title."""
    line, cells = table.header
    weeks = list(filter(None, map(week_alone, cells)))
    title = " ".join(cell for row in table.above for cell in row.cells)
    years = set(re.findall(r"(?<![\d/.-])(?:19|20)\d\d(?![-/.]?\d)", title))
    if weeks and (len(years) != 1 or weeks != sorted(weeks)):
        raise ReadError(
            f"line {line} has weeks as its headings, but they do not lie in one year that the "
            "lines above name. Add a title with the year, or write them like 2024-W05."
        )
    return Row(line, [f"{min(years)} {cell}" if week_alone(cell) else cell for cell in cells])


def _columns(table: Table) -> Iterator[list[str]]:
    return map(table.texts, range(len(table.header.cells)))


def _other_columns(table: Table, taken: list[int]) -> dict[int, str]:
    return {i: table.header.cells[i] for i in sorted({*range(len(table.header.cells))} - {*taken})}


def _joined(row: Row, time: list[int]) -> str:
    """The row's time as one text, from (year, week) or (year, month, day)."""
    parts = [label_key(row.at(column)) for column in time]
    if not any(parts):
        return ""
    if len(parts) == 2:
        return f"{parts[0]} week {re.sub(r'^(week|wk|kw|w) ?', '', parts[1])}"
    if len(parts[2]) == 4:
        raise ReadError(f"line {row.line}: name the time columns as year, month, day.")
    # A short year is left unreadable, since it would reopen the question of the order.
    return "-".join(parts) if len(parts[0]) == 4 else " and ".join(parts)


def _filtered(table: Table, request: Request) -> list[Row]:
    rows = table.rows
    for position, (name, labels) in enumerate(request.where.items()):
        column = column_index(name, table.header.cells)
        keys = {text: label_key(text) for text in dict.fromkeys(cells_in(rows, column))}
        for label in labels:
            if label_key(label) not in keys.values():
                scope = " that passes the filters before it" if position else ""
                hint = label_hint(label, filter(None, keys))
                raise ReadError(f"no row{scope} has {quote(label)} in {name!r}. {hint}")
        wanted = set(map(label_key, labels))
        rows = [row for row in rows if keys[row.at(column)] in wanted]
    return rows


def _rows_labelled(name: str, rows: list[Row], labels: dict[int, str]) -> list[Row]:
    key = label_key(name)
    by_column = {i: [row for row in rows if label_key(row.at(i)) == key] for i in labels}
    if not any(by_column.values()):
        texts = dict.fromkeys(row.at(i) for i in labels for row in rows)
        known = [text for text in texts if text and not looks_like_number(text)]
        raise ReadError(f"no row is labelled {name!r}. {label_hint(name, known)}")
    best = max(by_column, key=lambda i: len(by_column[i]))
    lines = {row.line for row in by_column[best]}
    for column, found in by_column.items():
        if strays := [row.line for row in found if row.line not in lines]:
            raise ReadError(
                f"{name!r} is in {labels[best]!r} in line {min(lines)} but in {labels[column]!r} "
                f"in line {strays[0]}. Choose the rows with where (--where COLUMN=VALUE)."
            )
    return by_column[best]
