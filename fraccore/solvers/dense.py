"""Values between the steps. Step j of a solution runs from t[j] to t[j + 1]."""

from collections.abc import Callable

import numpy as np

from .._support.arrays import Array

NODES = 8  # of the adaptive method


def subdivide(t: Array, parts: int) -> Array:
    """The times `t`, with each step cut into equal parts."""
    inner = t[:-1, None] + np.diff(t)[:, None] * (np.arange(parts) / parts)
    return np.append(np.minimum(inner, t[1:, None]), t[-1])


def interpolate(kind: str, pieces: Array, t: Array, y: Array, alpha: Array, times: Array) -> Array:
    """The states at `times`, shaped (states, times). At a step's end they are exactly its `y`.

    A reset repeats its time in `t`, and the later of the two holds.
    """
    last = np.searchsorted(t, times, "right") - 1
    values = y[:, last]
    inside = t[last] != times
    if inside.any():
        step = last[inside]
        values[:, inside] = INTERPOLANTS[kind](pieces, t, y, alpha[:, None], step, times[inside])
    return values


def _legendre(pieces: Array, t: Array, y: Array, alpha: Array, step: Array, times: Array) -> Array:
    """A row of `pieces` is (shift, h, y at the true start, coefficients of P_1..P_8 by state)."""
    n = len(y)
    x = ((times - t[step] + pieces[step, 0]) / pieces[step, 1]).clip(0, 1)
    u = 2 * x - 1
    lower, upper, rise = np.ones_like(u), u, np.zeros((len(u), n))
    for m in range(1, NODES + 1):
        rise += pieces[step, 1 + n + m :: NODES] * (upper - (-1) ** m)[:, None]
        lower, upper = upper, ((2 * m + 1) * u * upper - m * lower) / (m + 1)
    return (pieces[step, 2 : 2 + n] + rise).T


def _powers(pieces: Array, t: Array, y: Array, alpha: Array, step: Array, times: Array) -> Array:
    """`pieces` is (steps, states, terms): polynomials in x^alpha, with x from 0 to 1."""
    power = ((times - t[step]) / (t[step + 1] - t[step])) ** alpha
    values = np.zeros_like(power)
    for k in reversed(range(pieces.shape[2])):
        values = values * power + pieces[step, :, k].T
    return values


def _lines(pieces: Array, t: Array, y: Array, alpha: Array, step: Array, times: Array) -> Array:
    """Linear in (t - t0)^alpha below order 1, which is exact for the start's singular term."""
    x, order = (times - t[step]) / (t[step + 1] - t[step]), np.minimum(alpha, 1)
    before = np.maximum(step, 1)
    later = np.expm1(order * np.log1p(x / before)) / np.expm1(order * np.log1p(1 / before))
    return y[:, step] + np.where(step == 0, x**order, later) * (y[:, step + 1] - y[:, step])


INTERPOLANTS: dict[str, Callable[..., Array]] = {
    "legendre": _legendre,
    "powers": _powers,
    "lines": _lines,
}


def fits(kind: str, pieces: Array, states: int, steps: int) -> bool:
    """Whether `pieces` has the shape that its kind needs."""
    if kind == "legendre":
        return pieces.shape == (steps, 2 + states * (1 + NODES))
    return kind == "lines" or (kind == "powers" and pieces.shape[:-1] == (steps, states))
