"""Events: the times at which an expression or a function crosses zero."""

from __future__ import annotations

import reprlib
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, cast

import numpy as np

from .._core.adaptive.events import Events
from .._core.rhs.user import PythonRhs
from .._support.arrays import Array, real_array, real_number, whole_number
from ..equations.compiled import Formulas
from ..equations.graph import Graph
from ..equations.model import Model, compiled
from .problem import Problem

if TYPE_CHECKING:
    from .._support.hints import Expression, Function

    EventLike: TypeAlias = "Event | Expression | Function"
    EventsLike: TypeAlias = EventLike | Sequence[EventLike]


class Event(NamedTuple):
    """An event of `solve`, with SciPy's `terminal` and `direction`.

    `condition` is an expression such as ``"I - 100"`` or a function ``g(t, y, *args)``, and the
    event is its crossing of zero; or it is a comparison such as ``"I > 100"``, and the event is
    its becoming true. `terminal` is True, or the occurrence that ends the run. A positive
    `direction` counts rising crossings only, and a negative one falling crossings.
    """

    condition: Expression | Function
    terminal: bool | int = False
    direction: float = 0


class EventSet:
    """The events of one problem. Those that are expressions need no Python while it runs."""

    def __init__(self, events: Any, problem: Problem) -> None:
        several = isinstance(events, list | tuple) and not isinstance(events, Event)
        self._events = [_as_event(event) for event in (events if several else [events])]
        self._problem = problem
        self._directions = np.array([event.direction for event in self._events], float)
        self._limits = np.array([event.terminal for event in self._events], float)
        self._written = [i for i, event in enumerate(self._events) if not _is_function(event)]
        self._functions = [i for i, event in enumerate(self._events) if _is_function(event)]
        if self._written:
            self._formulas = self._compile()

    def __len__(self) -> int:
        return len(self._events)

    @property
    def can_end_the_run(self) -> bool:
        return bool(self._limits.any())

    def ended(self, times: Any) -> bool:
        """Whether these occurrences of each event include one that ends the run."""
        return any(
            0 < limit <= len(found) for limit, found in zip(self._limits, times, strict=True)
        )

    def locator(self) -> Events:
        n = len(self._problem.names)
        written = sampled = None
        if self._written:
            written = self._formulas.native(), np.array(self._written, np.intp)
        if self._functions:
            functions = PythonRhs(self._evaluate, (), n, len(self._functions), label="events")
            sampled = functions, np.array(self._functions, np.intp)
        return Events(n, written, sampled, self._directions, self._limits)

    def occurrences(self, locator: Events | None) -> tuple[list[Array], list[Array]]:
        """For each event the times, and the states shaped (occurrences, states)."""
        if locator is None:
            return [], []
        found = locator.found.to_array()
        rows = [found[found[:, 0] == event] for event in range(len(self))]
        return [row[:, 1] for row in rows], [row[:, 2:] for row in rows]

    def _compile(self) -> Formulas:
        model = self._problem.rhs
        if not isinstance(model, Model):
            model = Model(dict.fromkeys(self._problem.names, 0))
        sources = [self._events[i].condition for i in self._written]
        graph, nodes = compiled(model).extend(sources, "the event")
        for position, (i, node) in enumerate(zip(self._written, nodes, strict=True)):
            op, sides = graph.nodes[node][:2]
            if op in ("eq", "ne"):
                nodes[position] = graph.difference(*sides)
            elif _is_condition(graph, node):
                nodes[position] = graph.difference(node, graph.number(0.5))
                self._directions[i] = self._directions[i] or 1
        return compiled(model).lower(graph, nodes)

    def _evaluate(self, t: float, y: Array) -> list[float]:
        args = self._problem.args
        return [
            _one_value(cast(Any, self._events[i].condition)(t, y.copy(), *args), i, t)
            for i in self._functions
        ]


def _is_function(event: Event) -> bool:
    return callable(event.condition) and not hasattr(event.condition, "free_symbols")


def _is_condition(graph: Graph, node: int) -> bool:
    op, args = graph.nodes[node][:2]
    if op in ("mul", "min", "max"):
        return all(_is_condition(graph, arg) for arg in args)
    return op in ("lt", "le")


def _one_value(result: Any, event: int, t: float) -> float:
    if isinstance(result, float):
        return result
    values = real_array(f"the value of events[{event}]", result)
    if values.size != 1 or np.asarray(result).dtype == bool:
        raise ValueError(
            f"events[{event}] returned {reprlib.repr(result)} at t = {t}; it must return one "
            "number that changes sign at the event, such as y[0] - 100"
        )
    return values.item()


def _as_event(source: Any) -> Event:
    terminal, direction = getattr(source, "terminal", None), getattr(source, "direction", 0)
    condition = source.condition if isinstance(source, Event) else source
    if not (
        isinstance(condition, str) or callable(condition) or hasattr(condition, "free_symbols")
    ):
        raise TypeError(
            f"events must hold expressions, functions or fraccore.Event, not {reprlib.repr(source)}"
        )
    if not isinstance(terminal, bool | np.bool_ | None):
        whole = isinstance(terminal, float) and terminal.is_integer()
        whole_number("an event's terminal", int(terminal or 0) if whole else terminal, 0, 10**9)
    if np.isnan(sign := np.sign(real_number("an event's direction", direction))):
        raise ValueError("an event's direction must be -1, 0 or 1, not NaN")
    return Event(condition, int(terminal or 0), sign)
