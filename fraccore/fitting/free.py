"""`Free`: the mark of a value to estimate."""

import math
from dataclasses import dataclass

from .._support.arrays import real_number


@dataclass(frozen=True)
class Free:
    """A value for `fit` to estimate. Each place that holds a `Free` is a value of its own.

    Parameters
    ----------
    low, high : float
        The bounds. They may span decades, include 0 or be infinite. Those of an order lie in
        [0.01, 10].
    start : float, optional
        One of the points from which the search sets out. Without it, a parameter starts from its
        value in the model and an initial value from the data, if the bounds allow.
    """

    low: float
    high: float
    start: float | None = None

    def __post_init__(self) -> None:
        low, high = real_number("low", self.low), real_number("high", self.high)
        if not low < high:
            raise ValueError(
                f"Free needs low < high, not {low:g} and {high:g}; a fixed value is a plain number"
            )
        start = None if self.start is None else real_number("start", self.start)
        if start is not None and not (low <= start <= high and math.isfinite(start)):
            raise ValueError(f"start must be finite and from {low:g} to {high:g}, not {start:g}")
        self.__dict__.update(low=low, high=high, start=start)
