"""The user's times and data, checked and brought to one form."""

import math
import reprlib
import sys
from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Array, real_array, real_number
from .._support.names import suggestion

MOST_VALUES = 100_000
MOST_SERIES = 100
NEW_CASES = ("rate", "total")


class Series(NamedTuple):
    """The usable values of one observed expression, sorted by time."""

    key: Any  # as the user gave it
    new_cases: str | None
    rows: Array  # positions in the user's t
    times: Array
    since: Array  # where each count's interval begins; `times` if these are not new cases
    values: Array
    left_out: int  # counts whose interval begins before t0

    @property
    def name(self) -> str:
        return str(self.key)


class Observations:
    """All series. `values` holds them end to end, and `parts` are their slices of it."""

    def __init__(self, t: Any, data: Any, t0: Any, new_cases: Any, period: Any) -> None:
        times = _times(t)
        self.length, first, self.t_end = len(times), float(times.min()), float(times.max())
        self.t0 = first if t0 is None else real_number("t0", t0)
        if not -math.inf < self.t0 <= first:
            raise ValueError(
                f"t0 must be finite and at most the first time, {first:g}, not {self.t0:g}"
            )
        if self.t0 == self.t_end:
            raise ValueError(f"t must hold a time after t0, but all are {self.t0:g}")
        columns = _columns(data, len(times))
        kinds = _kinds(new_cases, [str(key) for key, _ in columns])
        if period is not None and not any(kinds):
            raise ValueError("period is the time that a count of new cases covers; give new_cases")
        self.series = [
            self._series(key, kind, _values(key, column, t), times, period)
            for (key, column), kind in zip(columns, kinds, strict=True)
        ]
        self.values = np.concatenate([series.values for series in self.series])
        ends = np.cumsum([len(series.values) for series in self.series]).tolist()
        self.parts = [slice(*pair) for pair in zip([0, *ends], ends, strict=False)]

    def sizes(self, model_values: Array) -> Array:
        """For each value, the largest magnitude in its series, observed or computed."""
        sizes = np.fmax(abs(self.values), abs(model_values))
        for part in self.parts:
            sizes[part] = sizes[part].max() or 1.0
        return sizes

    def guess(self, state: str) -> float:
        """An initial value of the right size: the state's first datum, or else the largest."""
        for series in self.series:
            if series.name == state and series.values.any():
                return float(series.values[series.values != 0][0])
        return float(abs(self.values).max())

    def _series(
        self, key: Any, kind: str | None, values: Array, times: Array, period: Any
    ) -> Series:
        present = ~np.isnan(values)
        since = _interval_starts(times, present, self.t0, period) if kind else times
        rows = np.flatnonzero(present & (since >= self.t0))
        if not len(rows):
            why = "no count whose interval begins at or after t0" if present.any() else "no values"
            raise ValueError(f"the data of {str(key)!r} have {why}")
        rows = rows[np.lexsort((values[rows], times[rows]))]
        left_out = int(present.sum()) - len(rows)
        return Series(key, kind, rows, times[rows], since[rows], values[rows], left_out)


def _times(t: Any) -> Array:
    try:
        times = real_array("t", t)
    except TypeError as error:
        raise TypeError(
            f"{error}. Turn dates into days since the first, as fraccore.read_series does."
        ) from None
    if not times.size or times.size != max(times.shape, default=0):
        raise ValueError(f"t must be a list of times, not shape {times.shape}")
    if not np.isfinite(times).all():
        raise ValueError(f"t must be finite, but it holds {times[~np.isfinite(times)][0]}")
    return times.ravel()


def _columns(data: Any, length: int) -> list[tuple[Any, Any]]:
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


def _values(key: Any, column: Any, t: Any) -> Array:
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


def _kinds(new_cases: Any, names: list[str]) -> list[str | None]:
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


def _interval_starts(times: Array, present: Array, t0: float, period: Any) -> Array:
    """Where each count's interval begins; before t0 if the model cannot give that count."""
    if period is not None:
        length = real_number("period", period)
        if not 0 < length < math.inf:
            raise ValueError(f"period must be positive and finite, not {length:g}")
        starts = times - length
        return np.where(abs(starts - t0) < 1e-9 * length, t0, starts)
    distinct, positions = np.unique(times, return_inverse=True)
    lead = distinct[0] - t0
    counted = present[positions == 0].any()
    if counted and len(distinct) > 1 and lead > np.diff(distinct).max() * (1 + 1e-9):
        raise ValueError(
            f"the first count, at t = {distinct[0]:g}, comes {lead:g} after t0, which is longer "
            "than any later interval, so the time that it covers is unclear. Give period "
            "(--period), or add a time with a missing value where its interval begins."
        )
    return np.array([t0 if lead else -math.inf, *distinct[:-1]])[positions]
