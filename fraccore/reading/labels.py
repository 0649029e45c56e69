"""Comparing headings and labels as a person would."""

import re
import unicodedata
from collections.abc import Sequence

from .messages import ReadError

_INVISIBLE = re.compile("[\x00\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_GAP_IN_RANGE = re.compile(r"(?<=\d)[ _–-]+(?=\d)")
_IGNORED_IN_HEADINGS = re.compile(r"^#|[ _]|(?<=[^\W\d])-(?=\w)")
_MARKUP = re.compile(r"\x1b\[[\d;]*m|</?[a-z]+ ?/?>|&nbsp;")
_WHOLE_NUMBER = re.compile(r"(-?\d+)[.,]0{1,2}")


def trim(text: str) -> str:
    """The text without its outer spaces and invisible characters."""
    return text.strip() if text.isprintable() else _INVISIBLE.sub("", text).strip()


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
