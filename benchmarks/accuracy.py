"""What "ten digits" means: the largest error over 1001 times, relative to each state's size."""

from collections.abc import Callable

import numpy as np

TIMES = 1001
TEN_DIGITS = 1e-10


def curve_error(y: np.ndarray, exact: np.ndarray) -> float:
    """Both are shaped (states, times)."""
    return float((abs(y - exact).max(axis=1) / abs(exact).max(axis=1)).max())


def loosest_rtol(curve: Callable[[float], np.ndarray], exact: np.ndarray) -> float:
    """From which on `curve(rtol)` has ten digits. Eight tolerances per decade are tried."""
    found = None
    for rtol in (10 ** np.arange(-12.5, -3, 0.125)).tolist():
        if curve_error(curve(rtol), exact) > TEN_DIGITS:
            break
        found = rtol
    if found is None:
        raise ValueError("no tolerance gives ten digits")
    return found
