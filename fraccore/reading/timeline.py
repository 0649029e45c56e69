"""A column of times: numbers, dates or weeks, read in the one way that the whole column allows."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import filterfalse, pairwise
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from .cells import ReadError, option, quote
from .dates import ORDERS, formatted_date, period_named, possible_dates
from .labels import fold
from .numbers import NumberReader, readings
from .request import Request
from .weeks import numbering_shown, week_holding, week_start, year_and_week

# Day 10000 of a spreadsheet is in 1927, and 010120 is the smallest date written as six digits.
_SMALLEST_DATE_CODE = 10_000
# The last month, day of a month, week and day of a year: counters that then start again at 1.
_CYCLE_ENDS = (12, 28, 29, 30, 31, 52, 53, 365, 366)
_PLAIN_NUMBER = re.compile(r"[0-9]{1,7}|[0-9]+[.,][0-9]+")  # which no date looks like
_WEEKS = {"iso": "W-SUN", "mmwr": "W-SAT"}  # pandas names a week by its last day
_INSTANT = timedelta(microseconds=1)


class Timeline(NamedTuple):
    """The time of each text, all floats or all datetimes, and the week numbering if any."""

    times: dict[str, Any]
    weeks: str | None = None
    period: str | None = None  # pandas' code for what a time names, if that is more than a day
    assumed: str = ""
    cut: tuple[datetime, ...] = ()  # the first and last week, if added up from only some days


def read_times(
    used: dict[str, int], column: list[str], number: NumberReader, request: Request
) -> Timeline:
    """Read the `used` texts, given with their lines. The whole `column` is the evidence."""
    form = request.date_format
    if form == "number":
        return _numbers(used, number)
    if form is not None:
        fault = f"does not fit {option('date_format', form)}"
        return _dated(_each(used, lambda text: formatted_date(text, form), fault), request)
    first, line = next(iter(used.items()))
    if request.weeks and possible_dates(first):
        return _in_weeks(_dates(used, column), request.weeks, request)
    if request.weeks or len(request.time) == 2 or year_and_week(first):
        return _weeks(used, column, request.weeks)
    others = list(filterfalse(_PLAIN_NUMBER.fullmatch, used))
    are_numbers = sum(not readings(text) for text in others) * 2 < len(used)
    if not are_numbers and year_and_week(first, bare=True):
        raise ReadError(
            f"line {line}: {quote(first)} could be a month or a week. Choose with "
            f"{option('date_format', '%Y' + first[4] + '%m')}, {option('weeks', 'iso')} or "
            f"{option('weeks', 'mmwr')}."
        )
    if are_numbers and not any(map(possible_dates, others)):
        timeline = _numbers(used, number)
        _refuse_calendar_numbers(timeline.times, used)
        return timeline
    return _dated(_dates(used, column), request)


def _in_weeks(dates: dict[str, datetime], weeks: str, request: Request) -> Timeline:
    starts = {text: week_holding(day, weeks) for text, day in dates.items()}
    days = {(week, dates[text].toordinal() - week.toordinal()) for text, week in starts.items()}
    is_daily = len(days) > len(dict(days)) and (request.count or request.duplicates == "sum")
    cut = {week for (week, day), end in ((min(days), 0), (max(days), 6)) if is_daily and day != end}
    return Timeline(starts, weeks, _WEEKS[weeks], cut=tuple(sorted(cut)))


def _dated(dates: dict[str, datetime], request: Request) -> Timeline:
    if request.clock or request.count:
        dates = {text: datetime(day.year, day.month, day.day) for text, day in dates.items()}
    dates = _without_zones(dates)
    periods = {period_named(text, request.date_format) for text in dates}
    if len(periods) == 1 and None not in periods:
        return Timeline(dates, period=periods.pop())
    # A spreadsheet turns 'March 2020' into a date. A total or a single case may be of that day.
    firsts = {day for day in dates.values() if day == datetime(day.year, day.month, 1)}
    if len(firsts) == len(dates) > 2 and not (request.cumulative or request.count):
        months = sorted(12 * day.year + day.month for day in firsts)
        if min(b - a for a, b in pairwise(months)) == 1:
            return Timeline(dates, None, "M", "Each date is a 1st, and is taken to name its month.")
    return Timeline(dates)


def _each(used: dict[str, int], read: Callable[[str], Any], fault: str) -> dict[str, Any]:
    times = dict(zip(used, map(read, used), strict=True))
    for text in (text for text, time in times.items() if time is None):
        why = f": {quote(text)} {fault}" if text else " has values but no time. Fill it in"
        drop = f" {option('undated', 'drop')} leaves such rows out." * (not re.search(r"\d", text))
        raise ReadError(f"line {used[text]}{why}.{drop}")
    return times


def _numbers(used: dict[str, int], number: NumberReader) -> Timeline:
    plain = [text if text.isdecimal() or readings(text) else "" for text in used]
    times = dict(zip(used, number.column(plain, used.values()), strict=True))
    if any(map(math.isnan, times.values())):
        _each(used, lambda text: None if math.isnan(times[text]) else 1, "is not a time")
    return Timeline(times)


def _refuse_calendar_numbers(times: dict[str, float], used: dict[str, int]) -> None:
    """Numbers that stand for dates are not evenly spaced in time, or not in its order."""
    as_they_are = f"{option('date_format', 'number')} takes the numbers as they are"
    if min(times.values()) >= _SMALLEST_DATE_CODE:
        text, line = next(iter(used.items()))
        raise ReadError(
            f"line {line}: {quote(text)} could be a number or a coded date. {as_they_are}; "
            f"{option('date_format', 'excel')} reads spreadsheet day numbers, "
            f"{option('weeks', 'iso')} or {option('weeks', 'mmwr')} a year and week, and a "
            f"pattern such as {option('date_format', '%Y%m')} anything else."
        )
    texts, steps = list(times), np.diff(list(times.values()))
    for odd_steps, direction in ((np.flatnonzero(steps < 0), 1), (np.flatnonzero(steps > 0), -1)):
        if len(odd_steps) == 1 and len(steps) > 1:
            high, low = texts[odd_steps[0] : odd_steps[0] + 2][::direction]
            if times[high] in _CYCLE_ENDS and times[low] == 1:
                raise ReadError(
                    f"line {used[low]}: the time starts again at {quote(low)} next to "
                    f"{quote(high)}. Name the year too, as in time=('year', 'week') "
                    f"(--time year week); {as_they_are} and sorts them."
                )


def _weeks(used: dict[str, int], column: list[str], numbering: str | None) -> Timeline:
    weeks = _each(used, lambda x: year_and_week(x, bare=True), "does not fit a year and a week")
    first, line = next(iter(used.items()))
    numbering = numbering or numbering_shown(filter(None, map(year_and_week, column)))
    if numbering is None and not re.fullmatch(r"\d{4}-?w\d\d?", fold(first)):  # ISO's spelling
        raise ReadError(
            f"line {line}: {quote(first)} could be an ISO week, from Monday, or a US CDC (MMWR) "
            f"week, from Sunday. Choose with {option('weeks', 'iso')} or {option('weeks', 'mmwr')}."
        )
    chosen = numbering or "iso"
    rule = f"does not fit the calendar of {option('weeks', chosen)}"
    starts = {text: week_start(year, week, chosen) for text, (year, week) in weeks.items()}
    assumed = f"Weeks are taken as ISO, from Monday; {option('weeks', 'mmwr')} starts on Sunday."
    times = _each(used, starts.get, rule)
    return Timeline(times, chosen, _WEEKS[chosen], assumed * (not numbering))


def _dates(used: dict[str, int], column: list[str]) -> dict[str, datetime]:
    possible = {text: found for text in column if (found := possible_dates(text))}
    remedy = f"describe the spelling, for example with {option('date_format', '%d.%m.%Y')}"
    _each(used, possible.get, f"is not a date. Correct it, or {remedy}")
    orders = [order for order in ORDERS if all(order in found for found in possible.values())]
    if not orders:
        best = max(ORDERS, key=lambda order: sum(order in found for found in possible.values()))
        odd = next(text for text, found in possible.items() if best not in found)
        place = f"line {used[odd]}: " if odd in used else ""
        raise ReadError(
            f"{place}{quote(odd)} has day, month and year in another order than the other dates. "
            f"Correct it, or give the order of the rows you keep: {option('date_format', best)}."
        )
    _refuse_half_converted(used, possible)
    regular = [o for o in orders if _is_regular({found[o] for found in possible.values()})]
    orders = regular or orders
    for text, line in used.items():
        if len({possible[text][order] for order in orders}) > 1:
            meanings = " but ".join(
                f"{possible[text][order]:%Y-%m-%d} with {option('date_format', order)}"
                for order in orders
            )
            raise ReadError(
                f"line {line}: {quote(text)} is {meanings}, and the file does not show which "
                "is meant."
            )
    return {text: possible[text][orders[0]] for text in used}


def _is_regular(dates: set[datetime]) -> bool:
    """Daily or weekly across the end of a month, which a wrong order of fields never is."""
    days = sorted({date.date() for date in dates})
    steps = {later - earlier for earlier, later in pairwise(days)}
    is_even = steps in ({timedelta(days=1)}, {timedelta(days=7)})
    return is_even and len(days) > 3 and len({day.month for day in days}) > 1


def _refuse_half_converted(used: dict[str, int], possible: dict[str, dict[str, datetime]]) -> None:
    """A spreadsheet in another language swaps day and month where it can and leaves the rest."""
    converted = [text for text in possible if re.match(r"\d{4}-", text)]
    left = [text for text in possible if re.match(r"\d\d?[-/.]\d", fold(text))]
    if not left or any(possible[text]["ymd"].day > 12 for text in converted):
        return
    if any({"dmy", "mdy"} <= possible[text].keys() for text in left):
        return
    for text in converted:
        if text in used and possible[text]["ymd"].day != possible[text]["ymd"].month:
            raise ReadError(
                f"line {used[text]}: {quote(text)} stands among dates like {quote(left[0])}, as "
                "when a spreadsheet has swapped day and month in some rows. Correct them or, if "
                f"they are right, confirm with {option('date_format', min(possible[left[0]]))}."
            )


def _without_zones(dates: dict[str, datetime]) -> dict[str, datetime]:
    """The clock times in the first date's zone; as written if every one is the same hour."""
    zone = next((date.tzinfo for date in dates.values() if date.tzinfo), None)
    # Daily reports stay whole days apart when the clocks change.
    same_hour = len({date.time() for date in dates.values()}) == 1
    return {
        text: (date if same_hour or not date.tzinfo else date.astimezone(zone)).replace(tzinfo=None)
        for text, date in dates.items()
    }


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
        with suppress(ValueError):
            if not math.isnan(number := float(text)):
                return number, number
        raise ReadError(f"the times are numbers, so {name} must be one too, not {bound!r}.")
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
