"""The entry point: a file in, a DataFrame of floats out."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING

from .._support.extras import require
from .._support.files import PathLike, read_limited
from .cells import Table
from .decoding import decode
from .delimited import read_delimited
from .frame import to_frame
from .messages import ReadError
from .request import Request, cell_texts, filters, names, running_totals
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
    columns: str | Sequence[str],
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
) -> pd.DataFrame:
    """Read time series from delimited text or an xlsx workbook of up to 25 MB.

    What the file leaves ambiguous is a ValueError that names the option which settles it.

    Parameters
    ----------
    path
        A local file.
    time
        The column of numbers, dates or weeks; the columns (year, week) or (year, month, day);
        or None if the dates are the headings.
    columns
        The columns to read or, with ``time=None``, the labels of the rows.
    where
        Keeps the rows with this value, or one of these values, in each named column.
    start, end
        The first and last time to keep: numbers, dates, or text like "2020-03-31" or "2020-W14".
    cumulative
        True, or the names of some columns, to turn running totals into new counts.
    decreases
        For a running total that falls: "keep", "zero" or "missing".
    duplicates
        For several rows with one time: "sum", "mean" or "last".
    missing
        Further markers of a missing value, such as -999.
    date_format
        "dmy", "mdy", "ymd", "excel", "number" or a `strptime` pattern.
    weeks
        "iso" or "mmwr".
    decimal
        "." or ",".
    sheet, encoding
        The workbook's sheet; the text's encoding.

    Returns
    -------
    pandas.DataFrame
        One float column per name, NaN where missing, sorted by the float index `t`: the file's
        numbers, or days since the first kept date. ``attrs["origin"]`` is that date and
        ``attrs["previous_t"]`` the `t` of the last row before `start`; either may be None.
    """
    require("pandas", "data")
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the path of a file, not {type(path).__name__}")
    wanted = names("columns", columns)
    request = Request(
        time=[] if time is None else names("time", time),
        columns=wanted,
        where=filters(where),
        cumulative=running_totals(cumulative, wanted),
        missing=cell_texts("missing", missing),
        date_format=date_format,
        weeks=weeks,
        decimal=decimal,
        duplicates=duplicates,
        decreases=decreases,
        sheet=sheet,
        encoding=encoding,
    )
    content = read_limited(path, SIZE_LIMIT)
    try:
        return to_frame(select(_table(content, request), request), start, end, request)
    except ReadError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from error.__cause__


def _table(content: bytes, request: Request) -> Table:
    if content.startswith(_ZIP_SIGNATURE):
        if request.encoding is not None:
            raise ReadError("this is a workbook, so encoding (--encoding) does not apply")
        return read_workbook(content, request)
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise ReadError(f"this is {kind}. Save the table as CSV or xlsx.")
    if request.sheet is not None:
        raise ReadError("this is not a workbook, so sheet (--sheet) does not apply")
    return read_delimited(decode(content, request.encoding, request.words), request)
