"""Several rows for one time."""

import math
import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from .cells import ReadError, Row, option, quote
from .numbers import looks_like_number
from .request import Request
from .selection import Selection
from .timeline import spelled

# Fewer times than this could add up by chance.
_TIMES_THAT_SHOW_A_TOTAL = 3
_IDENTIFIER = re.compile(r"(?i:(.*[\W_])?id|(case|patient|record)[\W_]?(id|no\.?|nr\.?))")
_COUNT_ROWS = f"If each row is one case, count the rows with {option('count', 'cases')}."


class Entry(NamedTuple):
    """One cell of a series, with the text of its time."""

    when: str
    text: str
    row: Row


def one_value_per_time(
    name: str, groups: Mapping[Any, list[Entry]], selection: Selection, request: Request
) -> list[float]:
    """The series' value at each time, combining rows only as `duplicates` says."""
    number, labels = selection.series[name].number, selection.labels
    if request.duplicates in (None, "sum") and _IDENTIFIER.fullmatch(name) and request.time:
        raise ReadError(f"{name!r} names the rows, and several share a time. {_COUNT_ROWS}")
    if request.duplicates is None:
        for entries in groups.values():
            if len(entries) > 1:
                raise _unsettled(entries[0], entries[1], labels)
    if request.duplicates in (None, "last"):
        return [number(entries[-1].text, entries[-1].row.line) for entries in groups.values()]
    values = {
        time: number.column([e.text for e in group], (e.row.line for e in group))
        for time, group in groups.items()
    }
    if request.duplicates == "mean":
        return [sum(parts) / len(parts) for parts in values.values()]
    _refuse_double_counting(name, groups, values)
    if name in request.cumulative:
        _refuse_changing_groups(name, groups, labels, request)
    return list(map(sum, values.values()))


def _unsettled(first: Entry, second: Entry, labels: dict[int, str]) -> ReadError:
    combine = f"ombine them with {option('duplicates', 'sum')}, or with mean or last instead."
    if first.row is second.row:
        return ReadError(f"two columns have the date {quote(second.when)}. C{combine}")
    subject = f"lines {first.row.line} and {second.row.line} are both for {quote(second.when)}"
    differing = [i for i in labels if labels[i] and first.row.at(i) != second.row.at(i)]
    if not differing:
        return ReadError(f"{subject}. C{combine} {_COUNT_ROWS}")
    column = min(differing, key=lambda i: looks_like_number(first.row.at(i)))
    heading, label = labels[column], first.row.at(column)
    return ReadError(
        f"{subject}, with {quote(label)} and {quote(second.row.at(column))} in {heading!r}. Choose "
        f'rows, as with where={{{heading!r}: {label!r}}} (--where "{heading}={label}"), '
        f"or c{combine} {_COUNT_ROWS}"
    )


def _refuse_double_counting(
    name: str, groups: Mapping[Any, list[Entry]], values: Mapping[Any, list[float]]
) -> None:
    # Two equal rows, or one with zeros beside it, would also make up half of the sum.
    telling = {time: parts for time, parts in values.items() if sum(p > 0 for p in parts) > 2}
    telling = {time: parts for time, parts in telling.items() if not math.isnan(sum(parts))}
    if len(telling) < _TIMES_THAT_SHOW_A_TOTAL:
        return
    time, parts = next(iter(telling.items()))
    # Each breakdown of a grand total, as by region and by age, adds it once more.
    multiple = round(sum(parts) / max(parts))
    if 2 <= multiple < sum(p > 0 for p in parts) and all(
        math.isclose(multiple * max(other), sum(other)) for other in telling.values()
    ):
        line = groups[time][parts.index(max(parts))].row.line
        repeats = "twice" if multiple == 2 else f"{multiple} times"
        raise ReadError(
            f"line {line} holds the total of the other rows of {name!r} for {spelled(time)}, and "
            f"the other times have such a row too, so a sum would count everything {repeats}. "
            "Choose the total or its parts with where (--where COLUMN=VALUE)."
        )


def _refuse_changing_groups(
    name: str, groups: Mapping[Any, list[Entry]], labels: dict[int, str], request: Request
) -> None:
    def only_gains(column: int) -> bool:
        found = [{entry.row.at(column) for entry in entries} for entries in groups.values()]
        return len(found[-1]) > 1 and all(a <= b for a, b in pairwise(found))

    sizes = list(map(len, groups.values()))
    most, only_late = max(sizes), sizes == sorted(sizes) and any(map(only_gains, labels))
    late = f" {option('late', 'zero')} counts a group as 0 before its first row." * only_late
    for time, entries in groups.items():
        if len(entries) < most and not (only_late and request.late):
            raise ReadError(
                f"line {entries[0].row.line}: {spelled(time)} has {len(entries)} of up to {most} "
                f"rows, so the summed totals of {name!r} would jump. Keep the groups and times "
                f"that are complete, with where, start and end (--where, --start, --end).{late}"
            )
