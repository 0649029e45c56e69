"""Branches of equilibria, with their special points."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.groups import rows_of
from ..analysis import reproduction_number
from .legends import add_legends
from .panels import COLOURS, chosen_states, panels, total_label, typeset

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..studies.branches import Branch
    from ..studies.diagram import Bifurcation

_STYLES = {True: ("stable", "-", COLOURS[0]), False: ("unstable", "--", COLOURS[1])}
_MARGIN = 0.003  # of the range
_MARKERS = {"transcritical": "o", "fold": "s", "hopf": "^"}


def plot_bifurcation(diagram: Bifurcation, states: Any, against_r0: bool, axes: Any) -> Figure:
    known = diagram._model.states
    names = chosen_states(diagram._infected or None if states is None else states, known)
    r0 = reproduction_number(diagram._model, **diagram._of_r0) if against_r0 else None

    def across(values: Any) -> Any:
        return values if r0 is None else r0.at(**{diagram.parameter: values})

    figure, chosen = panels([total_label(name, known) for name in names], axes)
    branches = _shown(diagram)
    places = [across(branch.values) for branch in branches]
    for panel, name in zip(chosen, names, strict=True):
        rows, seen = rows_of(name, known), set()
        for branch, x in zip(branches, places, strict=True):
            y = np.atleast_2d(branch.y[rows]).sum(axis=0)
            starts = np.flatnonzero(np.diff(branch.stable, prepend=not branch.stable[0]))
            for start, stop in zip(starts, [*starts[1:], len(x)], strict=True):
                label, dashes, colour = _STYLES[bool(branch.stable[start])]
                piece = slice(start, stop + 1)
                panel.plot(
                    x[piece], y[piece], dashes, color=colour, label=None if label in seen else label
                )
                seen.add(label)
        for point in diagram.points:
            panel.plot(
                across(point.value),
                point.y[rows].sum(),
                _MARKERS[point.kind],
                color="k",
                ms=5,
                label=None if point.kind in seen else point.kind.replace("hopf", "Hopf"),
            )
            seen.add(point.kind)
        panel.set_xlabel("$R_0$" if against_r0 else typeset(diagram.parameter))
    add_legends(figure, chosen)
    return figure


def _shown(diagram: Bifurcation) -> list[Branch]:
    """Without the values next to 0, where a state may grow without bound, unless they matter."""
    highest = max((branch.values.max() for branch in diagram.branches), default=0)
    least = min([_MARGIN * highest, *(point.value / 2 for point in diagram.points)])
    kept = [(b, (b.values >= least) | (b.values.min() < 0)) for b in diagram.branches]
    return [
        replace(b, values=b.values[k], y=b.y[:, k], stable=b.stable[k]) for b, k in kept if k.any()
    ]
