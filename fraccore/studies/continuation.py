"""Follows one branch of equilibria by pseudo-arclength continuation.

Allgower and Georg (2003), Introduction to Numerical Continuation Methods, chapters 2 to 9. A point
is x = (y / scales, place on the parameter's axis). States that are 0 on a branch stay out of its
equations, so it is regular where an endemic branch crosses it.
"""

import math
from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np

from .._support.arrays import Array
from ..equations.compiled import CompiledModel

_LONGEST_STEP, _SHORTEST_STEP, _MOST_STEPS = 0.025, 1e-9, 5000
_LAST_STEP = _LONGEST_STEP / 1000  # on which a state may reach 0
_FAR_STEP = 0.3  # of a state that has outgrown its scale
_MOST_CORRECTION = 0.2  # of a state
_MOST_TURN = 0.1  # radians, per step
_ITERATIONS, _CONVERGED, _RESIDUAL = 12, 1e-13, 1e-9
_ALONG = 1e-7  # the last correction of an ordinary point; it leaves about its square
_RANK = 1e-13  # relative singular value, below which a direction is free
_DIFFERENCE = 1e-7  # of the range
_LOCATED = 1e-12
_KNEE, _NEAREST = 0.03, 1e-14  # shares of the range: where the axis bends, and what stands for 0
_SMALL = 1e-12  # of a state's scale; above it, a state is found to relative precision
_UNBOUNDED = 1e14  # times the largest equilibrium that was found by search


class Axis:
    """Places on a parameter's range, from 0 to `length`.

    They are even over most of it. Near 0 they are logarithmic, since a threshold may lie at 1e-10.
    """

    def __init__(self, low: float, high: float) -> None:
        self.low, self.high, self._start = low, high, 0.0
        self._knee = _KNEE * high if 0 <= low < _KNEE * high else 0
        self._start = self.place(low if low > 0 or not self._knee else _NEAREST * high)
        self.length = self.place(high)

    def place(self, value: float) -> float:
        if not self._knee:
            return (value - self.low) / (self.high - self.low)
        return _KNEE * math.log(math.expm1(value / self._knee)) - self._start

    def value(self, place: float) -> float:
        if not self._knee:
            return self.low + place * (self.high - self.low)
        return self._knee * float(np.logaddexp(0, (place + self._start) / _KNEE))


class Equations(NamedTuple):
    """f(y, p) = 0, with the conserved totals `weights @ y` held."""

    model: CompiledModel
    parameter: int
    axis: Axis
    scales: Array
    weights: Array
    totals: Array

    def value(self, x: Array) -> float:
        return self.axis.value(float(x[-1]))

    def state(self, x: Array) -> Array:
        return x[:-1] * self.scales

    def jacobian(self, x: Array) -> Array:
        """df/dy"""
        return self.model.rhs.jacobian(0, self.state(x), self._params(x))

    def residual(self, x: Array) -> Array:
        y = self.state(x)
        rates = self.model.rhs(0, y[:, None], self._params(x))[:, 0]
        return np.concatenate([rates, self.weights @ y - self.totals])

    def linearised(self, x: Array, free: Array) -> tuple[Array, Array]:
        """The residual and its derivatives by the `free` coordinates, in rows of one size."""
        residual, moved = self.residual(x), x.copy()
        moved[-1] += (step := _DIFFERENCE if x[-1] < 0.5 else -_DIFFERENCE)
        by_states = np.vstack([self.jacobian(x), self.weights]) * self.scales
        matrix = np.column_stack([by_states, (self.residual(moved) - residual) / step])[:, free]
        sizes = np.maximum(abs(matrix).max(axis=1), 1e-300)
        return residual / sizes, matrix / sizes[:, None]

    def _params(self, x: Array) -> Array:
        params = self.model.values.copy()
        params[self.parameter] = self.value(x)
        return params


