"""The dates that one cell's text could mean."""

import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone

from .labels import fold
from .request import Request
from .weeks import year_and_week

ORDERS = ("dmy", "mdy", "ymd")

# English, German, French, Spanish and Portuguese.
_MONTHS = (
    "january januar jänner janvier enero janeiro",
    "february februar février febrero fevereiro",
    "march märz mrz mars marzo março",
    "april avril abril",
    "may mai mayo maio",
    "june juni juin junio junho",
    "july juli juillet julio julho",
    "august août agosto",
    "september septembre septiembre setembro",
    "october oktober octobre octubre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dezembro",
)
_CLOCK = re.compile(
    r"(?:,? |(?<=\d)t)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?"
    r" ?(z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$"
)
_FILLERS = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|(?<=\d)(?:st|nd|rd|th)\b|\b(?:of|de)\b"
)
_GAP = r"[-/., 年月日년월일]"
_FIELD = r"(\d{4}|\d\d?|[^\W\d_]{3,9})"
_FIELDS = re.compile(rf"{_GAP}*{_FIELD}{_GAP}+{_FIELD}(?:{_GAP}+{_FIELD})?{_GAP}*")
_UNSPACED = (
    re.compile(r"((?:1[89]|2[01])\d\d)(\d\d)(\d\d)"),
    re.compile(r"(\d\d?)([a-z]{3})(\d{4})"),
)
_QUARTER = re.compile(r"(\d{4})[-/ ]?q([1-4])|q([1-4])[-/ ]?(\d{4})")
_LONGEST_DATE = 60
_EXCEL_EPOCH = datetime(1899, 12, 30)
# Excel counts a 29 February 1900 that never was; from day 61 its serial numbers are regular.
_EXCEL_DAYS = (61, 2_958_465)


def possible_dates(text: str) -> dict[str, datetime]:
    """The date under each order of day, month and year that gives one.

    A spelling that leaves no doubt, such as 2020-04-03 or 3 April 2020, gives it under them all.
    """
    if len(text) > _LONGEST_DATE:
        return {}
    text = fold(text)
    if quarter := _QUARTER.fullmatch(text):
        text = f"{quarter[1] or quarter[4]}-{3 * int(quarter[2] or quarter[3]) - 2}-1"
    clock = _CLOCK.search(text)
    text = _FILLERS.sub("", text[: clock.start()] if clock else text)
    match = next(filter(None, (form.fullmatch(text) for form in (*_UNSPACED, _FIELDS))), None)
    if match is None:
        return {}
    found = {}
    for order, (year, month, day) in _arrangements([f for f in match.groups() if f]).items():
        with suppress(ValueError):
            date = datetime(_year(year), _month(month), int(day))
            found[order] = _at_clock(date, clock) if clock else date
    return found


def formatted_date(text: str, date_format: str) -> datetime | None:
    """The date under an explicit `date_format`; None if it does not fit."""
    if date_format in ORDERS:
        return possible_dates(text).get(date_format)
    try:
        if date_format != "excel":
            return datetime.strptime(text, date_format)
        days = float(text.replace(",", "."))
    except (ValueError, re.error):
        return None
    in_range = _EXCEL_DAYS[0] <= days <= _EXCEL_DAYS[1]
    return _EXCEL_EPOCH + timedelta(seconds=round(days * 86400)) if in_range else None


def period_named(text: str, date_format: str | None) -> str | None:
    """pandas' code for the month, quarter or year that a date's text names; None for a day."""
    if date_format and "%" in date_format:
        if re.search("%[dejaAuwcx]", date_format):
            return None
        return "M" if re.search("%[mbB]", date_format) else "Y"
    if _QUARTER.fullmatch(fold(text)):
        return "Q"
    match = _FIELDS.fullmatch(_FILLERS.sub("", fold(text)))
    return "M" if match and not match[3] else None


def looks_like_date(text: str, request: Request) -> bool:
    if request.date_format and formatted_date(text, request.date_format):
        return True
    return bool(possible_dates(text) or year_and_week(text, bare=request.weeks is not None))


def _arrangements(fields: list[str]) -> dict[str, tuple[str, str, str]]:
    """(year, month, day) under each order that the fields' shapes allow."""
    if len(fields) == 2:
        month, year = sorted(fields, key=str.isdigit)
        is_month = not month.isdigit() and len(year) == 4
        return dict.fromkeys(ORDERS, (year, month, "1")) if is_month else {}
    first, second, third = fields
    if not first.isdigit():
        return dict.fromkeys(ORDERS, (third, first, second))
    if len(first) == 4:
        return dict.fromkeys(ORDERS, (first, second, third))
    if not second.isdigit():
        return dict.fromkeys(ORDERS, (third, second, first))
    found = {"dmy": (third, second, first), "mdy": (third, first, second)}
    if len(third) < 4:
        found["ymd"] = (first, second, third)
    return found


def _year(text: str) -> int:
    if len(text) == 2:
        return int(text) + (1900 if int(text) >= 69 else 2000)
    if len(text) != 4:
        raise ValueError(text)
    return int(text)


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    # Unpacking raises ValueError unless exactly one month starts like this.
    (month,) = (i for i, names in enumerate(_MONTHS, 1) if f" {text}" in f" {names}")
    return month


def _at_clock(date: datetime, clock: re.Match[str]) -> datetime:
    hour, minute, seconds, half, zone = clock.groups()
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    moment = date.replace(hour=hours, minute=int(minute)) + timedelta(seconds=float(seconds or 0))
    if zone is None:
        return moment
    offset = timedelta()
    if zone[0] in "+-":
        offset = timedelta(hours=int(zone[1:3]), minutes=int(zone[3:].lstrip(":") or 0))
    return moment.replace(tzinfo=timezone(-offset if zone[0] == "-" else offset))
