"""The range of times to keep."""

import math
from bisect import bisect_left, bisect_right
from datetime import date, datetime, timedelta
from numbers import Real
from typing import Any

import numpy as np

from .dates import possible_dates
from .messages import ReadError
from .timeline import Timeline
from .weeks import week_start, year_and_week

_INSTANT = timedelta(microseconds=1)


def kept_positions(times: list[Any], start: Any, end: Any, timeline: Timeline) -> range:
    """The positions in the sorted `times` from `start` to `end`, both included."""
    low = times[0] if start is None else _span("start", start, times[0], timeline)[0]
    high = times[-1] if end is None else _span("end", end, times[0], timeline)[1]
    kept = range(bisect_left(times, low), bisect_right(times, high))
    if not kept:
        raise ReadError(
            f"no row lies between start ({start}) and end ({end}); the times run from "
            f"{spelled(times[0])} to {spelled(times[-1])}."
        )
    return kept


def spelled(time: Any) -> str:
    return str(time).removesuffix(" 00:00:00").removesuffix(".0")


def _span(name: str, bound: Any, sample: Any, timeline: Timeline) -> tuple[Any, Any]:
    """The first and last instant of a bound: a day or a week counts whole."""
    if isinstance(bound, bool) or not isinstance(bound, str | Real | date | np.datetime64):
        raise TypeError(f"{name} must be a date, a number or text, not {bound!r}")
    text = str(bound)
    if not isinstance(sample, datetime):
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if math.isnan(number):
            raise ReadError(f"the times are numbers, so {name} must be one too, not {bound!r}.")
        return number, number
    week = year_and_week(text)
    if week and (first := week_start(*week, timeline.weeks or "iso")):
        return first, first + timedelta(weeks=1) - _INSTANT
    meanings = set(possible_dates(text).values())
    # 'March 2020' names no day.
    if len(meanings) != 1 or sum(map(str.isdigit, text)) < 5:
        raise ReadError(
            f"the times are dates, so write {name} like 2020-03-31 or 2020-W14, not {bound!r}."
        )
    first = meanings.pop().replace(tzinfo=None)
    is_day = first.time() == datetime.min.time() and not (isinstance(bound, str) and ":" in text)
    return first, first + (timedelta(days=1) - _INSTANT) if is_day else first
