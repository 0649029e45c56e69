"""A forecast's median and band, after the data and the fit."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .fits import check_series_count, date_axis, fitted_curve, series_label, shown_times
from .legends import add_legends
from .panels import COLOURS, panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..fitting.forecast import Forecast


def plot_forecast(forecast: Forecast) -> Figure:
    observations, later = forecast._fit._loss.observations, forecast._later
    check_series_count(len(later.series))
    figure, axes = panels([series_label(series) for series in later.series])
    figure.set_size_inches(1.25 * figure.get_size_inches())
    for panel, past, series in zip(axes, observations.series, later.series, strict=True):
        times = shown_times(observations, past)
        panel.plot(times, past.values, "o", color="0.25", markersize=3.5, label="data")
        panel.plot(*fitted_curve(forecast._fit, past), color=COLOURS[0], label="fit")
        times = shown_times(later, series)
        low, median, high = (
            band[series.key][series.rows] for band in (forecast.low, forecast.median, forecast.high)
        )
        panel.plot(times, median, ".-", color=COLOURS[1], markersize=4, label="forecast")
        style = {"color": COLOURS[1], "alpha": 0.25, "label": f"{100 * forecast.level:g}% band"}
        if series.times[0] < series.times[-1]:
            panel.fill_between(times, low, high, linewidth=0, **style)
        else:
            panel.vlines(times, low, high, linewidth=6, **style)
        panel.margins(x=0.02)
        date_axis(panel, observations)
    add_legends(figure, axes)
    return figure
