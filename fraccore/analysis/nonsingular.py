"""The linearisation under a derivative with a nonsingular kernel, as one under Caputo's.

With y = y0 + D J y + C I^k J y, w = (I - D J) y obeys D^k w = C J (I - D J)^-1 w.
"""

import math

import numpy as np
from scipy.optimize import brentq
from scipy.sparse.csgraph import shortest_path

from .._support.arrays import Array
from ..solvers.derivatives import Nonsingular, normalizations
from .spectrum import eigenvalues

_SINGULAR = 1e-10
_ORDERS = np.linspace(1e-6, 1, 1001)


def fold(jacobian: Array, alpha: Array, derivative: Nonsingular) -> str:
    """Why there is no solution near the equilibrium, if I - s D J is singular for an s up to 1."""
    values = eigenvalues(_weights(alpha, derivative)[0][:, None] * jacobian)
    largest = values.real[abs(values.imag) <= _SINGULAR].max(initial=0)
    if largest < 1 - _SINGULAR:
        return ""
    return (
        f"a growth rate times (1 - alpha)/B is {largest:.6g}, and from 1 on the derivative "
        f"{derivative.name} has no solution nearby on the branch that solve follows"
    )


def as_caputo(jacobian: Array, alpha: Array, derivative: Nonsingular) -> tuple[Array, Array]:
    """The matrix and the orders k. There must be no `fold`."""
    d, c, k = _weights(alpha, derivative)
    matrix = c[:, None] * np.linalg.solve(np.eye(len(d)) - jacobian * d, jacobian)
    # Rounding must not link states that do not act on each other.
    return np.where(np.isfinite(shortest_path(jacobian != 0)), matrix, 0), k


def acting_values(values: Array, order: float, derivative: Nonsingular) -> Array:
    """The eigenvalues of that matrix from those of J, if all states have one order."""
    d, c, _ = _weights(np.array([order]), derivative)
    return c * values / (1 - d * values)


def critical_order(values: Array, derivative: Nonsingular) -> float:
    """The order, at most 1, below which these eigenvalues are stable; NaN if none divides so."""
    if ((values.imag == 0) & (values.real >= 0)).any():
        return 0.0

    def margin(order: float) -> float:
        d, _, k = _weights(np.array([order]), derivative)
        return abs(np.angle(1 / values - d)).min(initial=math.pi) - k[0] * math.pi / 2

    stable = np.array([margin(order) > 0 for order in _ORDERS])
    count = stable.sum()
    if not stable[:count].all():
        return math.nan
    if count in (0, len(stable)):
        return float(count > 0)
    return brentq(margin, *_ORDERS[count - 1 : count + 1], xtol=1e-14)


def _weights(alpha: Array, derivative: Nonsingular) -> tuple[Array, Array, Array]:
    b = normalizations(derivative, alpha)
    return (1 - alpha) / b, alpha / b, np.ones_like(alpha) if derivative.exponential else alpha
