"""The Mittag-Leffler function."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ._support.arrays import Array, real_array, real_number

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# Where pymittagleffler is sound. Its closed forms cancel near z = 0, overflow, and are wrong at
# order 3. Its error is absolute, which spoils small values, and it grows with beta.
_LIBRARY_ORDERS, _LIBRARY_BETAS, _LIBRARY_RADII = (0.1, 2), (0.1, 2), (0.5, 1e3)
_LIBRARY_VALUES = (1e-2, 1e100)


def mittag_leffler(z: ArrayLike, alpha: float, beta: float = 1) -> Array | float | complex:
    """The Mittag-Leffler function ``E_{alpha,beta}(z)``, the sum of z^k / Gamma(alpha k + beta).

    The solution of D^alpha y = c y with y(0) = 1 is ``mittag_leffler(c * t**alpha, alpha)``.

    Parameters
    ----------
    z : array_like
        Real or complex, of any shape.
    alpha, beta : float
        `alpha` is positive, and both are finite.

    Returns
    -------
    float, complex or array shaped like `z`
        It is real for real `z`. Values beyond the range of floats are infinite.

    References
    ----------
    Garrappa (2015), Numerical evaluation of two and three parameter Mittag-Leffler functions,
    SIAM Journal on Numerical Analysis 53, 1350-1369.
    """
    from pymittagleffler import mittag_leffler as library

    from ._support.mittag_leffler import evaluate

    alpha, beta = real_number("alpha", alpha), real_number("beta", beta)
    if not (0 < alpha < math.inf and math.isfinite(beta)):
        raise ValueError(f"alpha must be positive and beta finite, not {alpha} and {beta}")
    real = not np.iscomplexobj(z)
    shaped = np.asarray(real_array("z", z) if real else z, complex)
    points, values = shaped.ravel(), np.full(shaped.size, complex(math.nan))
    if _within(alpha, _LIBRARY_ORDERS) and _within(beta, _LIBRARY_BETAS):
        usual = _within(abs(points), _LIBRARY_RADII)
        values[usual] = library(points[usual], alpha, beta)
    if (rest := np.isfinite(points) & ~_within(abs(values), _LIBRARY_VALUES)).any():
        values[rest] = evaluate(points[rest], alpha, beta)
    values[points == math.inf] = math.inf
    values[points == -math.inf] = 0 if alpha < 2 or (alpha == 2 and beta > 1) else math.nan
    return (values.real if real else values).reshape(shaped.shape)[()]


def _within(x: Any, bounds: tuple[float, float]) -> Any:
    return (bounds[0] <= x) & (x <= bounds[1])
