"""The entry point: a file in, a DataFrame of floats out."""

from __future__ import annotations

import gc
import os
from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING

from .._support.extras import require
from .._support.files import PathLike, read_limited
from .cells import ReadError, Table
from .delimited import read_delimited
from .frame import to_frame
from .request import Request
from .selection import select
from .workbook import read_workbook

if TYPE_CHECKING:
    import pandas as pd

SIZE_LIMIT = 25_000_000

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an xls or password-protected workbook",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF": "a PDF document",
    b"PAR1": "a Parquet file",
}


def read_series(
    path: PathLike,
    time: str | Sequence[str] | None,
    columns: str | Sequence[str] | None = None,
    *,
    where: Mapping[str, str | float | Sequence[str | float]] | None = None,
    start: str | float | date | None = None,
    end: str | float | date | None = None,
    cumulative: bool | str | Sequence[str] = False,
    decreases: str | None = None,
    duplicates: str | None = None,
    missing: str | float | Sequence[str | float] = (),
    date_format: str | None = None,
    weeks: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    dates: bool = False,
    count: str | None = None,
    undated: str | None = None,
    late: str | None = None,
    clock: str | None = None,
    percent: str | None = None,
    zeros: str | Sequence[str] = (),
) -> pd.DataFrame:
    """Read time series from delimited text or an xlsx workbook of up to 25 MB.

    If the file can be read in two ways, a ValueError names the option that settles it.

    Parameters
    ----------
    time : str, tuple of str, or None
        The column of numbers, dates or weeks, or the columns (year, week) or (year, month, day).
        None means that the dates are the headings. ``Week 05`` then takes its year from the title.
    columns, count : str or sequence of str; str
        The columns to read or, with ``time=None``, the labels of the rows. For a line list, give
        `count` instead: a name for the number of rows per day, week or month, 0 in any gap.
    where : mapping of column to a value or a list of values, optional
        Keep only the rows that have this value, or one of these, in each named column.
    start, end : float, date or str, optional
        The first and the last time to keep, both included, such as "2020-03-31" or "2020-W14".
    cumulative, decreases : bool or names of columns; {"keep", "zero", "missing"}
        Turn running totals into new counts, and what to do where such a total falls.
    duplicates, late : {"sum", "mean", "last"}; {"zero"}
        How to combine rows with one time; "last" is the last in the file. In a sum of running
        totals, `late` counts a group as 0 before its first row.
    missing, zeros : str or float, or a sequence of them
        Further markers of a missing value, such as -999 or "<5", and markers of 0, such as "-".
    date_format : str, optional
        "dmy", "mdy", "ymd", "excel" (day numbers since 1900), "number" or a `strptime` pattern.
    weeks : {"iso", "mmwr"}, optional
        ISO weeks run from Monday, and the US CDC's from Sunday. A date stands for its week.
    decimal, sheet, encoding : str, optional
        The decimal mark ("." or ","), the workbook's sheet, and a Python codec such as "cp1250".
    dates : bool
        Index by dates or, for weeks, months, quarters and ``date_format="%Y"``, by periods.
    undated, clock : {"drop"}, optional
        Leave out the rows whose time has no digits or is marked `missing`, and the time of day.
    percent : {"points", "fraction"}, optional
        "points" reads 9.4% as 9.4, and "fraction" as 0.094, which is how a workbook stores it.

    Returns
    -------
    pandas.DataFrame
        One float column per name, NaN where missing, sorted by time. Without `dates` the index `t`
        holds the file's numbers, or days since the first kept date, which is ``attrs["origin"]``.
        ``attrs["previous_t"]`` is the `t` of the last row before `start`, and ``attrs["notes"]``
        says what was assumed or dropped.
    """
    return read(path, Request.of(**{k: v for k, v in locals().items() if k != "path"}))


def read(path: PathLike, request: Request) -> pd.DataFrame:
    require("pandas", "data")
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the path of a file, not {type(path).__name__}")
    content = read_limited(path, SIZE_LIMIT)
    collecting = gc.isenabled()
    gc.disable()  # Millions of rows hold no cycles, and searching them doubles the time.
    try:
        return to_frame(select(_table(content, request), request), request)
    except ReadError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from error.__cause__
    finally:
        if collecting:
            gc.enable()


def _table(content: bytes, request: Request) -> Table:
    if content.startswith(b"PK\x03\x04"):  # a zip archive
        if request.encoding is not None:
            raise ReadError("this is a workbook, so encoding (--encoding) does not apply")
        if request.percent == "points":
            raise ReadError("a workbook stores 5% as 0.05, so percent (--percent) must be fraction")
        return read_workbook(content, request)
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise ReadError(f"this is {kind}. Save the table as CSV or xlsx.")
    if request.sheet is not None:
        raise ReadError("this is not a workbook, so sheet (--sheet) does not apply")
    return read_delimited(content, request)
