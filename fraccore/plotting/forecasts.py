"""A forecast's median and band, after the data and the fit."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .fits import _curve
from .legends import add_legends
from .panels import COLOURS, MOST_PANELS, panels, typeset

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..fitting.forecast import Forecast


def plot_forecast(forecast: Forecast) -> Figure:
    raise NotImplementedError
