"""Sensitivity indices as bars, or over time."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .legends import add_legends
from .panels import COLOURS, curve_style, panels, plain, typeset

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..studies.global_sensitivity import Sensitivity


def plot_sensitivity(result: Sensitivity, axes: Any) -> Figure:
    kinds = {
        "PRCC" if result.total is None else "first-order index": (result.indices, result.intervals)
    }
    if result.total is not None and result.total_intervals is not None:
        kinds["total index"] = result.total, result.total_intervals
    output = plain(result.output)
    if result.t is not None:
        figure, chosen = panels([f"{kind} of {output}" for kind in kinds], axes)
        for panel, (values, intervals) in zip(chosen, kinds.values(), strict=True):
            for i, name in enumerate(values):
                panel.plot(result.t, values[name], label=typeset(name), **curve_style(i))
                panel.fill_between(
                    result.t, *intervals[name], color=curve_style(i)["color"], alpha=0.15, lw=0
                )
        add_legends(figure, chosen)
        return figure
    figure, (panel,) = panels([""], axes)
    strongest = list(kinds.values())[-1][0]
    names, height = sorted(strongest, key=lambda name: abs(strongest[name])), 0.8 / len(kinds)
    for i, (kind, (values, intervals)) in enumerate(kinds.items()):
        places = np.arange(len(names)) + height * ((len(kinds) - 1) / 2 - i)
        panel.barh(places, [values[name] for name in names], height, color=COLOURS[i], label=kind)
        panel.hlines(places, *np.transpose([intervals[name] for name in names]), color="0.15", lw=1)
    panel.set_yticks(range(len(names)), map(typeset, names))
    panel.axvline(0, color="0.15", lw=0.8)
    if result.total is None:
        panel.set(xlabel=f"PRCC of {output}", xlim=(-1, 1))
    else:
        panel.set(xlabel=f"share of the variance of {output}", xlim=(None, 1))
        add_legends(figure, [panel])
    return figure
