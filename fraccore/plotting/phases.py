"""Solutions in the plane or the space of their states."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.extras import require
from .._support.groups import rows_of
from .legends import add_legends
from .panels import curve_style, panels, total_label
from .solutions import legend_texts

if TYPE_CHECKING:
    from collections.abc import Sequence

    from matplotlib.figure import Figure

    from ..solvers.solution import Solution


def plot_phase(
    solutions: Sequence[Solution], states: Sequence[str], labels: Sequence[str] | None, axes: Any
) -> Figure:
    if len(states) not in (2, 3):
        raise ValueError(f"a phase portrait takes 2 or 3 states, not {len(states)}")
    rows = [[rows_of(state, solution.names) for state in states] for solution in solutions]
    texts = legend_texts(solutions, labels)
    if len(states) == 3 and axes is None:
        figure = require("matplotlib.pyplot", "plot").figure(
            figsize=(5.4, 4.8), layout="constrained"
        )
        axes = figure.add_subplot(projection="3d")
        axes.set_box_aspect(None, zoom=0.88)  # or the third label is cut off
    figure, (panel,) = panels([""], axes)
    if (panel.name == "3d") != (len(states) == 3):
        raise ValueError("axes must have projection='3d' for three states, and only then")
    styles: dict[str, dict[str, Any]] = {}  # runs from several starts share one
    for solution, own, text in zip(solutions, rows, texts, strict=True):
        y, is_new = solution._curves()[1], text not in styles
        curves = np.array([np.atleast_2d(y[row]).sum(axis=0) for row in own])
        style = styles.setdefault(text, curve_style(len(styles)))
        panel.plot(*curves, label=text if is_new else None, **style)
        panel.plot(*curves[:, :1], "o", color=style["color"], ms=4)
    panel.margins(0.04)
    titles = [total_label(str(state), solutions[0].names) for state in states]
    panel.set(**{f"{axis}label": title for axis, title in zip("xyz", titles, strict=False)})
    add_legends(figure, [panel])
    return figure
