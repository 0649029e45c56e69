"""The reproduction number at many values of the parameters.

Newton's method moves the disease-free state of a known number to all points at once. A point at
which that fails, or at which the terms have other signs, is analysed afresh and serves the rest.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.arrays import Array, real_array
from ..equations.model import compiled, with_values
from ..solvers.arguments import HIGHEST_ORDER
from .disease_free import resting_totals
from .equilibrium import just_inside
from .flows import ROUNDING, without_rounding
from .rational import jacobian_nodes

if TYPE_CHECKING:
    from .reproduction import ReproductionNumber

_MOST_ENTRIES = 4_000_000  # of the Jacobians that are held at once
_MOST_SYMBOLIC = 20  # states, beyond which a call per point costs little beside its work
_MOST_STEPS = 30
_AT_REST = 1e-12  # a rate, relative to the terms that make it up
_MOST_FRUITLESS = 3  # fresh numbers that served no other point, before none is tried on the rest


def sweep(number: ReproductionNumber, given: Mapping[str, Any]) -> Array:
    names, points, shape = _points(number, given)
    equations = compiled(number._given)
    columns = [equations.params.index(name) for name in names]
    result = np.full(len(points), np.nan)
    pending = np.flatnonzero(np.isfinite(points).all(axis=1))
    base: ReproductionNumber | None = number
    fruitless = 0
    while len(pending):
        if base is not None and fruitless <= _MOST_FRUITLESS:
            batch = _Batch(base, names)
            size = max(_MOST_ENTRIES // len(equations.states) ** 2, 1)
            parts = np.split(pending, range(size, len(pending), size))
            with np.errstate(all="ignore"):
                result[pending], done = map(
                    np.concatenate, zip(*(batch(points[part]) for part in parts), strict=True)
                )
            pending, fruitless = pending[~done], fruitless + (not done.any())
        if len(pending):
            values = equations.values.copy()
            values[columns] = points[pending[0]]
            try:
                base = number._afresh(with_values(number._given, values.tolist()))
            except ValueError:
                base = None
            result[pending[0]], pending = np.nan if base is None else base.value, pending[1:]
    return result.reshape(shape)


def _points(
    number: ReproductionNumber, given: Mapping[str, Any]
) -> tuple[list[str], Array, tuple[int, ...]]:
    """The parameters that vary, their values shaped (points, parameters), and the arrays' shape."""
    equations = compiled(number._given)
    arrays = {name: real_array(name, value) for name, value in given.items()}
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} is {array.shape}" for name, array in arrays.items())
        raise ValueError(f"the shapes do not broadcast: {shapes}") from None
    varied: dict[str, Array] = {}
    for name, array in arrays.items():
        if name == "alpha" and (name not in equations.params or name in equations.order):
            if ((array <= 0) | (array > HIGHEST_ORDER)).any():
                raise ValueError(f"alpha must be above 0 and at most {HIGHEST_ORDER}")
            varied |= dict.fromkeys(equations.order, array)
        else:
            varied[equations.params[equations.parameter_index(name)]] = array
    points = np.empty((*shape, len(varied)))
    for column, array in enumerate(varied.values()):
        points[..., column] = array
    return list(varied), points.reshape(int(np.prod(shape)), len(varied)), shape


