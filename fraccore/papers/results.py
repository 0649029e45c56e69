"""What the reproduction of a paper consists of."""

from __future__ import annotations

import csv
import io
import textwrap
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from .._support.text_tables import text_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Check(NamedTuple):
    quantity: str
    printed: str  # with the paper's digits; empty if it has no such number
    computed: float
    reason: str = ""  # for a difference, or what a number that was not printed shows

    @property
    def verdict(self) -> str:
        if not self.printed:
            return "not printed"
        last_digit = 10.0 ** int(Decimal(self.printed).as_tuple().exponent)
        error = abs(self.computed - float(self.printed))
        # A whole unit, as papers also cut digits off. A printed 0 is exact.
        return "agrees" if error <= last_digit * bool(float(self.printed)) else "differs"


class Reproduction(NamedTuple):
    checks: Sequence[Check]
    figures: Mapping[str, Callable[[], Figure]]  # by the end of the file's name


def table_text(checks: Sequence[Check]) -> str:
    """The table, with the reasons as numbered notes below it."""
    reasons = list(dict.fromkeys(check.reason for check in checks if check.reason))
    rows = [("quantity", "printed", "computed", "")]
    for check in checks:
        mark = f" [{reasons.index(check.reason) + 1}]" if check.reason else ""
        rows.append((check.quantity, check.printed, f"{check.computed:.10g}", check.verdict + mark))
    notes = (
        textwrap.fill(f"[{i}] {reason}", 100, initial_indent="  ", subsequent_indent=" " * 6)
        for i, reason in enumerate(reasons, 1)
    )
    return "\n".join([text_table(rows, "<>><", "  "), *notes])


def table_csv(checks: Mapping[str, Sequence[Check]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(("scenario", "quantity", "printed", "computed", "verdict", "reason"))
    for name, rows in checks.items():
        writer.writerows(
            (name, c.quantity, c.printed, float(c.computed), c.verdict, c.reason) for c in rows
        )
    return text.getvalue().encode()
