"""The zeros of g(s) = det(diag(s^alpha_i) - J) in a sector, counted by the argument principle.

The orders need not be rational. The path runs in z = log s: along a small arc from the real axis,
then out along the sector's edge. The lower half is its mirror image.
"""

import math
from collections.abc import Callable

import numpy as np

from .._support.arrays import Array

MOST_STATES = 100
_MOST_ENTRIES = 3e7  # of all matrices along a path
_PHASE_STEP = 0.7  # radians between neighbouring points, by a bound on the phase's slope


def zeros_in_sector(matrix: Array, alpha: Array, angle: float) -> int:
    """How many zeros have s != 0 and |arg s| < `angle`. The matrix is balanced and irreducible."""
    if len(matrix) > MOST_STATES:
        raise ValueError(
            f"with unequal orders, the test takes up to {MOST_STATES} coupled states, and this "
            f"matrix has {len(matrix)}"
        )
    singular = np.linalg.svd(matrix, compute_uv=False)
    smallest = singular[singular > 1e-15 * singular[0]][-1]
    # Outside these radii, one of diag(s^alpha) and J outweighs the other.
    outer = (math.log(4 * len(matrix) * singular[0]) / alpha).max()
    inner = (math.log(1e-6 * smallest) / alpha).min()
    radii = np.linspace(inner, outer, 200)
    # A singular J makes g vanish at 0. Start where g is more than rounding.
    usable = np.linalg.cond(_scaled(matrix, alpha, radii + 1j * angle)[0]) < 1e13
    inner = radii[np.argmax(usable)]
    turned = _phase_change(matrix, alpha, lambda x: inner + 1j * x, 0, angle)
    turned += _phase_change(matrix, alpha, lambda x: x + 1j * angle, inner, outer)
    # On the large arc g = s^sum(alpha) det(I - diag(s^-alpha) J), and the last factor is near 1.
    remainder = np.eye(len(matrix)) - np.exp(-alpha * (outer + 1j * angle))[:, None] * matrix
    back = alpha.sum() * angle + np.angle(np.linalg.det(remainder))
    return round((back - turned) / math.pi)


def _scaled(matrix: Array, alpha: Array, z: Array) -> tuple[Array, Array]:
    """diag(s^alpha) - J and its diagonal's derivative by z, with rows scaled against overflow."""
    exponents = z[:, None] * alpha
    scales = np.maximum(exponents.real, np.log(abs(matrix).max(axis=1)))
    powers = np.exp(exponents - scales)
    shifted = powers[:, :, None] * np.eye(len(matrix)) - np.exp(-scales)[:, :, None] * matrix
    return shifted, alpha * powers


def _phase_change(
    matrix: Array, alpha: Array, path: Callable[[Array], Array], start: float, end: float
) -> float:
    def sample(x: Array) -> tuple[Array, Array]:
        shifted, slopes = _scaled(matrix, alpha, path(x))
        # g'/g is the trace of this matrix. Its eigenvalues' moduli cannot cancel as their sum can.
        rates = np.linalg.eigvals(np.linalg.inv(shifted) * slopes[:, None, :])
        return np.linalg.slogdet(shifted)[0], abs(rates).sum(axis=1)

    x = np.linspace(start, end, 9)
    phases, speeds = sample(x)
    while True:
        # No power of s may change by a large factor unseen.
        speed = np.maximum(np.maximum(speeds[1:], speeds[:-1]), 0.5 * alpha.max())
        coarse = np.flatnonzero((np.diff(x) * speed > _PHASE_STEP) & (np.diff(x) > 1e-12))
        if not len(coarse):
            return float(np.angle(phases[1:] / phases[:-1]).sum())
        if (len(x) + len(coarse)) * max(matrix.size, 100) > _MOST_ENTRIES:
            raise ValueError(
                f"orders from {alpha.min():g} to {alpha.max():g} on {len(matrix)} coupled states "
                "are beyond the limit of the stability test"
            )
        middles = (x[coarse] + x[coarse + 1]) / 2
        x, phases, speeds = (
            np.insert(old, coarse + 1, new)
            for old, new in zip((x, phases, speeds), (middles, *sample(middles)), strict=True)
        )
