"""The cells that were asked for, whether the times run down a column or along the header."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .._support.names import suggestion
from .body import data_rows
from .cells import Row, Table
from .header import date_columns
from .labels import column_index, label_key
from .messages import ReadError, quote
from .numbers import NumberReader, looks_like_number
from .request import Request
from .timeline import Timeline, read_times


class Entry(NamedTuple):
    """One cell of a series, with the text of its time."""

    when: str
    text: str
    row: Row


class Series(NamedTuple):
    entries: list[Entry]
    number: NumberReader


class Selection(NamedTuple):
    """`labels` are the headings, by position, of the columns that can tell rows apart."""

    timeline: Timeline
    series: dict[str, Series]
    labels: dict[int, str]


def select(table: Table, request: Request) -> Selection:
    return (_down_columns if request.time else _along_rows)(table, request)


def _down_columns(table: Table, request: Request) -> Selection:
    headings = table.header.cells
    time = [column_index(name, headings) for name in request.time]
    values = {name: column_index(name, headings) for name in request.columns}
    table = data_rows(table, time, list(values.values()), request)
    rows = _filtered(table, request)

    def reader(name: str, column: int) -> NumberReader:
        return NumberReader(name, [r.at(column) for r in table.rows], _columns(table), request)

    whens = [_time_text(row, time) for row in rows]
    used: dict[str, int] = {}
    for when, row in zip(whens, rows, strict=True):
        used.setdefault(when, row.line)
    every_time = list(dict.fromkeys(_time_text(row, time) for row in table.rows))
    timeline = read_times(used, every_time, reader(request.time[0], time[0]), request)
    series = {
        name: Series(
            [Entry(when, row.at(column), row) for when, row in zip(whens, rows, strict=True)],
            reader(name, column),
        )
        for name, column in values.items()
    }
    return Selection(timeline, series, _other_columns(table, [*time, *values.values()]))


def _along_rows(table: Table, request: Request) -> Selection:
    header = table.header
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
        entries = [
            Entry(header.cells[column], row.at(column), row)
            for row in _rows_labelled(name, rows, labels)
            for column in dated
        ]
        own = [entry.text for entry in entries]
        series[name] = Series(entries, NumberReader(name, own, _columns(table), request))
    return Selection(read_times(used, list(used), number, request), series, labels)


def _columns(table: Table) -> Iterator[list[str]]:
    return map(table.texts, range(len(table.header.cells)))


def _other_columns(table: Table, taken: list[int]) -> dict[int, str]:
    skipped = set(taken)
    return {i: heading for i, heading in enumerate(table.header.cells) if i not in skipped}


def _time_text(row: Row, time: list[int]) -> str:
    """The row's time as one text, from one column, (year, week) or (year, month, day)."""
    if len(time) == 1:
        return row.at(time[0])
    parts = [label_key(row.at(column)) for column in time]
    if not any(parts):
        return ""
    if len(parts) == 2:
        return f"{parts[0]} week {re.sub(r'^(week|wk|kw|w) ?', '', parts[1])}"
    # A short year is left unreadable, since it would reopen the question of the order.
    return "-".join(parts) if len(parts[0]) == 4 else " and ".join(parts)


def _filtered(table: Table, request: Request) -> list[Row]:
    rows = table.rows
    for position, (name, labels) in enumerate(request.where.items()):
        column = column_index(name, table.header.cells)
        keys = {text: label_key(text) for text in dict.fromkeys(row.at(column) for row in rows)}
        for label in labels:
            if label_key(label) not in keys.values():
                scope = " that passes the filters before it" if position else ""
                hint = suggestion(label, filter(None, keys))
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
        raise ReadError(f"no row is labelled {name!r}. {suggestion(name, known)}")
    best = max(by_column, key=lambda i: len(by_column[i]))
    lines = {row.line for row in by_column[best]}
    for column, found in by_column.items():
        if strays := [row.line for row in found if row.line not in lines]:
            raise ReadError(
                f"{name!r} is in {labels[best]!r} in line {min(lines)} but in {labels[column]!r} "
                f"in line {strays[0]}. Choose the rows with where (--where COLUMN=VALUE)."
            )
    return by_column[best]
