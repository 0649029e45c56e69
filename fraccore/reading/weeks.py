"""Numbered weeks: ISO 8601's start on Monday, the US CDC's (MMWR) on Sunday."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

from .labels import fold

_WORD = r"(?:w|wk|week|kw|woche|semana|semaine)"
_NAMED = (
    re.compile(rf"(?P<year>\d{{4}})[-/_ ]?{_WORD}[- ]?(?P<week>\d\d?)"),
    re.compile(rf"{_WORD} ?(?P<week>\d\d?)[-/, ]+(?P<year>\d{{4}})"),
)
_BARE = re.compile(r"(?P<year>(?:1[89]|2[01])\d\d)[-/_ ]?(?P<week>\d\d)")


def year_and_week(text: str, bare: bool = False) -> tuple[int, int] | None:
    """The two numbers in '2020-W05', and in '202005' or '2020-05' if `bare`."""
    text = fold(text)
    for pattern in (*_NAMED, _BARE) if bare else _NAMED:
        if match := pattern.fullmatch(text):
            return int(match["year"]), int(match["week"])
    return None


def week_alone(text: str) -> int | None:
    """The number in 'Week 05'."""
    match = re.fullmatch(rf"{_WORD}[-_ ]?(\d\d?)", fold(text))
    return int(match[1]) if match else None


def week_holding(day: datetime, numbering: str) -> datetime:
    back = (day.weekday() + (numbering == "mmwr")) % 7
    return datetime(day.year, day.month, day.day) - timedelta(days=back)


def week_start(year: int, week: int, numbering: str) -> datetime | None:
    """The first day of the week; None if the year has no such week."""
    if not (1000 <= year <= 9000 and 1 <= week <= 53):
        return None
    start = _first_week(year, numbering) + timedelta(weeks=week - 1)
    return start if start < _first_week(year + 1, numbering) else None


def numbering_shown(weeks: Iterable[tuple[int, int]]) -> str | None:
    """The only numbering that has a week 53 in the years where the file has one."""
    years = {year for year, week in weeks if week == 53}
    possible = [name for name in ("iso", "mmwr") if all(week_start(y, 53, name) for y in years)]
    return possible[0] if len(possible) == 1 else None


def _first_week(year: int, numbering: str) -> datetime:
    # In both systems week 1 is the one that holds 4 January.
    return week_holding(datetime(year, 1, 4), numbering)
