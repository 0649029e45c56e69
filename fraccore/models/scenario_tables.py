"""The tables of a scenario file: written out in it, or columns of a data file beside it."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from .._support.arrays import Array
from ..equations.tables import Table
from .toml_text import check_keys, holds_boolean

MOST_FROM_FILES = 100

_KEYS = ("t", "values", "kind", "outside")
_READING = (
    *("where", "start", "end", "cumulative", "decreases", "duplicates", "missing"),
    *("date_format", "weeks", "decimal", "sheet", "encoding"),
)


def read_tables(entries: Mapping[str, Any], folder: Path) -> dict[str, Table]:
    if sum(isinstance(e, dict) and "file" in e for e in entries.values()) > MOST_FROM_FILES:
        raise ValueError(f"at most {MOST_FROM_FILES} tables can come from data files")
    tables = {}
    for name, entry in entries.items():
        try:
            tables[name] = _table(entry, folder)
        except (ValueError, TypeError, OSError) as error:
            raise ValueError(f"in [tables.{name[:40]}]: {error}") from None
    return tables


def table_entry(table: Table) -> dict[str, Any]:
    return {key: getattr(table, key) for key in _KEYS}


def _table(entry: Any, folder: Path) -> Table:
    if not isinstance(entry, dict) or not entry.keys() >= {"t", "values"}:
        raise ValueError("give t and values: lists of numbers or, with file, names of columns")
    t, values = entry["t"], entry["values"]
    if "file" in entry:
        check_keys(entry, (*_KEYS, "file", "origin", *_READING))
        t, values = _columns(_data_file(entry["file"], folder), entry)
    elif isinstance(values, str):
        raise ValueError('values names a column, so a file is needed, as in file = "rain.csv"')
    else:
        check_keys(entry, _KEYS)
        if holds_boolean([t, values]):
            raise ValueError("t and values take no true or false")
    return Table(t, values, entry.get("kind", "linear"), outside=entry.get("outside", "error"))


def _data_file(name: Any, folder: Path) -> Path:
    """A scenario may come from anyone, so neither .. nor a link leads out of its folder."""
    if not isinstance(name, str):
        raise ValueError("file must be text in quotes")
    path = folder / name
    if not path.is_file():
        raise ValueError(f"there is no file {name[:200]!r} in {folder.resolve()}")
    if Path(name).is_absolute() or not path.resolve().is_relative_to(folder.resolve()):
        raise ValueError(
            f"file must be a relative path that stays inside the scenario's folder, not {name!r}"
        )
    return path


def _columns(path: Path, entry: dict[str, Any]) -> tuple[Array, Array]:
    from ..reading import read_series

    column, origin = entry["values"], entry.get("origin")
    if not isinstance(column, str):
        raise ValueError("with file, values is the name of one column, in quotes")
    options = {key: entry[key] for key in _READING if key in entry}
    try:
        frame = read_series(path, entry["t"], column, **options)
    except ValueError as error:
        hint = " Here such an option is a key of the table." * ("--" in str(error))
        raise ValueError(f"{error}{hint}") from None
    t, values, first = frame.index.to_numpy(), frame[column].to_numpy(), frame.attrs["origin"]
    for gap in t[np.isnan(values)]:
        when = f"t = {gap:.15g}" if first is None else f"{first + timedelta(gap):%Y-%m-%d}"
        raise ValueError(f"{path} has no value of {column!r} at {when}; fill or delete that row")
    if first is None:
        if origin is not None:
            raise ValueError(f"origin is for dates, and the times in {path} are numbers")
        return t, values
    if not isinstance(origin, date) or getattr(origin, "tzinfo", None):
        raise ValueError(
            f"the times in {path} are dates, so give the date at which t is 0, without quotes or "
            f"a time zone, as in origin = {first:%Y-%m-%d}"
        )
    return t + (first - datetime.fromisoformat(origin.isoformat())) / timedelta(1), values
