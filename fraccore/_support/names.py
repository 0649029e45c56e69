"""Looking up names, and messages about those that were not found."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

_MOST_LISTED = 12
_LEAST_LIKENESS = 0.8  # one wrong letter in five
_SHORT = 4  # letters; adding or changing one often makes another word, as in cosh or zeta


def listing(names: Iterable[str]) -> str:
    """The names separated by commas, cut short if there are many."""
    shown = [str(name) for name in islice(names, _MOST_LISTED + 1)]
    return ", ".join(shown[:_MOST_LISTED]) + (", ..." if len(shown) > _MOST_LISTED else "")


def suggestion(name: object, known: Iterable[str]) -> str:
    """A sentence that offers the known name that `name` likely misspells, or else lists them."""
    names = list(known)
    typed = _letters(str(name)[:100])
    nearest = max(names, key=lambda other: _likeness(typed, _letters(other)), default=None)
    if nearest is not None and _likeness(typed, _letters(nearest)) >= _LEAST_LIKENESS:
        return f"Did you mean {nearest!r}?"
    return f"Known names: {listing(names)}." if names else "There are none."


def _letters(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.casefold())


def _likeness(typed: str, known: str) -> float:
    from difflib import SequenceMatcher

    if typed == known:
        return 1
    if abs(len(typed) - len(known)) > 1 + len(known) // (2 * _SHORT):
        return 0
    for i in range(len(typed) - 1):
        before, first, second, after = typed[:i], typed[i], typed[i + 1], typed[i + 2 :]
        # Two letters swapped, or one doubled
        if known == before + (first if first == second else second + first) + after:
            return (1 + _LEAST_LIKENESS) / 2
    if len(known) < _SHORT or len(known) == _SHORT <= len(typed):
        return 0
    if len(known) <= _SHORT + 1 and typed[:1] != known[0]:
        return 0
    return SequenceMatcher(None, typed, known).ratio()


def index_of(state: Any, names: Sequence[str]) -> int:
    """The position of a state that is given by its name or its position."""
    if hasattr(state, "__index__"):
        return range(len(names))[state]
    if str(state) not in names:
        raise KeyError(f"{state!r} is not a state. {suggestion(state, names)}")
    return names.index(str(state))


def orders_text(alpha: Iterable[float | str]) -> str:
    """One number if the states share it, else all of them in brackets."""
    shown = [order if isinstance(order, str) else f"{order:.10g}" for order in alpha]
    return shown[0] if len(set(shown)) == 1 else f"({listing(shown)})"
