"""Messages about names that were not found."""

from collections.abc import Iterable
from itertools import islice

_MOST_LISTED = 12


def listing(names: Iterable[str]) -> str:
    """The names separated by commas, cut short if there are many."""
    shown = [str(name) for name in islice(names, _MOST_LISTED + 1)]
    return ", ".join(shown[:_MOST_LISTED]) + (", ..." if len(shown) > _MOST_LISTED else "")


def suggestion(name: object, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to `name`, or else lists them."""
    from difflib import get_close_matches

    names = list(known)
    typed = str(name)[:100]
    same_letters = [other for other in names if other.lower() == typed.lower()]
    nearest = same_letters or get_close_matches(typed, names, n=1, cutoff=0.5)
    if nearest:
        return f"Did you mean {nearest[0]!r}?"
    return f"Known names: {listing(names)}." if names else "There are none."
