"""Draws of the free values in proportion to their likelihood, uniform a priori within the bounds.

The curvature at the optimum gives a first sample. Where it misleads, as on a curved ridge,
sequential Monte Carlo reweights and moves the sample by stages.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from .._support.arrays import Array
from .intervals import spread
from .predictor import Predictor
from .search import Search, rough_costs

_SCALE = 0.33  # of the logistic proposal, in 95% half-widths: a little wider than the likelihood
_LEAST_EFFECTIVE = 0.5  # the share of the sample that a reweighting must keep
_MOST_STAGES = 25
_MOVES = 4  # per stage
_ACCEPTED = 0.3  # the share of moves that the step length aims at


class Sample(NamedTuple):
    points: Array
    noises: Array  # the best at each point, (points, series)
    converged: bool


class _Proposal:
    """best + axes @ z, with each z logistic, cut off so that its coordinate stays within range."""

    def __init__(self, search: Search) -> None:
        box, self._centre = search.box, search.best.point
        self._axes = _SCALE * spread(search)
        # An infinite bound gives way to the range of the starts, or to the likelihood's own.
        reach = 30 * np.linalg.norm(self._axes, axis=1).clip(max=0.3)
        lower, upper = box.coordinates(box.sampled)
        self._lower = np.minimum(lower, self._centre - reach).clip(min=box.lower)
        self._upper = np.maximum(upper, self._centre + reach).clip(max=box.upper)

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        z = np.zeros((count, len(self._centre)))
        for i in range(z.shape[1]):
            low, high = self._shares(z, i)
            z[:, i] = np.nan_to_num(logit(low + rng.random(count) * (high - low))).clip(-40, 40)
        return (self._centre + z @ self._axes.T).clip(self._lower, self._upper)

    def log_density(self, points: Array) -> Array:
        z = np.linalg.solve(self._axes, (points - self._centre).T).T
        masses = [np.diff(self._shares(z, i), axis=0)[0] for i in range(z.shape[1])]
        densities = -abs(z) - 2 * np.log1p(np.exp(-abs(z)))
        return densities.sum(axis=1) - np.log(np.maximum(masses, 1e-300)).sum(axis=0)

    def holds(self, points: Array) -> Array:
        return np.asarray(((points >= self._lower) & (points <= self._upper)).all(axis=1))

    def _shares(self, z: Array, i: int) -> Array:
        base = self._centre[i] + z[:, :i] @ self._axes[i, :i]  # the axes are lower triangular
        return expit(np.array([self._lower[i] - base, self._upper[i] - base]) / self._axes[i, i])


def draw(search: Search, predict: Predictor, count: int, rng: np.random.Generator) -> Sample:
    """`predict` is that of `search`, or a quicker one."""
    if not len(search.best.point):
        noises = rough_costs(predict, search.loss, np.empty((1, 0)))[1]
        return Sample(np.empty((count, 0)), noises.repeat(count, axis=0), True)
    proposal = _Proposal(search)

    def assessed(points: Array) -> list[Array]:
        """With their noises, the log of the proposal, and the log of the target over it."""
        inside = proposal.holds(points)
        costs, noises = np.full(count, np.inf), np.ones((count, len(predict.observations.series)))
        costs[inside], noises[inside] = rough_costs(predict, search.loss, points[inside])
        base, prior = proposal.log_density(points), np.log(search.box.slopes(points)).sum(axis=1)
        return [points, noises, base, np.where(costs < np.inf, prior - costs - base, -np.inf)]

    state, power = assessed(proposal.sample(count, rng)), 0.0
    length = 1.7 / np.sqrt(len(search.best.point))
    for stage in range(_MOST_STAGES):
        if not np.isfinite(state[3]).any():
            break
        rise, weights = _reweighting(state[3], 1 - power)
        chosen = np.searchsorted(weights.cumsum(), (np.arange(count) + rng.random()) / count)
        state, power = [array[chosen.clip(max=count - 1)] for array in state], power + rise
        for _ in range(_MOVES if stage or power < 1 else 0):
            # The difference of two other points has the size and direction of the sample.
            points, others = state[0], rng.integers(count, size=(2, count))
            lengths = length * np.exp(0.5 * rng.standard_normal((count, 1)))
            trial = assessed(points + lengths * (points[others[0]] - points[others[1]]))
            odds = trial[2] - state[2] + power * (trial[3] - state[3])
            accepted = np.log(rng.random(count)) < odds
            for array, new in zip(state, trial, strict=True):
                array[accepted] = new[accepted]
            length *= np.exp(2 * (accepted.mean() - _ACCEPTED))
        if power > 1 - 1e-12:
            return Sample(state[0], state[1], True)
    return Sample(state[0], state[1], False)


def _reweighting(log_ratios: Array, rise: float) -> tuple[float, Array]:
    """As much of `rise` in the target's power as leaves the sample effective, and the weights."""
    usable = np.isfinite(log_ratios).sum()
    while True:
        weights = np.exp(rise * (log_ratios - log_ratios.max()))
        weights /= weights.sum()
        if 1 / (weights @ weights) >= _LEAST_EFFECTIVE * usable:
            return rise, weights
        rise *= 0.8
