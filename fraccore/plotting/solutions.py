"""Solutions against time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .legends import add_legends, derivative_label
from .panels import chosen_states, curve_style, panels, plain, typeset

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..solvers.solution import Solution


def plot_solutions(
    solutions: Sequence[Solution], states: Any, labels: Sequence[str] | None, axes: Any
) -> Figure:
    if labels is not None:
        several = np.iterable(labels) and not isinstance(labels, str)
        labels = [str(label) for label in labels] if several else [str(labels)]
    if labels is not None and len(labels) != len(solutions):
        raise ValueError(f"labels must hold {len(solutions)} texts, one per solution")
    names = chosen_states(states, solutions[0].names)
    for solution in solutions:
        if missing := [name for name in names if name not in solution]:
            raise ValueError(
                f"{solution!r} has no state {missing[0]!r}; choose shared ones with states=[...]"
            )
    together = axes is not None and np.size(axes) == 1 and len(names) > 1
    figure, chosen = panels([""] if together else [typeset(name) for name in names], axes)
    for solution, label in zip(solutions, labels or _legend_texts(solutions), strict=True):
        t, y = solution._curves()
        for position, name in enumerate(names):
            panel = chosen[0 if together else position]
            text = f"{typeset(name)}, {label}" if together else label
            panel.plot(
                t, y[solution.names.index(name)], label=text, **curve_style(len(panel.lines))
            )
    add_legends(figure, chosen)
    return figure


def _legend_texts(solutions: Sequence[Solution]) -> list[str]:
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
