"""Observed expressions that hold a comparison on which the solution slides.

There the equations take a blend of both sides, which the states alone do not show.
"""

import numpy as np

from .._support.arrays import Array
from ..equations.model import Model, compiled
from ..equations.thresholds import find_thresholds
from .observations import Series

_NEAR = 1e-8  # of the states' size; well above the error of a fit's runs


class SlidingWatch:
    """`time` is one of the series' times at which some run was on such a threshold."""

    time: float | None = None

    def __init__(self, model: Model, series: Series, t0: float) -> None:
        equations = compiled(model)
        graph, nodes = equations.extend([series.key], "the observed expression")
        observed, solved = set(graph.reachable(nodes)), set(graph.reachable(equations.outputs))
        shared = [
            function
            for function, values in find_thresholds(graph, [*equations.outputs, *nodes])
            if observed & values.keys() and solved & values.keys()
        ]
        self.name, self._times, self._t0 = series.name, series.times, t0
        self._heights = equations.lower(graph, shared) if shared else None

    @property
    def is_needed(self) -> bool:
        return self._heights is not None

    def look(self, params: Array, states: Array) -> None:
        """`states` has a column for each of the series' times."""
        if self._heights is None or self.time is not None:
            return
        heights = self._heights(self._times, states, params)
        slack = sum(
            abs(self._heights(self._times, states * (1 + nudge[:, None]), params) - heights)
            for nudge in _NEAR * np.eye(len(states))
        )
        on = (abs(heights) < slack).any(axis=0) & (self._times > self._t0)
        if on.any():
            self.time = float(self._times[on][0])
