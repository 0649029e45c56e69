"""Time series from the files that agencies publish and spreadsheets save."""

from .series import read_series

__all__ = ["read_series"]
