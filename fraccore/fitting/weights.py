"""The user's weights, checked and put in the order of the values."""

from typing import Any

import numpy as np

from .._support.arrays import Array, real_array
from .._support.names import suggestion
from .observations import Observations


def weights_for(observations: Observations, weights: Any, t: Any = None) -> Array:
    """One for each of `observations.values`. A series that a mapping lacks has the weight 1."""
    names = [series.name for series in observations.series]
    given = dict.fromkeys(names, weights)
    if hasattr(weights, "items") and getattr(weights, "ndim", 2) == 2:
        given = {str(key): column for key, column in weights.items()}
    for name in given:
        if name not in names:
            hint = suggestion(name, names)
            raise ValueError(f"weights names {name!r}, which is not in data. {hint}")
    columns = []
    for series in observations.series:
        label = f"the weights of {series.name!r}"
        column = given.get(series.name, 1)
        if hasattr(column, "iloc") and hasattr(t, "iloc") and not column.index.equals(t.index):
            raise ValueError(f"{label} and t have different pandas indexes; align them")
        column = real_array(label, column)
        if column.shape not in ((), (observations.length,)):
            raise ValueError(
                f"{label} must be a number, or one for each of the {observations.length} times, "
                f"not shape {column.shape}"
            )
        column = np.broadcast_to(column, observations.length)[series.rows]
        if (wrong := ~((column >= 0) & (column < np.inf))).any():
            raise ValueError(
                f"{label} must be finite and not negative, but one is {column[wrong][0]:g}"
            )
        if not column.any():
            raise ValueError(f"{label} are all 0; leave the series out of data")
        columns.append(column)
    return np.concatenate(columns)
