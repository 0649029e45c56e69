"""The Mittag-Leffler function."""

import math
from typing import Any

import numpy as np

from ._arrays import real_array, real_number


def mittag_leffler(z: Any, alpha: float, beta: float = 1) -> Any:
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
    return (values.real if real else values)[()]
