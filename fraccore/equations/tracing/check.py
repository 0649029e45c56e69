"""Compares a traced model with its function at random points."""

import inspect
import pickle
import random
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from ..._support.arrays import Array
from ..compiled import CompiledModel
from .function import UserFunction

_ROUNDS = 4
_SCALES = (1.0, 1e-2, 30.0, 1e4)  # of the states and of the time
_MOST_LANDMARKS = 24
_TOLERANCE = 1e-9  # relative
# Where terms cancel, allow what a relative change of this size in the arguments does.
_JITTER, _JITTERS = 1e-11, 4
_UNSTEADY = (
    "so it is random or keeps something between calls. Draw random numbers beforehand, and read "
    "them with np.interp."
)


def generator_states(function: UserFunction) -> bytes:
    """Of the random generators in its sight. One that seldom changes the result still moves."""
    seen: list[Any] = []
    if inspect.isfunction(function.function):
        code, names = function.function.__code__, function.function.__globals__
        seen += [names.get(name) for name in code.co_names]
        for cell in function.function.__closure__ or ():
            with suppress(ValueError):  # not yet assigned
                seen.append(cell.cell_contents)
    kinds = np.random.Generator, np.random.RandomState
    own = [item for item in seen if isinstance(item, kinds) or type(item) is random.Random]
    return pickle.dumps([own, random.getstate(), np.random.get_state()])  # noqa: NPY002


def check(function: UserFunction, model: CompiledModel, generators: bytes) -> None:
    """Only where the function has a value; but each rate must have one somewhere."""
    rng, rhs = np.random.default_rng(0), model.rhs
    compared, failure = np.zeros(len(model.states), bool), None
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        for t, y, values in _points(model, rng):
            try:
                expected, again = (_numbers(function(t, y, values)) for _ in range(2))
            except Exception as error:
                failure = error
                continue
            if not np.array_equal(expected, again, equal_nan=True):
                raise ValueError(
                    f"the function gives two results for the same t and y, {_UNSTEADY}"
                )
            found = rhs(t, y[:, None], values)[:, 0]
            allowed = _TOLERANCE * abs(expected) + np.finfo(float).tiny
            for _ in range(_JITTERS):
                t_near, y_near, near = (
                    x * (1 + _JITTER * rng.normal(size=np.shape(x))) for x in (t, y, values)
                )
                allowed += np.nan_to_num(abs(rhs(t_near, y_near[:, None], near)[:, 0] - found))
            defined = np.isfinite(expected)
            for i in np.flatnonzero(defined & ~(abs(found - expected) <= allowed)):
                raise ValueError(
                    f"the traced equation of {model.states[i]} gives {found[i]:.12g} at t = {t:g} "
                    f"and random states, and the function {expected[i]:.12g}. It may be random, "
                    "keep something between calls, test its arguments' types, or catch errors."
                )
            compared |= defined
    if generator_states(function) != generators:
        raise ValueError(f"the function uses a random generator, {_UNSTEADY}")
    if not compared.all():
        raise ValueError(
            f"the traced equation of {model.states[int(compared.argmin())]} cannot be checked: the "
            "function has no finite value for it at any of the times and states that were tried"
        ) from failure


def _numbers(result: Any) -> Array:
    """NaN where a power of a negative number has become complex."""
    values = np.array(result, complex).ravel()
    return np.where(values.imag == 0, values.real, np.nan)


def _points(model: CompiledModel, rng: np.random.Generator) -> Iterator[tuple[float, Array, Array]]:
    """Rows of (t, y, parameters). Every third one has other parameters."""
    n = len(model.states)
    of_time, of_states = _landmarks(model, rng)
    times = [scale * rng.random() for scale in _SCALES for _ in range(_ROUNDS)]
    times += [mark + side * rng.random() for mark in of_time for side in (-0.5, 0.5)]
    states = [scale * rng.uniform(0.05, 1, n) for scale in _SCALES]
    states += [rng.uniform(-1, 1, n), *(mark * rng.uniform(0.9, 1.1, n) for mark in of_states)]
    for k in range(2 * max(len(times), len(states))):
        # Half of the points vary the time alone, at states that suit most functions.
        y = states[k // 2 % len(states)] if k % 2 else rng.uniform(0.05, 1, n)
        changes = rng.uniform(0.9, 1, len(model.values)) if k % 3 == 2 else 1
        yield float(times[k // 2 % len(times)]), y, model.values * changes


def _landmarks(model: CompiledModel, rng: np.random.Generator) -> list[Array]:
    """The constants that the time, and the states, are added to or compared with."""
    nodes, params = model.graph.nodes, dict(zip(model.params, model.values, strict=True))
    found: tuple[set[float], set[float]] = set(), set()
    for node in nodes:
        if node.op in ("sum", "lt", "le", "min", "max") and (node.uses_time or node.uses_state):
            for arg in node.args:
                term = nodes[nodes[arg].args[0]] if nodes[arg].op == "neg" else nodes[arg]
                if mark := term.value or params.get(term.name):
                    found[node.uses_state].add(abs(mark))
    found[0].update(table.t[len(table.t) // 2] for table in model.tables.values())
    return [rng.permutation(sorted(marks))[:_MOST_LANDMARKS] for marks in found]