class Path:
    """The branch on which only the coordinates `free` move."""

    def __init__(self, equations: Equations, free: Array) -> None:
        self.equations, self.free, self.is_stuck = equations, free, False

    def correct(self, x: Array, normal: Array, precision: float = _CONVERGED) -> Array | None:
        """The equilibrium on the plane through x with this normal."""
        x = x.copy()
        for _ in range(_ITERATIONS):
            residual, matrix = self.equations.linearised(x, self.free)
            if not (np.isfinite(matrix).all() and np.isfinite(residual).all()):
                return None
            system = np.vstack([matrix, normal[self.free]])
            change = np.linalg.lstsq(system, np.append(residual, 0), _RANK)[0]
            x[self.free] -= change
            sizes = np.append(abs(x[:-1]), 1)
            if (abs(change) <= precision * sizes[self.free] + _CONVERGED * _SMALL).all():
                break
        return (
            x
            if abs(residual).max() < max(_RESIDUAL, 10 * precision) * max(1, abs(x).max())
            else None
        )

    def tangent(self, x: Array, previous: Array) -> Array:
        """The one nearest to `previous`."""
        _, matrix = self.equations.linearised(x, self.free)
        system = np.vstack([matrix, previous[self.free]])
        tangent = np.zeros(len(x))
        tangent[self.free] = np.linalg.lstsq(system, np.eye(len(system))[-1], _RANK)[0]
        return tangent / np.linalg.norm(tangent)

    def follow(self, start: Array, direction: Array) -> list[Array]:
        """Until it leaves the range or the non-negative states, closes, or grows without bound."""
        points, step, tangent = [start], _LONGEST_STEP / 8, self.tangent(start, direction)
        length = self.equations.axis.length
        while len(points) < _MOST_STEPS and step > _SHORTEST_STEP:
            x = points[-1]
            guess, normal = x + step * tangent, tangent
            if at_end := not 0 <= guess[-1] <= length:
                edge = length * (guess[-1] > length)
                guess, normal = x + (edge - x[-1]) / tangent[-1] * tangent, np.eye(len(x))[-1]
            new = self.correct(guess, normal, _ALONG)
            if new is None or _strays(x, guess, new, step):
                step /= 2
                continue
            if (below := new[:-1] < 0).any():
                share = (x[:-1][below] / (x - new)[:-1][below]).min()
                if step < _LAST_STEP:
                    return [*points, np.maximum(x + share * (new - x), 0)]
                step *= max(0.9 * share, 0.01)
                continue
            points.append(new)
            if at_end or not 0 <= new[-1] <= length or new.max() > _UNBOUNDED:
                return points
            if (abs(new) < np.minimum(x, _SMALL**1.5))[:-1].any():  # it only tends to 0
                return points
            if (
                len(points) > 2 * math.pi / _MOST_TURN / 4
                and distance(start, points[-2:]) < step / 10
            ):
                return [*points[:-1], start]
            tangent = self.tangent(new, tangent)
            step = min(1.5 * step, max(_LONGEST_STEP, _FAR_STEP * (new[:-1].max() - 1)))
        self.is_stuck = True
        return points

    def changes(self, a: Array, b: Array, signature: Callable[[Array], Hashable]) -> list[Array]:
        """Where the signature changes between two neighbouring points, by bisection."""
        normal = (b - a) / np.linalg.norm(b - a)

        def search(a: Array, at_a: Hashable, b: Array, at_b: Hashable) -> list[Array]:
            if at_a == at_b:
                return []
            middle = self.correct((a + b) / 2, normal)
            if middle is None or normal @ (b - a) < _LOCATED * max(1, b.max()):
                return [(a + b) / 2]
            here = signature(middle)
            return search(a, at_a, middle, here) + search(middle, here, b, at_b)

        return search(a, signature(a), b, signature(b))


def _strays(x: Array, guess: Array, new: Array, step: float) -> bool:
    """Whether a correction may have reached another branch. A small state counts by its size."""
    sizes = np.maximum(abs(x), abs(new))[:-1] + _SMALL**2
    turns = np.linalg.norm(new - guess) > _MOST_TURN * step
    vanishes = step > _LAST_STEP and (abs(new) < _MOST_CORRECTION**2 * x)[:-1].any()
    return bool(turns or vanishes or (abs(new - guess)[:-1] > _MOST_CORRECTION * sizes).any())


def distance(x: Array, points: list[Array]) -> float:
    """From the line through the points."""
    starts, chords = np.array(points[:-1]), np.diff(points, axis=0)
    shares = ((x - starts) * chords).sum(axis=1) / np.maximum((chords**2).sum(axis=1), 1e-300)
    return float(np.linalg.norm(starts + shares.clip(0, 1)[:, None] * chords - x, axis=1).min())
