"""Numbers with a decimal point or comma, and markers for missing values."""

import math
import re
from collections.abc import Collection, Iterable
from functools import cached_property

from .cells import ReadError, StoredNumber, option, quote
from .labels import fold, label_key
from .request import Request

_MISSING = frozenset(
    {"", "na", "n/a", "n.a", "n.d", "k.a", "nan", "<na>", "#n/a", "null", "none", "missing", "x"}
    | {"-", "--", "–", "—", ".", "..", "...", ":", "?", "*"}
)
_PER_CENT: dict[str | None, int] = {"points": 1, "fraction": 100}


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    western = rf"[1-9]\d{{0,2}}(?P<gap>[{thousands} '’])\d{{3}}(?:(?P=gap)\d{{3}})*"
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if thousands == "," else ""
    return re.compile(
        rf"(?P<sign>[+-]?)(?=[{decimal}]?\d)(?P<whole>{western}{indian}|\d*)"
        rf"(?:[{decimal}](?P<fraction>\d*))?(?P<exponent>e[+-]?\d+)?",
        re.ASCII,
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that makes it a number."""
    if isinstance(text, StoredNumber) or (text.isascii() and text.isdigit()):
        return dict.fromkeys(_PATTERNS, float(text))
    # Folding would turn a footnote mark, as in 12², into a digit.
    if not text.isascii() and any(c.isnumeric() and not c.isdecimal() for c in text):
        return {}
    text = fold(text).replace("−", "-")
    found = {}
    for mark, pattern in _PATTERNS.items():
        match = pattern.fullmatch(text)
        # A mantissa has no thousands separators.
        if match and not (match["exponent"] and match["gap"]):
            whole = re.sub(r"\D", "", match["whole"])
            fraction, exponent = match["fraction"] or "0", match["exponent"] or ""
            found[mark] = float(f"{match['sign']}{whole}.{fraction}{exponent}")
    return found


def looks_like_number(text: str) -> bool:
    return bool(readings(text.strip("%") if "%" in text else text))


def is_missing(text: str, request: Request) -> bool:
    key = label_key(text)
    return key in _MISSING or key in map(label_key, request.missing)


def _marks_shown(texts: Iterable[str]) -> set[str]:
    """Each decimal mark that some text can only be read with."""
    # '3.' is as likely an ordinal as a number.
    found = (readings(text) for text in texts if not text.isdigit() and not text.endswith("."))
    return {mark for marks in found if len(marks) == 1 for mark in marks}


class NumberReader:
    """Reads the cells of one series, with the decimal mark that the file shows.

    `own` is every cell of the series, kept or not; `others` yields the file's columns.
    """

    def __init__(
        self, name: str, own: Iterable[str], others: Iterable[list[str]], request: Request
    ) -> None:
        self._name, self._cells, self._others, self._request = name, own, others, request

    def __call__(self, text: str, line: int) -> float:
        if self._request.missing and is_missing(text, self._request):
            return math.nan
        if text in self._request.zeros:
            return 0.0
        found = readings(text)
        if not found and is_missing(text, self._request):
            return math.nan
        if len(found) == 2 and found["."] == found[","] and math.isfinite(found["."]):
            return found["."]
        subject = f"line {line}: {quote(text)} in {self._name!r}"
        if not found and looks_like_number(text):
            if scale := _PER_CENT.get(self._request.percent):
                return self(text.strip("%").strip(), line) / scale
            raise ReadError(
                f"{subject} is a percentage. Read 5% as 5 with {option('percent', 'points')}, or "
                f"as 0.05 with {option('percent', 'fraction')}."
            )
        if not found or not all(map(math.isfinite, found.values())):
            raise ReadError(
                f"{subject} is not a finite number. Correct it or, if it marks a missing value, "
                f"say so with {option('missing', text[:60])}."
            )
        shown = self._shown_in_series
        mark = self._request.decimal or (min(shown) if len(shown) == 1 else None)
        if mark is None and len(found) == 2:
            mark = self._mark_elsewhere(text)
        if mark is None and len(found) == 2:
            raise ReadError(
                f"{subject} is {found['.']:g} with {option('decimal', '.')} but {found[',']:g} "
                f"with {option('decimal', ',')}, and the file does not show which is meant."
            )
        if mark is not None and mark not in found:
            raise ReadError(f"{subject} is not a number with {option('decimal', mark)}.")
        return found[mark] if mark else next(iter(found.values()))

    def column(self, texts: Collection[str], lines: Iterable[int]) -> list[float]:
        marked = self._request.missing or self._request.zeros
        if not marked and all(map(str.isdecimal, texts)) and max(map(len, texts)) < 16:
            return list(map(float, texts))
        return list(map(self, texts, lines))

    @cached_property
    def _own(self) -> list[str]:
        return list(dict.fromkeys(self._cells))

    @cached_property
    def _shown_in_series(self) -> set[str]:
        return _marks_shown(self._own)

    def _mark_elsewhere(self, text: str) -> str | None:
        if self._shown_in_series or len(self._shown_elsewhere) != 1:
            return None
        (mark,) = self._shown_elsewhere
        # 987 and 1.234 may well be counts, even beside coordinates with decimal points.
        return None if mark in text and self._has_small_counts else mark

    @cached_property
    def _has_small_counts(self) -> bool:
        return any(re.fullmatch(r"[1-9]\d\d", text) for text in self._own)

    @cached_property
    def _shown_elsewhere(self) -> set[str]:
        shown: set[str] = set()
        for texts in self._others:
            # Codes and lists such as '1,2' are no evidence, so only columns of numbers count.
            if all(looks_like_number(text) or is_missing(text, self._request) for text in texts):
                shown.update(_marks_shown(texts))
        return shown
