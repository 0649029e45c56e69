"""Invariance of the non-negative orthant, for orders up to 1: f_i >= 0 wherever y_i = 0."""

from typing import NamedTuple

import numpy as np

from .._support.arrays import Array
from .._support.names import listing
from ..equations.model import compiled
from ..solvers.derivatives import Nonsingular
from .flows import Flows
from .ranges import node_ranges

_SAMPLES = 2000


class Positivity(NamedTuple):
    """Whether states that start non-negative stay so, as a named tuple.

    Attributes
    ----------
    invariant : bool or None
        True if that was proved, False if it was refuted, and else None.
    reason : str
        The grounds, or a counterexample.
    """

    invariant: bool | None
    reason: str


def positivity(
    flows: Flows, alpha: Array, delayed: bool = False, kernel: Nonsingular | None = None
) -> Positivity:
    """If `delayed`, the last states stand for delayed values, and no run need give an example's."""
    states = flows.model.states
    unproved = [i for i in range(len(states)) if not _is_proved(flows, i)]
    # With a kernel, w = y - d f relaxes towards y. While w_i > 0, y_i = w_i + d f_i cannot be 0.
    if kernel and kernel.start == "continuous":
        return Positivity(None, "start='continuous' takes a term from y0, which can outweigh it")
    if kernel and unproved:
        names = listing(states[i] for i in unproved)
        return Positivity(
            None, f"for {names}, no proof was found with the derivative {kernel.name}"
        )
    for i in () if delayed else unproved:
        if example := _counterexample(flows, i):
            return Positivity(False, example)
    if alpha.max() > 1:
        return Positivity(None, "above order 1 a state can overshoot zero, whatever its equation")
    if unproved:
        names = listing(states[i] for i in unproved)
        if delayed:
            return Positivity(None, f"for {names}, no proof was found that holds for every history")
        return Positivity(None, f"for {names}, neither a proof nor a counterexample was found")
    reason = "no state can fall while it is zero and the others are not negative"
    reason += ", for as long as the solution exists" * bool(kernel)
    return Positivity(True, reason + ", given a history that is not negative" * delayed)


def _is_proved(flows: Flows, i: int) -> bool:
    """By interval arithmetic on the equation, as written or else multiplied out."""
    model, row = flows.model, flows.matrix[i]
    if node_ranges(model, flows.constants, model.states[i])[compiled(model).outputs[i]][0] >= 0:
        return True
    low, high = flows.ranges(model.states[i]).T
    return bool(row[row > 0] @ low[row > 0] + row[row < 0] @ high[row < 0] >= 0)


def _counterexample(flows: Flows, i: int) -> str:
    model, random = flows.model, np.random.default_rng(0)
    points = 10.0 ** random.integers(-6, 9, (_SAMPLES, len(model.states)))
    points[random.random(points.shape) < 0.3] = 0
    points[0], points[:, i] = 1, 0
    times = np.append(0, 10 ** random.uniform(-2, 4, _SAMPLES - 1))
    with np.errstate(all="ignore"):
        rates = model(times, points.T)[i]
        falling = rates < -1e-10 * (abs(flows.values(points, times)) @ abs(flows.matrix[i]))
    if not falling.any():
        return ""
    k = falling.argmax()
    used = flows.depends[flows.matrix[i] != 0].any(axis=0) | (np.arange(len(model.states)) == i)
    place = [f"{model.states[j]} = {points[k, j]:g}" for j in np.flatnonzero(used)]
    if flows.nodes[compiled(model).outputs[i]].uses_time:
        place.append(f"t = {times[k]:.6g}")
    return f"the equation of {model.states[i]} gives {rates[k]:.6g} at {listing(place)}"
