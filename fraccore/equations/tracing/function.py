"""The user's function, called in one way with symbols and with numbers."""

import inspect
import math
import os
import traceback
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._support.arrays import Array, real_array
from ..._support.groups import base_names, labels_in
from ..._support.names import listing
from ..tables import Table
from .symbols import Recording, Symbol, Untraceable
from .text import write_out
from .values import TracedNumber, elements, traced

_LIBRARIES = ("numpy", "scipy", "pandas", "fraccore")
_PLAIN_ARRAY = (
    "If the function runs on numbers, write this with NumPy's own functions, and build arrays "
    "with np.stack or np.zeros_like(y), not np.array, np.asarray or np.zeros"
)


class Trace(NamedTuple):
    equations: dict[str, str]
    definitions: dict[str, str]
    tables: dict[str, Table]


class UserFunction:
    """f(t, y, *params). `params` has an entry for each element of an array."""

    def __init__(
        self, function: Callable[..., Any], states: Sequence[str], params: Mapping[str, Any]
    ) -> None:
        if not callable(function):
            raise TypeError(
                f"from_function takes a function f(t, y), not {type(function).__name__}"
            )
        self.function, self.states, labels = function, states, labels_in(states)
        self._shape = (len(base_names(states)), len(labels)) if labels else (len(states),)
        self.params: dict[str, Any] = {}
        self._shapes = {}
        for name, value in params.items():
            array = real_array(f"the parameter {name}", value)
            self._shapes[name] = array.shape
            axes = [labels if n == len(labels) else range(n) for n in array.shape]
            for index in np.ndindex(array.shape):
                key = "_".join([name, *(str(axis[i]) for axis, i in zip(axes, index, strict=True))])
                if key in self.params:
                    raise ValueError(f"params gives the name {key} twice")
                self.params[key] = array[index] if index else value
        self._positional = _positional(function, list(params))

    def __call__(self, t: Any, y: Array, values: Array) -> Any:
        """`y` and `values` are flat, and of numbers or of symbols."""
        named, start = {}, 0
        for name, shape in self._shapes.items():
            part = values[start : start + math.prod(shape)].reshape(shape)
            named[name], start = traced(part.copy()) if shape else part.item(), start + part.size
        args = [named.pop(name) for name in self._positional]
        return self.function(t, traced(y.reshape(self._shape).copy()), *args, **named)

    def trace(self) -> Trace:
        underscores = max(
            len(name) - len(name.lstrip("_")) for name in (*self.states, *self.params)
        )
        recording = Recording(TracedNumber, "_" * (underscores + 1))
        graph = recording.graph
        y = elements([TracedNumber(recording, graph.state(name)) for name in self.states])
        values = elements([TracedNumber(recording, graph.parameter(name)) for name in self.params])
        try:
            with np.errstate(all="ignore"):
                result = self(TracedNumber(recording, graph.time()), y, values)
            outputs = [recording.node(rate) for rate in self._rates(result)]
        except _BadResult as error:
            raise ValueError(f"the function {error}") from None
        except Exception as error:
            raise ValueError(_explanation(error)) from error
        used = graph.names(outputs) if recording.tables else set()
        texts, definitions = write_out(graph, outputs, recording.prefix)
        tables = {name: table for table, name in recording.tables.items() if name in used}
        return Trace(dict(zip(self.states, texts, strict=True)), definitions, tables)

    def _rates(self, result: Any) -> Array:
        if result is None:
            raise _BadResult("returns nothing; it must return the rates, shaped like y")
        rates = elements(result)
        if rates.squeeze().shape not in (
            np.empty(self._shape).squeeze().shape,
            (len(self.states),),
        ):
            raise _BadResult(f"returns shape {rates.shape}, but y has shape {self._shape}")
        for state, rate in zip(self.states, rates.flat, strict=True):
            if not isinstance(rate, Symbol) and (np.ndim(rate) or not math.isfinite(rate)):
                raise _BadResult(
                    f"returns no finite number for {state}: that entry is never set, is an array, "
                    "divides by zero, or holds a constant that is not finite"
                )
        return rates.ravel()


class _BadResult(Exception):
    pass


def _positional(function: Callable[..., Any], names: list[str]) -> list[str]:
    """The parameters that go by position. Those that the function names get their own place."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return names
    declared = list(signature.parameters.values())
    places = [p.name for p in declared if p.kind <= p.POSITIONAL_OR_KEYWORD]
    first, second, *_ = (*places, "", "")
    if second in ("t", "time") and first not in ("t", "time"):
        raise ValueError(
            f"the function is called as f(t, y), with the time first, but its arguments are "
            f"({first}, {second}). If it was written for odeint, swap their order."
        )
    keywords = [p.name for p in declared if p.kind == p.KEYWORD_ONLY]
    by_name = [p.name for p in declared[2:] if p.kind == p.POSITIONAL_ONLY and p.name in names]
    in_order = [name for name in names if name not in keywords]
    choices = [by_name]
    if all(places[2:].index(name) == i for i, name in enumerate(in_order) if name in places[2:]):
        choices.append(in_order)
    for positional in choices:
        try:
            signature.bind(0, 0, *positional, **{n: 0 for n in names if n not in positional})
        except TypeError:
            continue
        return positional
    raise TypeError(
        f"the function takes {signature}, which does not fit t, y and the parameters "
        f"({listing(names)}); give params a value for each of its arguments, by that name"
    )


def _explanation(error: BaseException) -> str:
    """With the user's innermost line."""
    place = ""
    for frame, number in traceback.walk_tb(error.__traceback__):
        module = frame.f_globals.get("__name__", "")
        if module.partition(".")[0] not in _LIBRARIES:
            path = frame.f_code.co_filename
            line = traceback.FrameSummary(path, number, "").line
            place = f" at line {number} of {os.path.basename(path)}" + f", `{line}`" * bool(line)
    is_wrapped = isinstance(error.__cause__, Untraceable) and not isinstance(error, Untraceable)
    cause = error.__cause__ if is_wrapped else error
    reason = cause if isinstance(cause, Untraceable) else f"{error!r:.300}. {_PLAIN_ARRAY}"
    return f"the function cannot be traced{place}: {reason}."
