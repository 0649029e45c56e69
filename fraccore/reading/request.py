"""The arguments of `read_series`, checked and in one form."""

import codecs
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from .._support.names import listing, suggestion
from .labels import date_part

CHOICES = {
    "decimal": (".", ","),
    "weeks": ("iso", "mmwr"),
    "duplicates": ("sum", "mean", "last"),
    "decreases": ("keep", "zero", "missing"),
    "undated": ("drop",),
    "late": ("zero",),
    "clock": ("drop",),
    "percent": ("points", "fraction"),
}
DATE_FORMATS = ("dmy", "mdy", "ymd", "excel", "number")


@dataclass(frozen=True)
class Request:
    """What to read. `time` is empty when the dates are the headings."""

    time: list[str]
    columns: list[str]
    where: dict[str, list[str]]
    cumulative: list[str]
    missing: list[str]
    date_format: str | None
    weeks: str | None
    decimal: str | None
    duplicates: str | None
    decreases: str | None
    sheet: str | None
    encoding: str | None
    dates: bool
    count: str | None
    undated: str | None
    late: str | None
    clock: str | None
    percent: str | None
    zeros: list[str]
    start: Any
    end: Any
    # For the command line: dates if there are any, and the row before `start` as well.
    for_fit: bool = False
    left_as_totals: Sequence[str] = ()

    @classmethod
    def of(cls, time: Any, columns: Any, **given: Any) -> "Request":
        """From the arguments in any of their forms."""
        count = given["count"]
        if (count is None) == (columns is None):
            raise TypeError("give either the columns to read or, for a line list, count")
        wanted = names("columns", columns) if count is None else names("count", [count])
        given["where"] = {} if given["where"] is None else filters(given["where"])
        totals = given["cumulative"]
        totals = wanted * totals if isinstance(totals, bool) else _as_list(totals)
        given["cumulative"] = totals and names("cumulative, if not True or False,", totals)
        given |= {name: cell_texts(name, given[name]) for name in ("missing", "zeros")}
        time = [] if time is None else names("time", time)
        if sorted(map(date_part, time)) == [0, 1, 2]:
            time.sort(key=date_part)
        return cls(time, wanted, **given)

    def __post_init__(self) -> None:
        if self.dates not in (True, False):
            raise TypeError(f"dates must be True or False, not {self.dates!r}")
        for name in ("cumulative", "duplicates", "percent", "zeros"):
            if self.count and getattr(self, name):
                raise ValueError(f"count reads no values, so it cannot be used with {name}")
        if not self.time and (self.count or self.undated):
            raise ValueError("count and undated need a time column")
        if self.late and not (self.cumulative and self.duplicates == "sum"):
            raise ValueError("late applies only with cumulative and duplicates='sum'")
        if len(self.time) > 3:
            raise ValueError("time must be one column, (year, week) or (year, month, day)")
        for name in self.cumulative:
            if name not in self.columns:
                hint = suggestion(name, self.columns)
                raise ValueError(f"cumulative names {name!r}, not among the columns. {hint}")
        for name in (*CHOICES, "date_format", "sheet", "encoding"):
            value = getattr(self, name)
            if value is not None and not isinstance(value, str):
                raise TypeError(f"{name} must be text, not {value!r}")
            if name in CHOICES and value not in (None, *CHOICES[name]):
                allowed = listing(map(repr, CHOICES[name]))
                raise ValueError(f"{name} must be one of {allowed}, not {value!r}")
        if self.decreases and not self.cumulative:
            raise ValueError("decreases applies only to running totals: add cumulative")
        if self.date_format is not None:
            self._check_date_format(self.date_format)
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except LookupError:
                raise ValueError(
                    f"encoding must name a text encoding such as 'cp1252', not {self.encoding!r}"
                ) from None

    def _check_date_format(self, form: str) -> None:
        if self.weeks or len(self.time) > 1:
            raise ValueError("date_format cannot be used with weeks or with several time columns")
        if form in ("excel", "number") and not self.time:
            raise ValueError(f"date_format={form!r} needs a time column to tell times from values")
        # strptime takes 1900 for a missing year, and ignores a week that comes without a weekday.
        if form not in DATE_FORMATS and not re.search("%[YyG]", form):
            raise ValueError(
                f"date_format must be one of {listing(DATE_FORMATS)} or a pattern with a year, "
                f"such as '%d/%m/%Y', not {form!r}"
            )
        if re.search("%[UWV]", form) and not re.search("%[aAuw]", form):
            raise ValueError(f"date_format {form!r} has a week but no weekday; use weeks instead")

    @property
    def headings(self) -> list[str]:
        """The names that the header row must hold."""
        return [*self.time, *(self.columns if self.time and not self.count else ()), *self.where]

    @property
    def words(self) -> list[str]:
        """Every name and label that must be found in the file."""
        labels = [label for labels in self.where.values() for label in labels]
        return [*self.headings, *(() if self.time else self.columns), *labels]


def names(argument: str, value: Any) -> list[str]:
    """One name or several, as a list without repeats."""
    found = _as_list(value)
    if not all(isinstance(name, str) for name in found):
        raise TypeError(f"{argument} must be a name or a list of names, not {value!r}")
    if not found or not all(name.strip() for name in found):
        raise ValueError(f"{argument} needs at least one name, and none may be blank: {value!r}")
    return list(dict.fromkeys(found))


def cell_texts(argument: str, value: Any) -> list[str]:
    """One text or number or several, as they would stand in a cell."""
    found = _as_list(value)
    if not all(isinstance(item, str | Real) for item in found):
        raise TypeError(f"{argument} takes text, a number or a list of them, not {value!r}")
    return [str(item) for item in found]


def filters(where: Any) -> dict[str, list[str]]:
    """The labels wanted in each column."""
    if not isinstance(where, Mapping):
        raise TypeError(f"where must be a mapping such as {{'region': 'North'}}, not {where!r}")
    wanted = {column: cell_texts(f"where[{column!r}]", where[column]) for column in where}
    for column, labels in wanted.items():
        names("a key of where", [column])
        if not labels:
            raise ValueError(f"where[{column!r}] is empty, so no row would be kept")
    return wanted


def _as_list(value: Any) -> list[Any]:
    is_several = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    return list(value) if is_several else [value]
