"""Looking up names, and messages about those that were not found."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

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


def index_of(state: Any, names: Sequence[str]) -> int:
    """The position of a state that is given by its name or its position."""
    if hasattr(state, "__index__"):
        return range(len(names))[state]
    if str(state) not in names:
        raise KeyError(f"{state!r} is not a state. {suggestion(state, names)}")
    return names.index(str(state))


def orders_text(alpha: Iterable[float]) -> str:
    """One number if the states share it, else all of them in brackets."""
    shown = [f"{order:.10g}" for order in alpha]
    return shown[0] if len(set(shown)) == 1 else f"({listing(shown)})"