class _Batch:
    """R0 by the split and from the disease-free state of `number`, as the `names` vary."""

    def __init__(self, number: ReproductionNumber, names: Sequence[str]) -> None:
        self._number, self._names = number, names
        equations, graph = compiled(number._model), number._graph.copy(limited=False)
        outputs = [*equations.outputs, *number._sources]
        self._rates = equations.lower_over(graph, outputs, names)
        small = len(equations.states) <= _MOST_SYMBOLIC and not number._flows.large
        entries = jacobian_nodes(graph, outputs, equations.states) if small else None
        self._entries = None if entries is None else equations.lower_over(graph, entries, names)
        constants = number._flows.constants
        self._constants = equations.lower_over(graph, list(constants), names)
        self._signs = np.sign(list(constants.values()))
        self._totals = resting_totals(number._flows, number.disease_free, ~number._mask)

    def __call__(self, points: Array) -> tuple[Array, Array]:
        """The values, and booleans: the points at which they are final, NaN or not."""
        number, n = self._number, len(self._number._mask)
        start = number._resized(dict(zip(self._names, points.T, strict=True)))
        y = np.hstack([np.broadcast_to(start, (len(points), n)), points])
        constants = self._constants(0, y.T).T
        done = (np.sign(constants) == self._signs).all(axis=1)
        values = np.full(len(y), np.nan)
        alike = np.flatnonzero(done)
        y, slopes, done[alike] = self._settled(y[alike])
        infected, free = np.flatnonzero(number._mask), np.flatnonzero(~number._mask)
        done[alike] &= ~slopes[:, infected[:, None], free].any(axis=(1, 2))
        slopes = slopes[done[alike]][:, :, infected]
        new = slopes[:, n:]
        values[done] = _radii(new, without_rounding(new - slopes[:, infected], 0.01 * abs(new)))
        return values, done

    def _slopes(self, y: Array) -> Array:
        n = len(self._number._mask)
        rows = n + len(self._number.infected)
        if self._entries is not None:
            return self._entries(0, y.T).T.reshape(len(y), rows, n)
        if self._number._flows.switches:
            y = np.hstack([just_inside(y[:, :n]), y[:, n:]])
        jacobian, values = self._rates.tape.jacobian, self._rates.values
        slopes = np.array([jacobian(values, 0, point) for point in y])
        slopes[abs(slopes) < 1e-150] = 0
        return slopes.reshape(len(y), rows, y.shape[1])[:, :, :n]

    def _settled(self, y: Array) -> tuple[Array, Array, Array]:
        """The points after Newton's method, the Jacobians, and which rest as the known one does."""
        known, free = self._number.disease_free, np.flatnonzero(~self._number._mask)
        n, slopes = len(known), self._slopes(y)
        resting, active = np.zeros(len(y), bool), np.arange(len(y))
        for _ in range(_MOST_STEPS):
            rates, states = self._rates(0, y[active].T).T[:, :n], y[active, :n]
            gross = np.einsum("pij,pj->pi", abs(slopes[active, :n]), abs(states))
            if self._number._grows:
                rates = rates - states * (rates.sum(axis=1) / states.sum(axis=1))[:, None]
            resting[active] = (abs(rates) <= _AT_REST * gross).all(axis=1)
            going = ~resting[active] & np.isfinite(rates + gross).all(axis=1)
            active, rates, states = active[going], rates[going][:, free], states[going][:, free]
            if not (len(active) and len(free)) or self._number._grows:
                break
            largest = abs(states).max(axis=1, keepdims=True)
            sizes = np.where(states != 0, abs(states), np.where(largest, largest, 1))
            totals = np.broadcast_to(self._totals, (len(active), *self._totals.shape))
            matrix = np.hstack([slopes[np.ix_(active, free, free)], totals]) * sizes[:, None]
            rows = np.maximum(abs(matrix).max(axis=2), 1e-300)
            inverse = _inverses(matrix / rows[..., None])[:, :, : len(free)]
            states -= sizes * np.einsum("pij,pj->pi", inverse, rates / rows[:, : len(free)])
            states[abs(states) < ROUNDING * sizes] = 0
            y[np.ix_(active, free)] = states
            slopes[active] = self._slopes(y[active])
        resting &= ((y[:, :n] > 0) == (known > 0)).all(axis=1) & (y[:, :n] >= 0).all(axis=1)
        blocks = slopes[:, free[:, None], free]
        resting &= np.isfinite(blocks).all(axis=(1, 2))
        if len(free) and not self._number._grows:
            # The totals must still be conserved, and the population must return to this state.
            drift = abs(self._totals @ blocks) > 1e-9 * abs(self._totals) @ abs(blocks)
            resting &= ~drift.any(axis=(1, 2))
            if not self._number._flows.is_linear_without(self._number._mask):
                rates = np.linalg.eigvals(blocks[resting])
                resting[resting] = rates.real.max(axis=1) <= ROUNDING * abs(rates).max(axis=1)
        return y, slopes, resting


def _inverses(matrices: Array) -> Array:
    try:
        return np.linalg.inv(matrices)
    except np.linalg.LinAlgError:  # singular, or with rows for totals
        return np.linalg.pinv(matrices)


def _radii(new: Array, transitions: Array) -> Array:
    """Of F V^-1 for stacks of F and V. NaN where they are no next-generation split."""
    identity = np.eye(new.shape[1])
    valid = np.isfinite(new + transitions) & (new >= 0) & ((transitions <= 0) | (identity > 0))
    valid = valid.all(axis=(1, 2))
    valid[valid] = np.linalg.slogdet(transitions[valid])[0] > 0
    inverse = np.linalg.inv(np.where(valid[:, None, None], transitions, identity))
    valid &= (inverse.sum(axis=2) > 0).all(axis=1)  # the infected die out by themselves
    entered = np.flatnonzero(new[valid].any(axis=(0, 2)))
    matrices = new[valid][:, entered] @ inverse[valid][:, :, entered]
    radii = np.full(len(new), np.nan)
    radii[valid] = _spectral_radii(matrices)
    return radii


def _spectral_radii(matrices: Array) -> Array:
    """Of non-negative matrices. The closed form for two rows is much faster than LAPACK."""
    if matrices.shape[1] == 2:
        (a, b), (c, d) = matrices.transpose(1, 2, 0)
        return (a + d + np.sqrt((a - d) ** 2 + 4 * abs(b * c))) / 2
    return abs(np.linalg.eigvals(matrices)).max(axis=1, initial=0)
