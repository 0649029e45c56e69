"""Dates and pandas periods as the model's time, in days."""

import math
import re
from datetime import date, datetime
from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Array

DAY = np.timedelta64(1, "D")
_INSTANTS = "datetime64[us]"
_RECENT = 5  # gaps that show the spacing; among these, a weekend or a missed report is outvoted
_SHORTEST_MONTH = 28


class Spans(NamedTuple):
    """Where labels begin and end. A label with a time of day is an instant: it has no length."""

    starts: Any
    ends: Any
    are_periods: bool = False


class Calendar(NamedTuple):
    """`origin` is the instant at t = 0. Given to `fit` as t0, it sets the whole clock.

    If `like_numbers`, dates act as plain numbers do: every value lies at the end of its label,
    and a count reaches back to the date before it.
    """

    origin: np.datetime64
    t0: float = 0.0
    like_numbers: bool = False

    def days(self, instants: Any) -> Array:
        return np.asarray((instants - self.origin) / DAY)

    def dates(self, times: Any) -> Any:
        return self.origin + np.round(np.multiply(times, 86_400e6)).astype("timedelta64[us]")

    def text(self, time: float) -> str:
        return (
            str(self.dates(time).astype("datetime64[m]")).replace("T", " ").removesuffix(" 00:00")
        )


def spans_of(name: str, labels: Any) -> Spans | None:
    """None if the labels are not dates or periods."""
    if getattr(getattr(labels, "dtype", None), "kind", "") in ("f", "i", "u"):
        return None
    try:
        cells = np.asarray(labels).ravel()
    except ValueError:  # ragged
        return None
    if len(cells) and all(hasattr(cell, "start_time") for cell in cells):
        pairs = [(cell.start_time, (cell + 1).start_time) for cell in cells]
        starts, ends = np.array(pairs, _INSTANTS).T
        return Spans(starts, ends, are_periods=True)
    if not any(map(_is_date, cells)):
        return None
    starts = np.array([_instant(name, cell) for cell in cells], _INSTANTS)
    if cells.dtype in ("datetime64[M]", "datetime64[Y]"):
        ends = (cells.astype(np.int64) + 1).astype(cells.dtype)
        return Spans(starts, ends.astype(_INSTANTS), are_periods=True)
    are_days = (starts == starts.astype("datetime64[D]")).all()
    return Spans(starts, starts + DAY if are_days else starts)


def calendar_for(spans: Spans | None, t0: Any) -> Calendar | None:
    """The clock that starts at t0, or else where the first label begins."""
    if isinstance(t0, Calendar):
        return t0
    start = None if t0 is None else spans_of("t0", [t0])
    if spans is None:
        if start is not None:
            raise TypeError(
                "t0 is a date, but t holds numbers. Give dates in t, as read_series does with "
                "dates=True, or a number as t0."
            )
        return None
    if t0 is not None and start is None:
        raise TypeError(f"t holds dates, so t0 must be one too, such as '2020-03-02', not {t0!r}")
    return Calendar((start or spans).starts.min())


def continued(labels: Any, spans: Spans | None, days: float) -> Any:
    """The labels that follow at the usual spacing until they cover `days`."""
    if not 0 < days < math.inf:
        raise ValueError(f"the time ahead must be positive and finite, not {days:g}")
    if spans is not None and spans.are_periods:
        last = np.asarray(labels).ravel()[spans.ends.argmax()]
        shortest = ((spans.ends - spans.starts) / DAY).min()
        later = np.array([last + k for k in _steps(days / shortest + days / 300 + 1)])
        starts = np.array([getattr(cell, "start_time", cell) for cell in later], _INSTANTS)
        return later[(starts - spans.ends.max()) / DAY < days]
    times = np.unique(labels if spans is None else spans.starts)
    if len(times) < 2:
        raise ValueError("the data have one time, and so no spacing to continue; give the times")
    if spans is not None and (later := _monthly(times[-_RECENT - 1 :], days)) is not None:
        return later
    step = usual(np.diff(times))
    return times[-1] + step * np.array(_steps(days / (step if spans is None else step / DAY)))


def usual(gaps: Any) -> Any:
    """The median of the last few, since reports may have become rarer or more frequent."""
    recent = np.sort(gaps[-_RECENT:])
    return recent[(len(recent) - 1) // 2]


def _monthly(times: Any, days: float) -> Any:
    """As `continued`, if the dates all end a month or share their day of the month; else None."""
    months = times.astype("datetime64[M]")
    for firsts in (months + np.timedelta64(1, "M"), months):
        offsets = times - firsts
        if (offsets == offsets[0]).all() and -1 <= offsets[0] / DAY < _SHORTEST_MONTH:
            step = usual(np.diff(firsts))
            steps = np.array([0, *_steps(days / _SHORTEST_MONTH / step.astype(int))])
            later = firsts[-1] + step * steps + offsets[0]
            return later[1:][(later[:-1] - times[-1]) / DAY < days]
    return None


def _steps(count: float) -> range:
    if count > 100_000:
        raise ValueError(f"that is {count:,.0f} times ahead, and the limit is 100,000")
    return range(1, max(math.ceil(count - 1e-9), 1) + 1)


def _is_date(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(re.match(r"\d{4}-\d\d-\d\d", cell))
    return isinstance(cell, date | np.datetime64)


def _instant(name: str, cell: Any) -> np.datetime64:
    """As the local clock shows it, so that days stay whole when the clocks change."""
    try:
        if not _is_date(cell) or cell != cell:  # NaT
            raise ValueError
        moment = datetime.fromisoformat(cell) if isinstance(cell, str) else cell
    except ValueError:
        raise ValueError(
            f"{name} must hold only dates, such as '2020-03-02', or only periods, but it holds "
            f"{str(cell)[:40]!r}"
        ) from None
    if isinstance(moment, datetime):
        moment = moment.replace(tzinfo=None)
    return np.datetime64(moment, "us")
