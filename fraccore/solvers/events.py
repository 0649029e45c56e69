"""Events: the times at which an expression or a function crosses zero."""

from __future__ import annotations

import copy
import reprlib
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from .._support.arrays import Array, expression, is_function, real_array, real_number, whole_number
from .._support.groups import labels_in, members, rows_in
from .._support.names import suggestion
from ..equations.model import Model, compiled
from ..equations.parser import for_group
from ..equations.system import MAX_TOTAL_LENGTH
from .problem import Problem

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from .._core.adaptive.events import Events
    from .._support.hints import Expression, Function, Name

    EventLike: TypeAlias = "Event | Expression | Function"
    EventsLike: TypeAlias = EventLike | Sequence[EventLike]
    Reset: TypeAlias = Mapping[Name, Expression] | Function


class Event(NamedTuple):
    """An event of `solve`, with SciPy's `terminal` and `direction`, and an optional reset.

    Parameters
    ----------
    condition : str or callable
        An expression such as ``"I - 100"`` or a function ``g(t, y, *args)``, and the event is its
        crossing of zero. Or a comparison such as ``"I > 100"``, and the event is its becoming true.
    terminal : bool or int
        True, or the number of the occurrence that ends the run.
    direction : float
        If positive, only rising crossings count. If negative, only falling ones do.
    reset : mapping or callable, optional
        The new values of states and parameters, as expressions that all see the values before. Or
        a function ``(t, y, *args)`` that returns the new states.
    times : tuple of float, optional
        The times of an event without a condition, which `Event.at` makes.

    Examples
    --------
    >>> spike = Event("v > 1", reset={"v": 0})
    >>> doses = Event.at([10, 20], reset={"y": "y + 2"})
    """

    condition: Expression | Function | None
    terminal: bool | int = False
    direction: float = 0
    reset: Reset | None = None
    times: tuple[float, ...] | None = None

    @classmethod
    def at(
        cls, times: ArrayLike, reset: Reset | None = None, *, terminal: bool | int = False
    ) -> Event:
        """An event at each of these times that lies in the span, its start and end included."""
        return cls(None, terminal, 0, reset, _times(times))


class EventSet:
    """The events of one problem, checked. Those that are expressions need no Python while it runs.

    Attributes
    ----------
    events : list of `Event`; a reset is None, a function, or a dictionary by the model's names
    written, sampled : the numbers of the events whose conditions are expressions, or functions
    """

    def __init__(self, events: Any, problem: Problem) -> None:
        several = isinstance(events, list | tuple) and not isinstance(events, Event)
        self.events = [_as_event(event, problem) for event in (events if several else [events])]
        self._problem = problem
        conditions = {i: e.condition for i, e in enumerate(self.events) if e.times is None}
        self.written = [i for i, condition in conditions.items() if not is_function(condition)]
        self.sampled = [i for i, condition in conditions.items() if is_function(condition)]

    def __len__(self) -> int:
        return len(self.events)

    @property
    def can_end_the_run(self) -> bool:
        return any(event.terminal for event in self.events)

    @property
    def has_resets(self) -> bool:
        return any(event.reset for event in self.events)

    @property
    def has_functions(self) -> bool:
        return bool(self.sampled) or any(is_function(event.reset) for event in self.events)

    def never_ending(self) -> EventSet:
        other = copy.copy(self)
        other.events = [event._replace(terminal=False) for event in self.events]
        return other

    def ended(self, times: Any) -> bool:
        """Whether these occurrences of each event include one that ends the run."""
        return any(
            0 < e.terminal <= len(found) for e, found in zip(self.events, times, strict=True)
        )

    def timed(self, start: float, end: float) -> Array:
        """Rows of (time, event) in the span, sorted."""
        rows = [
            (t, i) for i, e in enumerate(self.events) for t in e.times or () if start <= t <= end
        ]
        return np.array(sorted(rows), float).reshape(-1, 2)

    def occurrences(self, locator: Events | None) -> tuple[list[Array], list[Array]]:
        """For each event the times, and the states shaped (occurrences, states)."""
        width = 2 + len(self._problem.names)
        found = np.empty((0, width)) if locator is None else locator.found.to_array()
        rows = [found[found[:, 0] == event] for event in range(len(self))]
        return [row[:, 1] for row in rows], [row[:, 2:] for row in rows]

    def evaluate(self, t: float, y: Array) -> list[float]:
        """The conditions that are functions."""
        n, args = len(self._problem.names), self._problem.args
        functions: list[Any] = [self.events[i].condition for i in self.sampled]
        return [
            _one_value(function(t, y[:n].copy(), *args), i, t)
            for i, function in zip(self.sampled, functions, strict=True)
        ]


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


def _times(times: Any) -> tuple[float, ...]:
    values = np.sort(real_array("an event's times", times).ravel())
    if not np.isfinite(values).all():
        raise ValueError(f"an event's times must be finite, not {reprlib.repr(times)}")
    return tuple(values.tolist())


def _as_event(source: Any, problem: Problem) -> Event:
    terminal, direction = getattr(source, "terminal", None), getattr(source, "direction", 0)
    condition, _, _, reset, times = source if isinstance(source, Event) else Event(source)
    if times is not None:
        if condition is not None:
            raise ValueError("an event has a condition or times, not both; see Event.at")
        times = _times(times)
    elif not (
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
    if reset is not None and not is_function(reset):
        reset = _assignments(reset, problem)
    return Event(condition, int(terminal or 0), float(sign), reset, times)


def _by_group(reset: Any, names: Sequence[str]) -> dict[Any, Any]:
    """The reset of a base name is one for each group, in which base names mean that group."""
    bases, spread = rows_in(names), {}
    for base in filter(bases.__contains__, reset.keys()):
        if not isinstance(value := expression("a reset", reset[base]), str | float):
            raise TypeError(f"{base} has groups, so its reset must be text or a number")
        if len(str(value)) * len(labels_in(names)) > MAX_TOTAL_LENGTH:
            raise ValueError(
                f"written for each group, the reset of {base} is above the limit of "
                f"{MAX_TOTAL_LENGTH} characters"
            )
        for name, label in zip(members(base, names), labels_in(names), strict=True):
            spread[name] = for_group(value, bases, label) if isinstance(value, str) else value
    return spread | {key: value for key, value in reset.items() if key not in bases}


def _assignments(reset: Any, problem: Problem) -> dict[Any, Any]:
    if not hasattr(reset, "items") or not len(reset):
        raise TypeError(
            f"a reset maps names to new values, as in {{'S': '0.8*S'}}, not {reprlib.repr(reset)}"
        )
    model = compiled(problem.rhs) if isinstance(problem.rhs, Model) else None
    known, values = dict.fromkeys((*problem.names, *(model.params if model else ()))), {}
    for key, value in _by_group(reset, problem.names).items():
        name = str(getattr(key, "name", key))
        name = model.spelling(name) if model else name
        if name not in known:
            raise ValueError(
                f"a reset names {name!r}, which is neither a state nor a parameter. "
                f"{suggestion(name, known)}"
            )
        if model and name in model.order:
            raise ValueError(f"{name} follows the order, so it cannot be reset")
        values[name] = expression("a reset", value)
    return values
