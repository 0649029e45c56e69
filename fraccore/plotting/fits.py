"""Data, fitted curves and residuals."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from .._support.arrays import Array
from .._support.extras import require
from ..equations.model import compiled
from .legends import add_legends
from .panels import COLOURS, MOST_PANELS, curve_style, panels, plain, typeset

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..fitting.observations import Observations, Series
    from ..fitting.result import Fit


def check_series_count(count: int) -> None:
    if 2 * count > MOST_PANELS:
        raise ValueError(f"a figure takes up to {MOST_PANELS // 2} series, not {count}")


def plot_fit(fit: Fit) -> Figure:
    observations = fit._loss.observations
    count = len(observations.series)
    check_series_count(count)
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    figure = require("matplotlib.pyplot", "plot").figure(
        figsize=(max(4.2 * columns, 6), 4.2 * rows + 0.4), layout="constrained"
    )
    grid = figure.add_gridspec(2 * rows, columns, height_ratios=[3, 1] * rows)
    for index, series in enumerate(observations.series):
        row, column = divmod(index, columns)
        top = figure.add_subplot(grid[2 * row, column])
        bottom = figure.add_subplot(grid[2 * row + 1, column], sharex=top)
        panels([series_label(series), "standardised\nresidual"], [top, bottom])
        times = shown_times(observations, series)
        top.plot(times, series.values, "o", color="0.25", markersize=3.5, label="data")
        for position, shown in enumerate(filter(None, (fit, fit.order_one))):
            text = "no memory" if position else f"fit, α = {plain(shown._orders(3))}"
            text += f", {plain(str(shown.derivative))}" * (shown.derivative != "caputo")
            top.plot(*fitted_curve(shown, series), label=text, **curve_style(position))
        residuals = fit._residuals[observations.parts[index]]
        bottom.axhline(0, color="0.25", linewidth=0.8)
        bottom.plot(times, residuals, "o", color=COLOURS[0], markersize=3)
        bottom.margins(y=0.15)
        date_axis(bottom, observations)
        top.set_xlabel("")
        top.tick_params(labelbottom=False)
        for panel in (top, bottom):
            panel.spines[["top", "right"]].set_visible(False)
            panel.grid(alpha=0.25, linewidth=0.6)
    figure.align_ylabels()
    add_legends(figure, figure.axes)
    return figure


def series_label(series: Series) -> str:
    prefix = {None: "", "rate": "new cases at the rate\n", "total": "increase in "}
    return plain(series.column) or prefix[series.new_cases] + typeset(series.name)


def shown_times(observations: Observations, series: Series) -> Any:
    """With dates, a count stands in the middle of the time that it covers."""
    if observations.calendar is None:
        return series.times
    return observations.axis((series.since + series.times) / 2)


def date_axis(panel: Any, observations: Observations) -> None:
    if observations.calendar is None:
        return
    dates = require("matplotlib.dates", "plot")
    locator = dates.AutoDateLocator(minticks=3, maxticks=7)
    formatter = dates.ConciseDateFormatter(locator)
    formatter.formats[2] = formatter.zero_formats[2] = "%d %b"  # ticks that are days apart
    formatter.offset_formats[2] = "%Y"
    panel.xaxis.set(major_locator=locator, major_formatter=formatter)
    start = observations.week_start
    panel.set_xlabel(f"date (weeks start on {start})" if start else "date")


def fitted_curve(fit: Fit, series: Series) -> tuple[Any, Array]:
    observations = fit._loss.observations
    if series.new_cases:  # a count exists only for its interval
        return shown_times(observations, series), fit.fitted[series.key][series.rows]
    observed = compiled(fit.model).formulas([series.key], "the observed expression")
    times, states = fit.solution._curves()
    return observations.axis(times), observed(times, states)[0]
