"""Minimises the cost over controls on a grid, and refines that grid until the cost settles."""

import math

import numpy as np
from scipy.optimize import minimize

from .._support.arrays import Array
from ..errors import SolverError
from .objective import Objective

_FIRST_INTERVALS, _MOST_FEATURES, _MOST_TIMES = 8, 80, 200
_CLOSEST = 1e-6  # of the span, between the times of the first grid
_MATTERS = 0.3  # the change of the cost, relative to it, by which a control's scale is known
_MOST_DECADES = 30
_SMALLEST_COST = 1e-12  # relative to the first; below it, a cost is as good as 0
_DIFFERENCE = 1e-6  # of a control's scale
_REFINED = 0.95  # of the gain that halving every interval promises
_STARTS, _MOST_ITERATIONS = 3, 300
_STRICTER = 0.01
_ENDLESS = -1e50
_FAILED = 1e6  # times the cost at the start, for a trial that cannot be solved


class ControlSearch:
    """L-BFGS-B on the controls' values at the times of a grid, shaped (controls, times)."""

    def __init__(self, objective: Objective, bounds: Array, usual: Array) -> None:
        self.objective, self.low, self.high = objective, bounds[:, :1], bounds[:, 1:]
        self.usual, self.widths = usual[:, None].clip(self.low, self.high), self.high - self.low
        self.ranges = np.where(
            np.isfinite(self.widths), self.widths, np.maximum(abs(self.usual), 1)
        )

    def first_grid(self) -> Array:
        """Even, but with the times at which the problem changes."""
        start, end = self.objective.scenario.t_span
        features = self.objective.features()
        every = -(-len(features) // _MOST_FEATURES) or 1
        grid = np.union1d(np.linspace(start, end, _FIRST_INTERVALS + 1), features[::every])
        return grid[np.diff(grid, append=np.inf) > _CLOSEST * (end - start)]

    def run(self, rtol: float) -> tuple[Array, Array, bool]:
        grid = self.first_grid()
        ends = [np.where(np.isfinite(end), end, self.usual) for end in (self.low, self.high)]
        levels = np.unique([*ends, (ends[0] + ends[1]) / 2, self.usual], axis=0)
        starts = np.repeat(levels, len(grid), axis=2)
        costs = self.objective.costs(grid, starts)
        if not np.isfinite(costs).any():
            raise SolverError(f"no constant control can be solved: {self.objective.failure}")
        sizes = abs(costs[np.isfinite(costs)])
        self.negligible = _SMALLEST_COST * min(sizes[sizes > 0], default=0)
        chosen = [i for i in np.argsort(costs)[:_STARTS] if math.isfinite(costs[i])]
        found = [self.improve(grid, starts[i], costs[i], rtol, is_new=True) for i in chosen]
        cost, knots, _ = min(found, key=lambda result: result[0])
        self.rescale(grid, knots, cost)
        while len(grid) < _MOST_TIMES:
            finer = self.refined(grid, knots)
            knots = np.array([np.interp(finer, grid, values) for values in knots])
            grid, before = finer, cost
            cost, knots, converged = self.improve(grid, knots, cost, rtol)
            if before - cost <= rtol * abs(cost):  # or the optimiser was only making slow progress
                cost, knots, converged = self.improve(grid, knots, cost, rtol * _STRICTER)
            if converged and before - cost <= rtol * abs(cost) + self.negligible:
                return grid, knots, True
        return grid, knots, False

    def rescale(self, grid: Array, knots: Array, cost: float) -> None:
        """Find for each control the shift that matters to the cost. Bounds may be far wider."""

        def change(control: int, shift: float) -> float:
            trials = np.array([knots, knots])
            trials[:, control] += [[shift], [-shift]]
            changes = abs(self.objective.costs(grid, trials.clip(self.low, self.high)) - cost)
            return float(np.nan_to_num(changes, nan=np.inf).max())

        for c, (shift, width) in enumerate(np.hstack([self.ranges, self.widths]).tolist()):
            for _ in range(_MOST_DECADES if abs(cost) > self.negligible else 0):
                if shift < width and change(c, shift) < _MATTERS * abs(cost):
                    shift = min(10 * shift, width)
                elif change(c, shift / 10) > _MATTERS * abs(cost):
                    shift /= 10
                else:
                    break
            self.ranges[c] = shift

    def gradient(self, grid: Array, knots: Array, moved: Array) -> tuple[float, Array]:
        """The cost, and its derivatives by the values `moved`, in units of the ranges."""
        steps = _DIFFERENCE * np.where(knots + _DIFFERENCE * self.ranges > self.high, -1, 1)
        trials, (c, k) = np.repeat(knots[None], 1 + moved.sum(), axis=0), np.nonzero(moved)
        trials[1 + np.arange(len(c)), c, k] += (steps * self.ranges)[c, k]
        costs, gradient = self.objective.costs(grid, trials), np.zeros_like(knots)
        gradient[c, k] = np.nan_to_num((costs[1:] - costs[0]) / steps[c, k])
        return float(costs[0]), gradient

    def improve(
        self, grid: Array, knots: Array, cost: float, rtol: float, is_new: bool = False
    ) -> tuple[float, Array, bool]:
        if is_new:
            self.rescale(grid, knots, cost)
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
        found = result.fun * size
        # The scales and the tolerance were those of a cost of quite another size.
        if abs(found) > self.negligible and not 0.1 * abs(cost) < abs(found) < 10 * abs(cost):
            if found < _ENDLESS:
                raise SolverError("the cost falls without end; give the controls finite bounds")
            return self.improve(grid, best, found, rtol, is_new=True)
        return found, best, result.nit < _MOST_ITERATIONS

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
