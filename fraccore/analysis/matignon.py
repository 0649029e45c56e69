"""Stability of D^alpha y = J y.

With one order, by Matignon's test: every eigenvalue has |arg| > alpha pi/2. With several, no zero
of det(diag(s^alpha_i) - J) may lie in the closed right half-plane.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._support.arrays import Array, labels_of, real_array
from ..errors import warn_accuracy
from ..solvers.derivatives import derivative_of
from .arguments import constant_orders
from .nonsingular import as_caputo, fold
from .spectrum import balanced, components, eigenvalues, is_defective, null_spaces
from .winding import zeros_in_sector

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from .._support.hints import Derivative

MOST_STATES = 1000
_EDGE = 1e-10  # radians; an argument this close to the sector's edge is on it


class Modes(NamedTuple):
    """What keeps solutions from decaying."""

    growing: bool  # exponentially
    oscillating: bool
    zeros: int
    drifting: bool  # growing as a power of t


def is_stable(jacobian: ArrayLike, alpha: ArrayLike, *, derivative: Derivative = "caputo") -> bool:
    """Whether every solution of D^alpha y = J y tends to zero.

    Parameters
    ----------
    jacobian : (states, states) array
        The matrix J.
    alpha : float or (states,) array
        The order, in (0, 2].
    derivative : optional
        As in `solve`.

    Returns
    -------
    bool
        A zero eigenvalue gives False. `fraccore.analysis.stability` tells that case from growth.

    References
    ----------
    Matignon (1996), Stability results for fractional differential equations with applications to
    control processing, Computational Engineering in Systems Applications 2, 963-968.

    Examples
    --------
    >>> spiral = [[1, -3], [3, 1]]
    >>> is_stable(spiral, 0.7), is_stable(spiral, 1)
    (True, False)
    """
    return stability(jacobian, alpha, derivative=derivative) == "stable"


def stability(jacobian: ArrayLike, alpha: ArrayLike, *, derivative: Derivative = "caputo") -> str:
    """Whether the solutions of D^alpha y = J y decay, stay bounded or grow.

    The arguments are those of `fraccore.is_stable`.

    Returns
    -------
    str
        "stable" if all solutions tend to zero, "marginal" if they stay bounded, and "unstable" if
        some grow. Where another `derivative` has no solution, it warns and gives "undecided".
    """
    matrix = real_array("jacobian", jacobian)
    if matrix.size == 1:
        matrix = matrix.reshape(1, 1)
    if matrix.ndim != 2 or not 0 < matrix.shape[0] == matrix.shape[1] <= MOST_STATES:
        raise ValueError(
            f"jacobian must be a square matrix of 1 to {MOST_STATES} rows, not shape {matrix.shape}"
        )
    if not np.isfinite(matrix).all():
        raise ValueError("jacobian must be finite, but it holds NaN or infinity")
    if labels_of(alpha) is not None:
        raise TypeError("a matrix names no states, so alpha must be a number or a sequence")
    own = constant_orders(alpha, [f"y{i}" for i in range(len(matrix))])
    if other := derivative_of(derivative):
        if reason := fold(matrix, own, other):
            warn_accuracy(f"stability is undecided: {reason}")
            return "undecided"
        matrix, own = as_caputo(matrix, own, other)
    modes = modes_of(matrix, own)
    if modes.growing or modes.drifting:
        return "unstable"
    return "marginal" if modes.oscillating or modes.zeros else "stable"


def critical_order(values: Array) -> float:
    """The order below which all these eigenvalues pass Matignon's test."""
    return float(2 / math.pi * abs(np.angle(np.where(values == 0, 1, values))).min(initial=math.pi))


def modes_of(matrix: Array, alpha: Array) -> Modes:
    growing = oscillating = False
    zeros, on_edge = 0, list[tuple[complex, float]]()
    for states in components(matrix):
        block, own = matrix[np.ix_(states, states)], alpha[states]
        values = eigenvalues(block)
        zeros += int((values == 0).sum())
        if own.min() == own.max():
            values = values[values != 0]
            margins = abs(np.angle(values)) - own[0] * math.pi / 2
            growing |= bool((margins < -_EDGE).any())
            on_edge += [(value, own[0]) for value in values[abs(margins) <= _EDGE]]
        elif zeros_in_sector(balanced(block), own, math.pi / 2 + _EDGE):
            oscillating = True
            growing |= zeros_in_sector(balanced(block), own, math.pi / 2 - _EDGE) > 0
    drifting = not growing and (
        (zeros > 0 and _zero_drifts(matrix, alpha, zeros))
        or any(_resonates(matrix, alpha, mode, on_edge) for mode in set(on_edge))
    )
    return Modes(growing, oscillating or bool(on_edge), zeros, drifting)


def _resonates(
    matrix: Array, alpha: Array, mode: tuple[complex, float], modes: list[tuple[complex, float]]
) -> bool:
    """Whether an undamped mode occurs several times, with too few eigenvectors."""
    value, order = mode
    count = sum(abs(other - value) <= 1e-9 * abs(value) and own == order for other, own in modes)
    # At this mode's s, diag(s^alpha) - J is the matrix below less `value` times the identity.
    shifted = matrix - np.diag(np.where(alpha == order, 0, value ** (alpha / order) - value))
    return is_defective(shifted, value, count)


def _zero_drifts(matrix: Array, alpha: Array, zeros: int) -> bool:
    left, right = null_spaces(matrix)
    if left.shape[1] < zeros:
        return True
    projector = right @ np.linalg.pinv(left.T @ right) @ left.T
    feeds = abs(projector) > 1e-10 * (
        abs(right) @ abs(np.linalg.pinv(left.T @ right)) @ abs(left.T)
    )
    # A disturbance of state j decays as t^-alpha_j, and a state k that collects it integrates with
    # the order alpha_k. Above order 1, a disturbed slope is enough.
    holds = feeds & feeds.diagonal()[:, None] & (alpha[:, None] <= alpha)
    return bool((feeds.any(axis=0) & (~holds.any(axis=0) | (alpha > 1))).any())
