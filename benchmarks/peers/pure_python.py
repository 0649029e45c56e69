"""The O(N^2) predictor-corrector in Python with no library, with an order per state."""

from collections.abc import Sequence
from math import gamma
from operator import mul

from .problems import Function


def python_pece(
    f: Function,
    t_end: float,
    y0: Sequence[float],
    dy0: Sequence[float],
    orders: Sequence[float],
    steps: int,
) -> list[list[float]]:
    """Return the states at each time of the uniform grid. `dy0` is 0 for orders up to 1."""
    h = t_end / steps
    weights = {order: _weights(order, h, steps) for order in set(orders)}
    states = [list(y0)]
    histories = [[slope] for slope in f(0.0, y0)]
    for n in range(steps):
        t = (n + 1) * h
        predicted, known = [], []
        for start, rate, order, history in zip(y0, dy0, orders, histories, strict=True):
            a, b, c = weights[order]
            taylor = start + rate * t
            predicted.append(taylor + sum(map(mul, b, reversed(history))))
            # The initial slope has a weight of its own, in place of a[n].
            first = c * (n ** (order + 1) - (n - order) * (n + 1) ** order)
            past = sum(map(mul, a, reversed(history))) + (first - a[n]) * history[0]
            known.append(taylor + past)
        corrections = zip(known, orders, f(t, predicted), strict=True)
        states.append([part + weights[order][2] * slope for part, order, slope in corrections])
        for history, slope in zip(histories, f(t, states[-1]), strict=True):
            history.append(slope)
    return states


def _weights(order: float, h: float, steps: int) -> tuple[list[float], list[float], float]:
    """The corrector's and the predictor's weights by lag, and the weight of the new slope."""
    power = order + 1
    c = h**order / gamma(order + 2)
    a = [c * ((k + 2) ** power + k**power - 2 * (k + 1) ** power) for k in range(steps)]
    b = [c * power * ((k + 1) ** order - k**order) for k in range(steps)]
    return a, b, c
