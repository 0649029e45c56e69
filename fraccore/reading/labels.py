"""Comparing headings and labels as a person would."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from .._support.names import listing, suggestion
from .cells import ReadError

INVISIBLE = re.compile("[\x00\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_GAP_IN_RANGE = re.compile(r"(?<=\d)[ _–-]+(?=\d)")
_IGNORED_IN_HEADINGS = re.compile(r"^#|[ _]|(?<=[^\W\d])-(?=\w)")
_MARKUP = re.compile(r"\x1b\[[\d;]*m|</?[a-z]+ ?/?>|&nbsp;")
_WHOLE_NUMBER = re.compile(r"(-?\d+)[.,]0{1,2}")
_DATE_PARTS = ("year|yr|jahr|ann[ée]e|a[nñ]o", "month|monat|mois|m[eê]s", "day|tag|jour|d[ií]a")


def trim(text: str) -> str:
    """The text without its outer spaces and invisible characters."""
    return text.strip() if text.isprintable() else INVISIBLE.sub("", text).strip()


def fold(text: str) -> str:
    """The text with letter case, runs of spaces and Unicode's equivalent forms evened out."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def label_key(text: str) -> str:
    """What two spellings of one label share: 'North*' is 'north' and '12.0' is '12'."""
    folded = fold(text)
    whole = _WHOLE_NUMBER.fullmatch(folded)
    return whole[1] if whole else _MARKUP.sub("", folded).rstrip(".* ").lstrip("* ") or folded


def heading_key(text: str) -> str:
    """What two spellings of one heading share: 'In Bed' is 'in_bed', but '0-4' is not '04'."""
    return _IGNORED_IN_HEADINGS.sub("", _GAP_IN_RANGE.sub("-", fold(text)))


def date_part(heading: str) -> int:
    """0 for a heading that means the year, 1 the month, 2 the day, and -1 anything else."""
    return next((i for i, part in enumerate(_DATE_PARTS) if re.fullmatch(part, fold(heading))), -1)


def label_hint(label: str, known: Iterable[str]) -> str:
    """Offers the labels that hold this one, as 'Korea, South' holds 'Korea', before a likeness."""
    known, whole_word = list(known), re.compile(rf"\b{re.escape(fold(label))}\b")
    longer = [repr(text) for text in known if label.strip() and whole_word.search(fold(text))]
    return f"Did you mean {listing(longer)}?" if longer else suggestion(label, known)


def column_index(name: str, headings: Sequence[str]) -> int:
    """The position of `name`, known to be among the headings. The exact spelling wins."""
    found = [i for i, heading in enumerate(headings) if heading == name.strip()] or [
        i for i, heading in enumerate(headings) if heading_key(heading) == heading_key(name)
    ]
    if len(found) > 1:
        first, second = found[:2]
        raise ReadError(
            f"{name!r} could be column {first + 1} ({headings[first]!r}) or column {second + 1} "
            f"({headings[second]!r}). Give the exact spelling, or rename one of them in the file."
        )
    return found[0]
