"""Sums of real powers of t, and the arithmetic on them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import poch

from ..._support.arrays import Array

SAME_EXPONENT = 1e-13  # relative: the rounding of a sum of orders, with room to spare


class Powers(NamedTuple):
    """The sum of coefficients[i] * t**exponents[i]."""

    exponents: Array
    coefficients: Array

    def scaled(self, factor: float) -> Powers:
        return Powers(self.exponents, factor * self.coefficients)

    def times(self, other: Powers, factor: float = 1) -> Powers:
        """The product. Equal exponents stay apart until `total` merges them."""
        return Powers(
            (self.exponents[:, None] + other.exponents).ravel(),
            (factor * self.coefficients[:, None] * other.coefficients).ravel(),
        )

    def integral(self, order: float) -> Powers:
        """J^a t^p = Gamma(p + 1) / Gamma(p + 1 + a) t^(p + a)"""
        return Powers(self.exponents + order, self.coefficients / poch(self.exponents + 1, order))

    def at(self, times: Array) -> Array:
        values = np.zeros(times.shape)
        for exponent, coefficient in zip(
            self.exponents[::-1], self.coefficients[::-1], strict=True
        ):
            values += coefficient * times**exponent
        return values


ZERO = Powers(np.empty(0), np.empty(0))


def power(exponent: float, coefficient: float = 1) -> Powers:
    return (
        Powers(np.array([exponent], float), np.array([coefficient], float)) if coefficient else ZERO
    )


def total(parts: Iterable[Powers]) -> Powers:
    """The sum, with rising exponents, each of them once, and no zero coefficient."""
    exponents, coefficients = map(np.concatenate, zip(ZERO, *parts, strict=True))
    if not len(exponents):
        return ZERO
    rising = np.argsort(exponents, kind="stable")
    exponents = exponents[rising]
    firsts = np.flatnonzero(np.diff(exponents, prepend=-1) > SAME_EXPONENT * exponents)
    sums = np.add.reduceat(coefficients[rising], firsts)
    return Powers(exponents[firsts][sums != 0], sums[sums != 0])
