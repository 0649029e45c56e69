"""Plain-text tables."""

import textwrap
from collections.abc import Sequence


def text_table(rows: Sequence[Sequence[str]], align: str = "<>", indent: str = "") -> str:
    """Rows in columns. `align` has < or > per column, and its last sign goes on for the rest."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    signs = align.ljust(len(widths), align[-1])
    lines = (
        "  ".join(f"{cell:{signs[i]}{widths[i]}}" for i, cell in enumerate(row)) for row in rows
    )
    return "\n".join((indent + line).rstrip() for line in lines)


def bullets(notes: Sequence[str]) -> str:
    return "\n".join(
        textwrap.fill(note, 100, initial_indent="- ", subsequent_indent="  ") for note in notes
    )
