"""Running totals to the new counts of each interval."""

from collections.abc import Sequence
from typing import Any

from .messages import ReadError, option


def rows_around(decreases: str | None) -> tuple[int, int]:
    """How many rows before and after a range bear on the new counts inside it."""
    return (2, 1) if decreases == "missing" else (1, 0)


def new_counts(totals: Any, lines: Sequence[int], decreases: str | None) -> Any:
    """Each total less the one before it, as a pandas Series; NaN where either is unknown."""
    # A fall across a gap is still a fall.
    known = totals.dropna()
    falls = known.diff() < 0
    if decreases is None and falls.any():
        at = int(falls.argmax())
        raise ReadError(
            f"line {lines[known.index[at]]}: the running total {totals.name!r} falls from "
            f"{known.iloc[at - 1]:.15g} to {known.iloc[at]:.15g}. {option('decreases', 'keep')} "
            f"keeps the negative count, {option('decreases', 'zero')} makes it 0, and "
            f"{option('decreases', 'missing')} treats both totals as missing."
        )
    if decreases == "missing":
        # Either total may be the wrong one, so no count may rest on them.
        totals = totals.mask((totals.diff() < 0) | (totals.diff(-1) > 0))
    counts = totals.diff()
    return counts.clip(lower=0) if decreases == "zero" else counts
