"""The series of the homotopy perturbation, homotopy decomposition and transform methods."""

from .partial_sum import Series, series

__all__ = ["Series", "series"]
