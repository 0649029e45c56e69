"""Many runs of one problem, on threads or through an executor."""

from .ensemble import Ensemble
from .sweep import solve_many

__all__ = ["Ensemble", "solve_many"]
