"""A solution as CSV: a header of `t` and the names, then a row per time."""

import csv
import io
import os
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._support.arrays import Array
from .._support.files import PathLike, atomic_write, read_text

SIZE_LIMIT = 1_000_000_000
_ROWS_AT_ONCE = 10_000
# A spreadsheet would run a name that starts like a formula, and convert one like TRUE or MAR1.
_STAYS_TEXT = re.compile(
    r"(?!(true|false)$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W?\d)[^\W\d].*",
    re.IGNORECASE | re.DOTALL,
)


def as_text_cell(name: str) -> str:
    return name if _STAYS_TEXT.fullmatch(name) else "'" + name


def write_table(path: PathLike, names: Sequence[str], t: Array, y: Array) -> None:
    header = io.StringIO()
    quoting: Any = csv.QUOTE_ALL if re.search(r"[;\s]", "".join(names)) else csv.QUOTE_MINIMAL
    csv.writer(header, lineterminator="\n", quoting=quoting).writerow(
        ["t", *map(as_text_cell, names)]
    )
    text = header.getvalue()
    with atomic_write(path) as file:
        # Without the mark, spreadsheets take the file for a legacy code page.
        file.write(text.encode("utf-8" if text.isascii() else "utf-8-sig"))
        for start in range(0, len(t), _ROWS_AT_ONCE):
            chunk = slice(start, start + _ROWS_AT_ONCE)
            rows = np.vstack([t[chunk], y[:, chunk]]).T.tolist()
            file.write("".join([",".join(map(repr, row)) + "\n" for row in rows]).encode())


def read_table(path: PathLike) -> tuple[tuple[str, ...], Array, Array]:
    """The names, the times, and the states shaped (states, times)."""
    text = read_text(path, SIZE_LIMIT)
    try:
        return _parse(text)
    except (ValueError, csv.Error) as error:
        raise ValueError(
            f"{os.fspath(path)} is not a solution saved by fraccore: {error}"
        ) from None


def _parse(text: str) -> tuple[tuple[str, ...], Array, Array]:
    text = re.sub(r"\Asep=.(?=\n)", "", text)  # Excel's note of the separator
    opening = re.match(r'[\s,;]*"?t"? *([,;\t])', text, re.IGNORECASE)
    if opening is None:
        raise ValueError("its first row must be t and the names. fraccore.read_series reads data.")
    # A spreadsheet that saves with semicolons writes decimal commas.
    mark = "," if opening[1] == ";" else "."
    if mark == ",":
        _check_one_mark(text)
    reader = csv.reader(io.StringIO(text), delimiter=opening[1], skipinitialspace=True)
    rows = filter(None, map(_without_empty_end, reader))
    names = tuple(name.strip().removeprefix("'") for name in next(rows)[1:])
    if not names:
        raise ValueError("it has no column beside t")
    if len(set(names)) < len(names) or "" in names:
        raise ValueError("each column needs a name of its own")

    def numbers(row: list[str]) -> list[float]:
        if len(row) != len(names) + 1:
            raise ValueError(f"line {reader.line_num} has {len(row)} cells, not {len(names) + 1}")
        try:
            return [float(cell.replace(mark, ".")) for cell in row]
        except ValueError as error:
            raise ValueError(f"line {reader.line_num}: {str(error)[:100]}") from None

    table = np.fromiter(map(numbers, rows), np.dtype((float, len(names) + 1)))
    if not len(table):
        raise ValueError("it has a header but no rows")
    if len(rows_at_fault := np.flatnonzero(~np.isfinite(table).all(axis=1))):
        raise ValueError(f"row {rows_at_fault[0] + 1} below the header holds NaN or infinity")
    if len(falls := np.flatnonzero(np.diff(table[:, 0]) < 0)):
        earlier, later = table[falls[0] : falls[0] + 2, 0]
        raise ValueError(f"its times must be sorted, but {later:.15g} follows {earlier:.15g}")
    return names, table[:, 0].copy(), table[:, 1:].T.copy()


def _without_empty_end(row: list[str]) -> list[str]:
    while row and not row[-1].strip():
        row.pop()
    return row


def _check_one_mark(text: str) -> None:
    """Beside decimal commas, 9.990 may be 9990; so may 9,990 beside decimal points."""
    start = text.find("\n", text.lower().index("t"))
    point, comma = text.find(".", start), text.find(",", start)
    if min(point, comma) >= 0:
        line = text.count("\n", 0, max(point, comma)) + 1
        raise ValueError(
            f"by line {line} its numbers have both points and commas; save it without "
            "thousands separators"
        )
