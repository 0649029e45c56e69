"""Partial sums beside the solution that they approximate."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .legends import add_legends
from .panels import curve_style

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..solvers.series.partial_sum import Series
    from ..solvers.solution import Solution

_MARGIN = 0.4  # of the solution's range, to show which way a sum leaves it


def plot_partial_sums(solution: Solution, sums: Sequence[Series]) -> Figure:
    """The solution sets the scale, since a sum that has failed grows without limit."""
    figure = solution.plot(labels=["solution"])
    times = solution.t[-1] * np.linspace(0, 1, 1000) ** 2
    curves = [partial_sum(times, rtol=None) for partial_sum in sums]
    for state, panel in enumerate(figure.axes):
        low, high = panel.get_ylim()
        for i, (partial_sum, curve) in enumerate(zip(sums, curves, strict=True), 1):
            label = f"terms 0 to {partial_sum.terms}"
            panel.plot(times, curve[state], label=label, **curve_style(i))
        panel.set_ylim(low - _MARGIN * (high - low), high + _MARGIN * (high - low))
    add_legends(figure, figure.axes)
    return figure
