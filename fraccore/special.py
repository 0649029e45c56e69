"""The Mittag-Leffler function."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ._support.arrays import Array, real_array, real_number

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_SERIES_RADIUS, _SERIES_TERMS = 0.1, 20


def mittag_leffler(z: ArrayLike, alpha: float, beta: float = 1) -> Array | float | complex:
    """E_{alpha,beta}(z), the sum of z^k / Gamma(alpha k + beta). Real for real `z`.

    The solution of D^alpha y = c y with y(0) = 1 is ``mittag_leffler(c * t**alpha, alpha)``.
    """
    from pymittagleffler import mittag_leffler as evaluate

    alpha, beta = real_number("alpha", alpha), real_number("beta", beta)
    if not (0 < alpha < math.inf and math.isfinite(beta)):
        raise ValueError(f"alpha must be positive and beta finite, not {alpha} and {beta}")
    real = not np.iscomplexobj(z)
    points = np.asarray(real_array("z", z) if real else z, complex)
    values = np.asarray(evaluate(points.ravel(), alpha, beta)).reshape(points.shape)
    # The library's closed forms, such as (exp(z) - 1)/z, cancel near 0 and are NaN there.
    if (near := abs(points) < _SERIES_RADIUS).any():
        series = [_reciprocal_gamma(alpha * k + beta) for k in reversed(range(_SERIES_TERMS))]
        values[near] = np.polyval(series, points[near])
    return (values.real if real else values)[()]


def _reciprocal_gamma(x: float) -> float:
    return 0.0 if x > 171 or (x <= 0 and x.is_integer()) else 1 / math.gamma(x)
