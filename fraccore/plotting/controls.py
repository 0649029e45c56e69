"""Optimal controls, and the states with and without them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.groups import rows_of
from .legends import add_legends
from .panels import chosen_states, curve_style, panels, total_label, typeset

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..studies.control import OptimalControl


def plot_control(result: OptimalControl, states: Any, axes: Any) -> Figure:
    known = result.solution.names
    names = chosen_states(states, known)
    labels = [total_label(name, known) for name in names]
    labels += [f"control {typeset(name)}" for name in result.controls]
    figure, chosen = panels(labels, axes)
    runs = {"with control": result.solution, "without": result.uncontrolled}
    for i, (label, solution) in enumerate(runs.items()):
        if solution is not None:
            t, y = solution._curves()
            for panel, name in zip(chosen, names, strict=False):
                total = np.atleast_2d(y[rows_of(name, known)]).sum(axis=0)
                panel.plot(t, total, label=label, **curve_style(i))
    for panel, control in zip(chosen[len(names) :], result.controls.values(), strict=True):
        panel.plot(control.t, control.values, **curve_style(0))
    add_legends(figure, chosen)
    return figure
