"""The series of the homotopy perturbation, homotopy decomposition and transform methods."""

from .partial_sum import series

__all__ = ["series"]
