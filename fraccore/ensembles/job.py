"""The work on one chunk of members. It is all that an executor's workers receive."""

import copy
from collections.abc import Callable, Iterator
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
        if self.method.assembly is None or not self.method.assembly.expansion.chains.columns:
            _solve(self.method, rows, out, outcomes, monitor)
        else:
            for method, chosen in _by_whole_order(self.method, rows[3]):
                results = out[chosen], outcomes[chosen]
                _solve(method, tuple(array[chosen] for array in rows), *results, monitor)
                out[chosen], outcomes[chosen] = results
        return out if everything else out[:, self.kept], outcomes


def _by_whole_order(method: Method, alpha: Array) -> Iterator[tuple[Method, Array]]:
    """The helper states depend on the orders rounded up. Each member gets those of `solve`."""
    whole, problem = np.ceil(alpha), method.problem
    for orders in np.unique(whole, axis=0):
        other, slopes = copy.copy(method), len(orders) * max(1, int(orders.max()) - 1)
        other.problem = problem._replace(alpha=orders, dy0=problem.dy0[:slopes])
        yield other, (whole == orders).all(axis=1)


def _solve(
    method: Method,
    rows: tuple[Array, ...],
    out: Array,
    outcomes: Array,
    monitor: Callable[[float], None] | None,
) -> None:
    params, y0, dy0, alpha = rows
    dy0 = np.ascontiguousarray(dy0[:, : len(method.problem.dy0)])
    stepper, rows = method.stepper(), method.rows(params, y0, dy0, alpha)
    stepper.monitor = monitor
    try:
        stepper.solve_members(*rows, out, outcomes)  # type: ignore[call-arg]
    except NativeFailure:
        _solve_singly(stepper, (*rows, out, outcomes))
    if stepper.rhs.wrote_to_y:
        warn_accuracy(WROTE_TO_Y)


def _solve_singly(stepper: Stepper, arrays: tuple[Array, ...]) -> None:
    """So that a C function's error code fails its own member alone."""
    *_, out, outcomes = arrays
    for member in range(len(out)):
        try:
            stepper.solve_members(*(array[member : member + 1] for array in arrays))
        except NativeFailure:
            out[member], outcomes[member] = np.nan, (Status.ERROR_CODE, stepper.reached, np.nan)
