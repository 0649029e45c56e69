"""Ensembles as fans of quantiles."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.names import orders_text
from .legends import add_legends, derivative_label
from .panels import COLOURS, chosen_states, curve_style, panels, plain, total_label

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..ensembles import Ensemble


def plot_fans(runs: Ensemble, states: Any, axes: Any) -> Figure:
    names = chosen_states(states, runs.names)
    totals = [runs[name].reshape(len(runs), -1, len(runs.t)).sum(axis=1) for name in names]
    shown = replace(runs, y=np.stack(totals, axis=1), names=tuple(names))
    quantiles = shown.quantile([0.05, 0.25, 0.5, 0.75, 0.95])
    figure, chosen = panels([total_label(name, runs.names) for name in names], axes)
    label = f"median of {runs.ok.sum()} runs"
    if runs.variable_order:
        label += rf", $\alpha$ = {plain(orders_text(runs.variable_order))}"
    if runs.derivative != "caputo":
        label += f", {derivative_label(runs.derivative)}"
    for name, panel in zip(names, chosen, strict=True):
        lowest, low, median, high, highest = quantiles[:, names.index(name)]
        panel.plot(runs.t, median, label=label, **curve_style(0))
        band = {"color": COLOURS[0], "linewidth": 0}
        panel.fill_between(runs.t, low, high, alpha=0.35, label="middle 50%", **band)
        panel.fill_between(runs.t, lowest, highest, alpha=0.15, label="middle 90%", **band)
    add_legends(figure, chosen)
    return figure
