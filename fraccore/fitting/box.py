"""The optimiser's coordinates, in which values of any size and range look alike."""

import math
from collections.abc import Sequence

import numpy as np

from .._support.arrays import Array
from .free import Free

_REACH = 100.0  # starts go this far beyond a value's size where its bound is infinite
LARGEST = 1e100  # stands in for an infinite bound


class Box:
    """u = asinh(x / knee) / unit: logarithmic in x above the knee, and linear through 0."""

    def __init__(self, frees: Sequence[Free], knees: Array | None = None) -> None:
        self.frees = frees
        self.low = np.array([free.low for free in frees])
        self.high = np.array([free.high for free in frees])
        self.knee = np.array([_knee(free) for free in frees]) if knees is None else knees
        self.reach = _REACH * np.maximum([_size(free) for free in frees], self.knee)
        ends = np.arcsinh(np.clip([self.low, self.high], -LARGEST, LARGEST) / self.knee)
        self._unit = np.minimum(ends[1] - ends[0], 1)
        self.lower, self.upper = ends / self._unit
        self.sampled = np.reshape(list(map(_sampled_range, frees, self.reach)), (-1, 2)).T
        given = self.coordinates([math.nan if f.start is None else f.start for f in frees])
        self.start = np.where(np.isnan(given), self.coordinates(self.sampled).mean(axis=0), given)

    def coordinates(self, values: Array | Sequence[float]) -> Array:
        return (np.arcsinh(values / self.knee) / self._unit).clip(self.lower, self.upper)

    def values(self, u: Array) -> Array:
        """The inverse of `coordinates`, exact on the bounds."""
        values = (self.knee * np.sinh(u * self._unit)).clip(self.low, self.high)
        values = np.where((u <= self.lower) & np.isfinite(self.low), self.low, values)
        return np.where((u >= self.upper) & np.isfinite(self.high), self.high, values)

    def slopes(self, u: Array) -> Array:
        """dx/du"""
        return self.knee * self._unit * np.cosh(u * self._unit)

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """Two Latin hypercubes of `count` points: one even in x, and one even in u."""
        strata = np.broadcast_to(np.arange(count)[:, None], (2, count, len(self.low)))
        shares = (rng.permuted(strata, axis=1) + rng.random(strata.shape)) / count
        (low, high), (lower, upper) = self.sampled, self.coordinates(self.sampled)
        linear = self.coordinates(low + shares[0] * (high - low))
        return np.vstack([linear, lower + shares[1] * (upper - lower)])


def _size(free: Free) -> float:
    """The best hint of the value's magnitude."""
    finite = [abs(bound) for bound in (free.low, free.high) if 0 < abs(bound) < LARGEST]
    if free.start:
        return abs(free.start)
    return max(finite) if finite and free.high - free.low < LARGEST else max([1.0, *finite])


def _knee(free: Free) -> float:
    if free.low > 0 or free.high < 0:
        return max(min(abs(free.low), abs(free.high)), 1e-12 * _size(free))
    # A value that may change sign has to cross 0 easily; a rate from 0 up may be decades smaller.
    return _size(free) * (0.1 if free.low < 0 < free.high else 1e-4)


def _sampled_range(free: Free, reach: float) -> tuple[float, float]:
    low = free.low if free.low > -LARGEST else min(free.high, 0) - reach
    return low, free.high if free.high < LARGEST else max(free.low, 0) + reach
