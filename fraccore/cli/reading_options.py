"""The command-line flags of `read_series`."""

import argparse
from collections.abc import Sequence
from typing import Any

from .._support.files import PathLike
from ..reading.request import CHOICES, Request
from ..reading.series import read

# Flags that pass to `read_series` as typed: name -> (placeholder, help).
_PLAIN_FLAGS = {
    "start": ("TIME", "the first time to keep: a number, 2020-03-31 or 2020-W14"),
    "end": ("TIME", "the last time to keep"),
    "decreases": (None, "what to do where a running total falls"),
    "duplicates": (None, "how to combine several rows for one time"),
    "date_format": ("FORMAT", "dmy, mdy, ymd, excel, number, or a pattern such as %%Y-%%m"),
    "weeks": (None, "the numbering of weeks: ISO 8601 or the US CDC's"),
    "decimal": ("MARK", "the decimal mark: . or ,"),
    "sheet": ("NAME", "the sheet of a workbook"),
    "encoding": ("NAME", "the text's encoding, such as cp1250"),
    "count": ("NAME", "count the rows of a line list, as a column of this name"),
    "undated": (None, "leave out the rows without a time"),
    "late": (None, "count a group's running total as 0 before its first row"),
    "clock": (None, "leave out the time of day"),
    "percent": (None, "read 5%% as 5 or as 0.05"),
}


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say how to read a data file. The caller adds the file and its columns."""
    group = parser.add_argument_group("reading the data")
    layout = group.add_mutually_exclusive_group(required=True)
    layout.add_argument(
        "--time",
        nargs="+",
        metavar="COLUMN",
        help="the column of times, or the columns YEAR WEEK or YEAR MONTH DAY",
    )
    layout.add_argument(
        "--dates-as-columns",
        action="store_true",
        help="the dates are the headings, and each series is named by its row's label",
    )
    group.add_argument(
        "--where",
        action="append",
        type=_condition,
        metavar="COLUMN=VALUE",
        help="keep the rows with this value; repeat for other columns or more values",
    )
    group.add_argument(
        "--cumulative",
        nargs="*",
        action="extend",
        metavar="COLUMN",
        help="turn running totals into new counts, in these columns or in all",
    )
    group.add_argument(
        "--missing", action="append", metavar="TEXT", help="a further marker of a missing value"
    )
    group.add_argument("--zeros", action="append", metavar="TEXT", help="a marker that means 0")
    for name, (placeholder, text) in _PLAIN_FLAGS.items():
        flag = "--" + name.replace("_", "-")
        group.add_argument(flag, choices=CHOICES.get(name), metavar=placeholder, help=text)


def read_from_options(
    path: PathLike, columns: Sequence[str], options: argparse.Namespace, **for_fit: Any
) -> Any:
    """The DataFrame of `columns` in the file, read as the parsed flags say."""
    where: dict[str, list[str]] = {}
    for column, value in options.where or ():
        where.setdefault(column, []).append(value)
    if options.count and list(columns) != [options.count]:
        raise ValueError(f"with --count {options.count}, that is the only column to observe")
    request = Request.of(
        options.time,
        None if options.count else columns,
        where=where,
        cumulative=options.cumulative or options.cumulative is not None,
        missing=options.missing or (),
        zeros=options.zeros or (),
        dates=False,
        **{name: getattr(options, name) for name in _PLAIN_FLAGS},
        **for_fit,
    )
    return read(path, request)


def _condition(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not equals or not column.strip():
        raise argparse.ArgumentTypeError(f"write COLUMN=VALUE, not {text!r}")
    return column.strip(), value
