"""Solutions against time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.extras import require
from .._support.groups import labels_in, rows_in, rows_of
from .legends import add_legends, derivative_label
from .panels import chosen_states, curve_style, panels, plain, total_label, typeset

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..solvers.solution import Solution

_MOST_GROUPS = 20  # with more, or beside other curves, a panel shows their total


def plot_solutions(
    solutions: Sequence[Solution], states: Any, labels: Sequence[str] | None, axes: Any
) -> Figure:
    texts = legend_texts(solutions, labels)
    names = chosen_states(states, solutions[0].names)
    for solution in solutions:
        if missing := [name for name in names if name not in solution]:
            raise ValueError(
                f"{solution!r} has no state {missing[0]!r}; choose shared ones with states=[...]"
            )
    together = axes is not None and np.size(axes) == 1 and len(names) > 1
    known = solutions[0].names
    groups = labels_in(known)
    apart = len(solutions) == 1 and not together and labels is None and len(groups) <= _MOST_GROUPS
    titles = [typeset(name) if apart else total_label(name, known) for name in names]
    figure, chosen = panels([""] if together else titles, axes)
    for solution, label in zip(solutions, texts, strict=True):
        t, y = solution._curves()
        for position, name in enumerate(names):
            panel = chosen[0 if together else position]
            curves = np.atleast_2d(y[rows_of(name, solution.names)])
            if apart and name in rows_in(known):
                colours = require("matplotlib", "plot").colormaps["viridis"]
                for i, (curve, group) in enumerate(zip(curves, groups, strict=True)):
                    panel.plot(t, curve, label=plain(group), color=colours(i / len(groups)))
            else:
                text = f"{titles[position]}, {label}" if together else label
                panel.plot(t, curves.sum(axis=0), label=text, **curve_style(len(panel.lines)))
    add_legends(figure, chosen)
    return figure


def legend_texts(solutions: Sequence[Solution], labels: Any) -> list[str]:
    if labels is not None:
        several = np.iterable(labels) and not isinstance(labels, str)
        texts = [str(label) for label in labels] if several else [str(labels)]
        if len(texts) != len(solutions):
            raise ValueError(f"labels must hold {len(solutions)} texts, one per solution")
        return texts
    several_methods = len({solution.method for solution in solutions}) > 1
    other_derivatives = any(solution.derivative != "caputo" for solution in solutions)
    return [
        rf"$\alpha$ = {plain(solution._orders())}"
        + f", {derivative_label(solution.derivative)}" * other_derivatives
        + f", {plain(solution.method)}" * several_methods
        if solution.method
        else "from a table"
        for solution in solutions
    ]
