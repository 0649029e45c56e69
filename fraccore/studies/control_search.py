"""Minimises the cost over controls on a grid, and refines that grid until the cost settles."""

import math

import numpy as np
from scipy.optimize import minimize

from .._support.arrays import Array
from ..errors import SolverError
from .objective import Objective

_MOST_TIMES = 200
_SMALLEST_COST = 1e-12  # relative to the first; below it, a cost is as good as 0
_DIFFERENCE = 1e-6  # of a control's range
_REFINED = 0.95  # of the gain that halving every interval promises
_MOST_ITERATIONS = 300
_FAILED = 1e6  # times the cost at the start, for a trial that cannot be solved


class ControlSearch:
    """L-BFGS-B on the controls' values at the times of a grid, shaped (controls, times)."""

    def __init__(self, objective: Objective, bounds: Array, usual: Array) -> None:
        self.objective, self.low, self.high = objective, bounds[:, :1], bounds[:, 1:]
        self.usual, width = usual[:, None].clip(self.low, self.high), self.high - self.low
        self.ranges = np.where(np.isfinite(width), width, np.maximum(abs(self.usual), 1))

    def run(self, grid: Array, rtol: float) -> tuple[Array, Array, bool]:
        ends = [np.where(np.isfinite(end), end, self.usual) for end in (self.low, self.high)]
        levels = np.unique([*ends, (ends[0] + ends[1]) / 2], axis=0)
        starts = np.repeat(levels, len(grid), axis=2)
        costs = self.objective.costs(grid, starts)
        if not np.isfinite(costs).any():
            raise SolverError(f"no constant control can be solved: {self.objective.failure}")
        self.negligible = _SMALLEST_COST * abs(costs[np.isfinite(costs)]).max()
        pairs = zip(starts, costs, strict=True)
        found = [
            self.improve(grid, start, cost, rtol) for start, cost in pairs if math.isfinite(cost)
        ]
        cost, knots, _ = min(found, key=lambda result: result[0])
        while len(grid) < _MOST_TIMES:
            finer = self.refined(grid, knots)
            knots = np.array([np.interp(finer, grid, values) for values in knots])
            grid, before = finer, cost
            cost, knots, converged = self.improve(grid, knots, cost, rtol)
            if converged and before - cost <= rtol * abs(cost) + self.negligible:
                return grid, knots, True
        return grid, knots, False

    def gradient(self, grid: Array, knots: Array, moved: Array) -> tuple[float, Array]:
        """The cost, and its derivatives by the values `moved`, in units of the ranges."""
        steps = _DIFFERENCE * np.where(knots + _DIFFERENCE * self.ranges > self.high, -1, 1)
        trials, (c, k) = np.repeat(knots[None], 1 + moved.sum(), axis=0), np.nonzero(moved)
        trials[1 + np.arange(len(c)), c, k] += (steps * self.ranges)[c, k]
        costs, gradient = self.objective.costs(grid, trials), np.zeros_like(knots)
        gradient[c, k] = np.nan_to_num((costs[1:] - costs[0]) / steps[c, k])
        return float(costs[0]), gradient

    def improve(
        self, grid: Array, knots: Array, cost: float, rtol: float
    ) -> tuple[float, Array, bool]:
        # Scaled by the time that each value stands for, the problem is alike on every grid.
        roots, size = np.sqrt(_shares(grid)), abs(cost) or 1.0
        scales, everything = self.ranges / roots, np.ones(knots.shape, bool)

        def evaluate(x: Array) -> tuple[float, Array]:
            cost, gradient = self.gradient(grid, x.reshape(knots.shape) * scales, everything)
            return cost / size if math.isfinite(cost) else _FAILED, (
                gradient / roots
            ).ravel() / size

        bounds = np.column_stack([(end / scales).ravel() for end in (self.low, self.high)])
        options = {"ftol": rtol / 100, "gtol": 0, "maxiter": _MOST_ITERATIONS, "maxcor": 30}
        result = minimize(
            evaluate,
            (knots / scales).ravel(),
            jac=True,
            method="L-BFGS-B",
            bounds=bounds,
            options=options,
        )
        best = (result.x.reshape(knots.shape) * scales).clip(self.low, self.high)
        if (
            self.negligible < abs(result.fun) * size < 0.1 * size
        ):  # the tolerance was relative to a far larger cost
            return self.improve(grid, best, result.fun * size, rtol)
        return result.fun * size, best, result.nit < _MOST_ITERATIONS

    def refined(self, grid: Array, knots: Array) -> Array:
        """With the midpoints at which a move within the bounds promises most."""
        finer = np.sort(np.concatenate([grid, (grid[:-1] + grid[1:]) / 2]))
        values = np.array([np.interp(finer, grid, row) for row in knots])
        moved = np.broadcast_to(np.arange(len(finer)) % 2 == 1, values.shape)
        gradient = self.gradient(finer, values, moved)[1]
        room = np.where(gradient > 0, values - self.low, self.high - values) / self.ranges
        gains = (gradient**2 / _shares(finer) * (room > _DIFFERENCE)).sum(axis=0)[1::2]
        ranked = np.argsort(-gains)
        count = 1 + np.searchsorted(np.cumsum(gains[ranked]), _REFINED * gains.sum())
        return np.sort(np.concatenate([grid, finer[1::2][ranked[:count]]]))


def _shares(grid: Array) -> Array:
    """Of the span, for each time."""
    widths = np.diff(grid) / (grid[-1] - grid[0])
    return (np.append(widths, 0) + np.append(0, widths)) / 2
