"""The arguments of `read_series`, checked and in one form."""

import codecs
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from .._support.names import listing, suggestion

CHOICES = {
    "decimal": (".", ","),
    "weeks": ("iso", "mmwr"),
    "duplicates": ("sum", "mean", "last"),
    "decreases": ("keep", "zero", "missing"),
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

    def __post_init__(self) -> None:
        if len(self.time) > 3:
            raise ValueError(
                f"time must be one column, (year, week) or (year, month, day), not {self.time}"
            )
        for name in self.cumulative:
            if name not in self.columns:
                raise ValueError(
                    f"cumulative names {name!r}, which is not among the columns to read. "
                    + suggestion(name, self.columns)
                )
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
        return [*self.time, *(self.columns if self.time else ()), *self.where]

    @property
    def words(self) -> list[str]:
        """Every name and label that must be found in the file."""
        labels = [label for labels in self.where.values() for label in labels]
        return [*self.time, *self.columns, *self.where, *labels]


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
    if where is None:
        return {}
    if not isinstance(where, Mapping):
        raise TypeError(f"where must be a mapping such as {{'region': 'North'}}, not {where!r}")
    wanted = {}
    for column, labels in where.items():
        names("a key of where", [column])
        wanted[column] = cell_texts(f"where[{column!r}]", labels)
        if not wanted[column]:
            raise ValueError(f"where[{column!r}] is empty, so no row would be kept")
    return wanted


def running_totals(cumulative: Any, columns: list[str]) -> list[str]:
    """The columns that hold running totals."""
    if isinstance(cumulative, bool):
        return columns if cumulative else []
    listed = _as_list(cumulative)
    return names("cumulative, if not True or False,", listed) if listed else []


def _as_list(value: Any) -> list[Any]:
    is_several = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    return list(value) if is_several else [value]
