"""Estimating parameters, initial values and orders from data."""

from .estimate import fit
from .free import Free

__all__ = ["Free", "fit"]
