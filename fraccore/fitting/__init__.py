"""Estimating parameters, initial values and orders from data."""

from .estimate import fit
from .free import Free
from .result import Fit

__all__ = ["Fit", "Free", "fit"]
