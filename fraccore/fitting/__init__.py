"""Estimating parameters, initial values and orders from data."""

from .estimate import fit
from .forecast import Forecast
from .free import Free
from .result import Fit

__all__ = ["Fit", "Forecast", "Free", "fit"]
