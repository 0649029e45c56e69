"""The exception and the warning that fraccore adds to Python's own."""

from __future__ import annotations

import os
import sys
import warnings
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .solvers.solution import Solution

_PACKAGE_FOLDER = os.path.dirname(__file__) + os.sep


class SolverError(RuntimeError):
    """A run could not go on. The message gives the likely cause and a remedy.

    Attributes
    ----------
    t : float or None
        The time at which the run stopped.
    solution : Solution or None
        The part that was already computed.
    """

    def __init__(
        self, message: str, t: float | None = None, solution: Solution | None = None
    ) -> None:
        super().__init__(message)
        self.t = t
        self.solution = solution

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.t, self.solution)


class AccuracyWarning(UserWarning):
    """A result may be wrong or incomplete. The message says why."""


def warn_accuracy(message: str) -> None:
    """Emit an `AccuracyWarning` that points at the user's line, however deep the call."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AccuracyWarning, stacklevel=level)
