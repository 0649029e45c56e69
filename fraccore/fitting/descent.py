"""Rough descents from many starts in step, so that the solver gets whole batches of runs.

Each takes Gauss-Newton steps in a trust region, with Coleman and Li's scaling near the bounds.
"""

from collections.abc import Callable

import numpy as np

from .._support.arrays import Array
from .gradients import rough_sensitivities
from .losses import Loss
from .predictor import Predictor

_MOST_STEPS = 80
_TOLERANCE = 1e-4  # on the relative decrease of the squared residuals
_SHORTEST_STEP = 1e-7
_TO_BOUND = 0.995  # of the way; a start that lands on a bound tends to stay there
_SAME = 0.02  # starts this close in every coordinate will end alike
_DAMPINGS = np.geomspace(1e-14, 1, 140)  # as shares of one that is sure to be enough
_NUMBERS_AT_ONCE = 10_000_000  # in the Jacobians


def descend_together(
    predict: Predictor, loss: Loss, starts: Array, report: Callable[[float], None]
) -> Array:
    """Where each of `starts` (starts, free values) ends. `report` gets the share that is done."""
    size = max(1, _NUMBERS_AT_ONCE // (len(loss.y) * starts.shape[1]))
    descents: list[_Descent] = []
    for first in range(0, len(starts), size):
        points = starts[first : first + size]
        descents += [_Descent(loss, *pair) for pair in zip(points, predict(points), strict=True)]
        active = [one for one in descents[first:] if one.cost < np.inf]
        for _ in range(_MOST_STEPS):
            if not active:
                break
            active = _advance(predict, active, descents)
            report((len(descents) - len(active)) / len(starts))
    return np.array([one.point for one in descents])


class _Descent:
    def __init__(self, loss: Loss, point: Array, mean: Array) -> None:
        self._loss, self._radius = loss, np.sqrt(len(point))
        self.point, self.cost = point, np.inf
        if not np.isnan(mean[0]):
            self._move(point, mean)

    def _move(self, point: Array, mean: Array) -> None:
        self.point, self.mean, self.has_moved = point, mean, True
        self._noise = self._loss.rough_noise(mean)
        self.cost = self._loss.cost(mean, self._noise)
        self._residuals, self._slopes = self._loss.residuals(mean, self._noise)

    def linearise(self, sensitivities: Array) -> None:
        jacobian = np.nan_to_num(self._slopes[:, None] * sensitivities, posinf=0, neginf=0)
        self._gradient, self._hessian = self._residuals @ jacobian, jacobian.T @ jacobian
        self.has_moved = False

    def propose(self, lower: Array, upper: Array) -> Array:
        below, above = lower - self.point, upper - self.point
        room = np.where(self._gradient > 0, -below, above)
        scale = np.sqrt(np.minimum(room, 1))
        hessian = self._hessian * scale * scale[:, None] + np.diag(abs(self._gradient) * (room < 1))
        if not np.isfinite(hessian).all():
            hessian = np.eye(len(room))
        curvatures, axes = np.linalg.eigh(hessian)
        slopes = (scale * self._gradient) @ axes
        dampings = _DAMPINGS[:, None] * np.sqrt(slopes @ slopes) / self._radius
        steps = np.nan_to_num(-slopes / (abs(curvatures) + dampings))
        lengths = np.sqrt((steps**2).sum(axis=1))
        chosen = np.argmax(lengths <= self._radius * (1 + 1e-9))
        self._length = lengths[chosen]
        step = (scale * (axes @ steps[chosen])).clip(_TO_BOUND * below, _TO_BOUND * above)
        self._expected = -step @ (self._gradient + self._hessian @ step / 2)
        return self.point + step

    def take(self, point: Array, mean: Array) -> bool:
        """Move there if it is better, and say whether to go on."""
        before = self._residuals @ self._residuals / 2
        gain = before - np.sum(self._loss.residuals(mean, self._noise)[0] ** 2) / 2
        as_expected = gain > abs(self._expected) / 4
        if not as_expected:
            self._radius = self._length / 4
        elif gain > 0.75 * self._expected:
            self._radius = max(self._radius, 2 * self._length)
        if gain > 0:
            self._move(point, mean)
        return self._length > _SHORTEST_STEP and not (as_expected and gain < _TOLERANCE * before)


def _advance(
    predict: Predictor, active: list[_Descent], everyone: list[_Descent]
) -> list[_Descent]:
    """One step of each. Returns those that go on."""
    if moved := [one for one in active if one.has_moved]:
        points, means = np.array([one.point for one in moved]), np.array([x.mean for x in moved])
        for one, slopes in zip(moved, rough_sensitivities(predict, points, means), strict=True):
            one.linearise(slopes)
    box = predict.unknowns.box
    trials = np.array([one.propose(box.lower, box.upper) for one in active])
    outcomes = zip(active, trials, predict(trials), strict=True)
    going = [one for one, point, mean in outcomes if one.take(point, mean)]
    points, costs = np.array([x.point for x in everyone]), np.array([x.cost for x in everyone])
    return [
        one
        for one in going
        if not (abs(points[costs < one.cost] - one.point).max(axis=1) < _SAME).any()
    ]
