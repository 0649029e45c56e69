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

_ZIP_SIGNATURE = b"PK\x03\x04"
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

    What the file leaves ambiguous is a ValueError that names the option which settles it.

    Parameters
    ----------
    path : a local file
    time : the column of numbers, dates or weeks, or the columns (year, week) or (year, month, day)
        None if the dates are the headings.
    columns : the columns to read or, with ``time=None``, the labels of the rows
    where : keeps the rows with this value, or one of these values, in each named column
    start, end : the first and last time to keep: numbers, dates, "2020-03-31" or "2020-W14"
    cumulative : True, or the names of some columns, to turn running totals into new counts
    decreases : "keep", "zero" or "missing", for a running total that falls
    duplicates : "sum", "mean" or "last", for several rows with one time
    missing, zeros : further markers of a missing value, such as -999; markers of 0, such as "-"
    date_format : "dmy", "mdy", "ymd", "excel", "number" or a `strptime` pattern
    weeks : "iso" or "mmwr". A date then stands for the week that holds it.
    decimal, sheet, encoding : "." or ","; the workbook's sheet; the text's encoding
    dates : index the frame by dates or, for weeks, months and quarters, by periods
    count : in place of `columns`, for a line list: the name to give the number of rows per time
    undated, clock : "drop" leaves out the rows without a time; the time of day
    late : "zero" counts a group as 0 before its first row, in a sum of running totals
    percent : "points" reads 9.4% as 9.4, and "fraction" as 0.094

    Returns
    -------
    pandas.DataFrame
        One float column per name, NaN where missing, sorted by the float index `t`: the file's
        numbers, or days since the first kept date. ``attrs["origin"]`` is that date and
        ``attrs["previous_t"]`` the `t` of the last row before `start`; either may be None.
        ``attrs["notes"]`` says what was assumed or dropped, if anything was.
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
    if content.startswith(_ZIP_SIGNATURE):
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
