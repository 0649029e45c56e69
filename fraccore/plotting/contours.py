"""The reproduction number over two parameters."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.arrays import real_array
from .._support.extras import require
from ..errors import warn_accuracy
from .panels import COLOURS, panels, typeset

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POINTS = 80  # along each axis
_LEVELS = 12
_TAIL = 0.98  # the share of the values that the colours resolve, if the rest are far larger


def plot_contours(at: Callable[..., Any], given: Mapping[str, Any], axes: Any) -> Figure:
    values = {name: real_array(name, value) for name, value in given.items()}
    ranges = {name: value for name, value in values.items() if value.ndim}
    if len(ranges) != 2:
        raise TypeError(
            "give the ranges of two parameters, as in plot(beta=(0.1, 0.6), gamma=(0.05, 0.3)), "
            f"not of {len(ranges)}"
        )
    for name, ends in ranges.items():
        if ends.shape != (2,) or not -np.inf < ends[0] < ends[1] < np.inf:
            raise ValueError(f"{name} must be (low, high) with low < high, not {given[name]!r:.60}")
    across, up = ranges
    x, y = (np.linspace(low, high, _POINTS) for low, high in ranges.values())
    z = np.ma.masked_invalid(at(**values | {across: x, up: y[:, None]}))
    if not z.count():
        raise ValueError(f"there is no R0 anywhere in these ranges of {across} and {up}")
    if z.count() < z.size:
        warn_accuracy(f"there is no R0 at {z.size - z.count()} of {z.size} points; they are blank")
    figure, (panel,) = panels([typeset(up)], axes)
    panel.set_xlabel(typeset(across))
    panel.grid(False)
    most = np.quantile(z.compressed(), _TAIL)
    top = most if z.max() > 2 * most > 2 * z.min() else z.max()
    locator = require("matplotlib.ticker", "plot").MaxNLocator(_LEVELS)
    levels = locator.tick_values(z.min(), top)
    extend = "max" if z.max() > levels[-1] else "neither"
    filled = panel.contourf(x, y, z, levels, cmap="Blues", extend=extend)
    bar = panel.figure.colorbar(filled, ax=panel, label="$R_0$")
    if z.min() < 1 < z.max():
        line = panel.contour(x, y, z, [1], colors=COLOURS[1], linewidths=2)
        panel.clabel(line, fmt={1: "$R_0 = 1$"})
        bar.add_lines(line)
    return figure
