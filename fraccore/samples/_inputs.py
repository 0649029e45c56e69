"""Users' samples to checked arrays, and results back to the samples' form."""

import sys
from typing import Any

import numpy as np

from .._support.arrays import Array, real_array, real_number

MAX_ORDER = 2
MIN_GAP_SHARE = 1e-200  # Of the span. The modes' rates are its inverse, and must not overflow.


def checked_order(alpha: Any) -> float:
    if alpha is None:
        raise TypeError("alpha is missing. Give (values, t, alpha), or (series, alpha=...).")
    order = real_number("alpha", alpha)
    if not 0 <= order <= MAX_ORDER:
        raise ValueError(f"alpha must be from 0 to {MAX_ORDER}, not {order}")
    return order


def checked_samples(values: Any, t: Any, fewest: int) -> tuple[Array, Array]:
    """The times, and the values shaped (rows, times)."""
    array = _finite("values", values)
    times = _times(_index(values) if t is None else t)
    array, axis = (array.T, "index") if _is_pandas(values) else (array, "last axis")
    if array.shape[-1:] != times.shape:
        raise ValueError(
            f"t has {times.size} times, which must match the {axis} of values, "
            f"but values is shaped {np.shape(values)}"
        )
    if times.size < fewest:
        raise ValueError(f"this order needs at least {fewest} samples, not {times.size}")
    _check_gaps(times)
    return times, np.ascontiguousarray(array.reshape(-1, times.size))


def shaped_like(values: Any, rows: Array) -> Any:
    if not _is_pandas(values):
        return rows.reshape(np.shape(values))
    pandas = sys.modules["pandas"]
    if values.ndim == 1:
        return pandas.Series(rows[0], values.index, name=values.name)
    return pandas.DataFrame(rows.T, values.index, values.columns)


def _is_pandas(values: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(values, pandas.Series | pandas.DataFrame)


def _index(values: Any) -> Any:
    if not _is_pandas(values):
        raise TypeError("t is missing. Only a pandas Series or DataFrame brings its own times.")
    if values.index.dtype.kind in "iu" and values.index.name is None:
        raise ValueError(
            "t is missing, and an unnamed index of integers may be mere row numbers. "
            "If it holds the times, pass t=values.index."
        )
    return values.index


def _times(t: Any) -> Array:
    raw = np.asarray(t)
    if raw.ndim != 1:
        raise ValueError(f"t must be one-dimensional, with a time per sample, not {raw.shape}")
    if raw.dtype.kind in "mM" or any(hasattr(x, "day") or hasattr(x, "days") for x in raw[:1]):
        raise TypeError(
            "t must be numbers, not dates or durations, because the result depends on the unit "
            "of time. For days, pass t=(dates - dates[0]) / np.timedelta64(1, 'D')."
        )
    times = _finite("t", t)
    if raw.dtype.kind in "iu" and (times.astype(object) != raw.astype(object)).any():
        raise ValueError("t has integers too large for floats to hold. Subtract the first time.")
    return times


def _finite(argument: str, value: Any) -> Array:
    array = real_array(argument, value)
    if isinstance(value, np.ma.MaskedArray):
        array[value.mask] = np.nan
    if not np.isfinite(array).all():
        where = np.argwhere(~np.isfinite(array))[0].tolist()
        raise ValueError(
            f"{argument}{where} is {array[tuple(where)]}. Drop or fill the samples that are "
            "missing or not finite."
        )
    return array


def _check_gaps(t: Array) -> None:
    with np.errstate(over="ignore"):
        gaps, span = np.diff(t), t[-1] - t[0]
    i = int(gaps.argmin())
    pair = f"t[{i}] = {t[i]} and t[{i + 1}] = {t[i + 1]}"
    if gaps[i] < 0:
        raise ValueError(f"t must increase, but {pair}. Sort the samples by time.")
    if gaps[i] == 0:
        raise ValueError(f"t has a repeated time: {pair}. Keep one sample, or their mean.")
    if gaps[i] / span < MIN_GAP_SHARE:
        raise ValueError(f"{pair} are closer than {MIN_GAP_SHARE:g} of the span. Drop one.")
