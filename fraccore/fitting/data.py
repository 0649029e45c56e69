"""The times and columns that the user gave to `fit`, checked and turned into floats."""

import math
import reprlib
import sys
import warnings
from typing import Any

import numpy as np

from .._support.arrays import Array, real_array
from .._support.names import suggestion

MOST_VALUES = 100_000
MOST_SERIES = 100
NEW_CASES = ("rate", "total")


def checked_times(t: Any) -> Array:
    try:
        times = real_array("t", t)
    except TypeError as error:
        raise TypeError(f"{error}. Dates, such as '2020-03-02', and periods serve too.") from None
    if not times.size or times.size != max(times.shape, default=0):
        raise ValueError(f"t must be a list of times, not shape {times.shape}")
    if not np.isfinite(times).all():
        raise ValueError(f"t must be finite, but it holds {times[~np.isfinite(times)][0]}")
    return times.ravel()


def columns_of(data: Any, length: int) -> list[tuple[Any, Any]]:
    if not hasattr(data, "items") or getattr(data, "ndim", 2) != 2:
        raise TypeError(
            "data must map each observed expression to its values, as in {'I': counts}, or be a "
            f"DataFrame with such columns, not {type(data).__name__}"
        )
    columns = list(data.items())
    if not 0 < len(columns) <= MOST_SERIES:
        raise ValueError(f"data must hold 1 to {MOST_SERIES} series, not {len(columns)}")
    if len({str(key) for key, _ in columns}) < len(columns):
        raise ValueError("data gives one expression twice; for replicates, repeat the times in t")
    if len(columns) * length > MOST_VALUES:
        raise ValueError(
            f"data has {len(columns) * length:,} values, and the limit is {MOST_VALUES:,}"
        )
    return columns


def values_of(key: Any, column: Any, t: Any) -> Array:
    """Floats, with NaN for None, pandas.NA and masked entries."""
    label = f"the data of {str(key)!r}"
    if hasattr(column, "iloc") and hasattr(t, "iloc") and not column.index.equals(t.index):
        raise ValueError(
            f"{label} and t have different pandas indexes; align them, or pass .to_numpy() to "
            "pair them by position"
        )
    cells = np.array(column, object)
    absent = getattr(sys.modules.get("pandas"), "NA", None)
    listed = [math.nan if cell is None or cell is absent else cell for cell in cells.flat]
    values = real_array(label, listed)
    if values.shape != (np.size(t),) or cells.size != max(cells.shape, default=0):
        raise ValueError(
            f"{label} must hold one value for each of the {np.size(t)} times, not shape "
            f"{cells.shape}; NaN marks a missing value"
        )
    if np.ma.isMaskedArray(column):
        values[np.ma.getmaskarray(column).ravel()] = math.nan
    if (abs(values) > 1e100).any():
        raise ValueError(f"{label} hold {np.nanmax(abs(values)):g}; NaN marks a missing value")
    return values


def kinds_of(new_cases: Any, names: list[str]) -> list[str | None]:
    given = dict.fromkeys(names, new_cases)
    if hasattr(new_cases, "items"):
        given = {str(key): kind for key, kind in new_cases.items()}
    for name, kind in given.items():
        if name not in names:
            hint = suggestion(name, names)
            raise ValueError(f"new_cases names {name!r}, which is not in data. {hint}")
        if kind is not None and not (isinstance(kind, str) and kind in NEW_CASES):
            raise ValueError(
                "new_cases must be 'rate' (the expression is integrated over each interval), "
                "'total' (its increase over each interval is taken), or a mapping of series to "
                f"these, not {reprlib.repr(kind)}"
            )
    return [given.get(name) for name in names]


def running_totals(cumulative: Any, names: list[str], kinds: list[str | None]) -> list[bool]:
    """For each series, whether its data are running totals."""
    if isinstance(cumulative, bool | np.bool_):
        cumulative = names if cumulative else []
    listed = [cumulative] if isinstance(cumulative, str) else cumulative
    if not isinstance(listed, list | tuple | set):
        raise TypeError(f"cumulative must be True, False or some series, not {cumulative!r:.60}")
    chosen = list(map(str, listed))
    for name in chosen:
        if name not in names:
            hint = suggestion(name, names)
            raise ValueError(f"cumulative names {name!r}, which is not in data. {hint}")
        if not kinds[names.index(name)]:
            raise ValueError(
                f"cumulative turns the totals of {name!r} into counts, so new_cases must say "
                "whether it is a 'rate' or a 'total'. cumulative may also list only some series."
            )
    return [name in chosen for name in names]


def increases(name: str, totals: Array, times: Array) -> tuple[Array, Array]:
    """Each total less the last known one, and the time of that one."""
    rows = np.flatnonzero(~np.isnan(totals))
    rows = rows[np.argsort(times[rows])]
    if len(rows) < 2 or not np.diff(times[rows]).all():
        raise ValueError(f"the running totals of {name!r} need two times or more, and no repeats")
    counts, since = np.full((2, len(totals)), np.nan)
    counts[rows[1:]], since[rows[1:]] = np.diff(totals[rows]), times[rows[:-1]]
    if falls := int((counts < 0).sum()):
        warnings.warn(
            f"the running total of {name!r} falls {falls} time(s), which gives negative counts. "
            "Set a wrong total to NaN, and the next count spans the gap.",
            stacklevel=2,
        )
    return counts, since
