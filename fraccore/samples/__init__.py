"""Fractional derivatives and integrals of sampled data."""

from ._operators import fractional_derivative, fractional_integral

__all__ = ["fractional_derivative", "fractional_integral"]
