"""The work on one chunk of members. It is all that an executor's workers receive."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._core.rhs.user import NativeFailure
from .._core.stepper import Status, Stepper
from .._support.arrays import Array
from ..errors import warn_accuracy
from ..solvers.failures import WROTE_TO_Y
from ..solvers.method import Method


class Job(NamedTuple):
    method: Method
    kept: list[int]  # the states to keep
    n_times: int

    def solve(
        self,
        rows: tuple[Array, ...],
        out: Array | None = None,
        monitor: Callable[[float], None] | None = None,
    ) -> tuple[Array, Array]:
        """The kept states (members, states, times), and the outcomes (members, 3).

        The states are computed in `out` if it is given and all are kept.
        """
        count, n = rows[1].shape
        everything = self.kept == list(range(n))
        if out is None or not everything:
            out = np.empty((count, n, self.n_times))
        outcomes = np.empty((count, 3))
        stepper, rows = self.method.stepper(), self.method.rows(*rows)
        stepper.monitor = monitor
        try:
            stepper.solve_members(*rows, out, outcomes)  # type: ignore[call-arg]
        except NativeFailure:
            _solve_singly(stepper, (*rows, out, outcomes))
        if stepper.rhs.wrote_to_y:
            warn_accuracy(WROTE_TO_Y)
        return out if everything else out[:, self.kept], outcomes


def _solve_singly(stepper: Stepper, arrays: tuple[Array, ...]) -> None:
    """So that a C function's error code fails its own member alone."""
    *_, out, outcomes = arrays
    for member in range(len(out)):
        try:
            stepper.solve_members(*(array[member : member + 1] for array in arrays))
        except NativeFailure:
            out[member], outcomes[member] = np.nan, (Status.ERROR_CODE, stepper.reached, np.nan)
