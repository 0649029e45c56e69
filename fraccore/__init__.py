"""Fast solvers, analysis and fitting for Caputo fractional differential equations."""

from .errors import AccuracyWarning, SolverError

__version__ = "0.1.0"
__all__ = ["AccuracyWarning", "SolverError"]
