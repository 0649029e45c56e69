"""The user's weights, checked and put in the order of the values."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.arrays import Array, real_array
from .._support.names import suggestion

if TYPE_CHECKING:
    from .observations import Observations


def weights_for(observations: Observations, weights: Any) -> Array:
    """One for each of `observations.values`."""
    names = [series.name for series in observations.series]
    given = weights_by_time(weights, names, observations.length)
    columns = []
    for series, whole in zip(observations.series, given, strict=True):
        column = whole[series.rows]
        if (wrong := ~((column >= 0) & (column < np.inf))).any():
            raise ValueError(
                f"the weights of {series.name!r} must be finite and not negative, but one is "
                f"{column[wrong][0]:g}"
            )
        columns.append(column)
    return np.concatenate(columns)


def weights_by_time(weights: Any, names: list[str], length: int, t: Any = None) -> list[Array]:
    """For each series, one per time. A series that a mapping lacks has the weight 1."""
    given = dict.fromkeys(names, weights)
    if hasattr(weights, "items") and getattr(weights, "ndim", 2) == 2:
        given = {str(key): column for key, column in weights.items()}
    for name in given:
        if name not in names:
            hint = suggestion(name, names)
            raise ValueError(f"weights names {name!r}, which is not in data. {hint}")
    columns = []
    for name in names:
        label = f"the weights of {name!r}"
        column = given.get(name, 1)
        if hasattr(column, "iloc") and hasattr(t, "iloc") and not column.index.equals(t.index):
            raise ValueError(f"{label} and t have different pandas indexes; align them")
        column = real_array(label, column)
        if column.shape not in ((), (length,)):
            raise ValueError(
                f"{label} must be a number, or one for each of the {length} times, "
                f"not shape {column.shape}"
            )
        if not column.any():
            raise ValueError(f"{label} are all 0; leave the series out of data")
        columns.append(np.broadcast_to(column, length))
    return columns
