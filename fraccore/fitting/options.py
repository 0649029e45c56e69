"""The options of `solve`, as far as a fit can take them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._support.arrays import is_function, labels_of
from ..equations.model import compiled
from ..solvers.events import Event
from ..solvers.options import Options
from ..solvers.radau import Radau
from .observations import Observations


def expressions_in(value: Any) -> Iterator[Any]:
    """All that may be an expression in a history or in events."""
    if isinstance(value, Event):
        value = [value.condition, value.reset]
    if hasattr(value, "items"):
        value = [entry for _, entry in value.items()]
    if isinstance(value, list | tuple):
        for entry in value:
            yield from expressions_in(entry)
    else:
        yield value


def check_events(method: Radau, observations: Observations) -> None:
    if not (events := method.events):
        return
    if events.can_end_the_run:
        raise ValueError("a fit runs to the last time of the data, so no event can be terminal")
    resets: list[Any] = [e.reset for e in events.events if e.reset and not is_function(e.reset)]
    model = compiled(method.problem.rhs)
    changed = {name for reset in resets for name in reset}.intersection(model.params)
    for series in observations.series:
        if series.new_cases == "rate":  # the solver integrates it, and sees the resets
            if events.has_functions:
                raise ValueError(
                    "new_cases='rate' cannot be combined with an event or a reset that is a "
                    "function; write it as an expression"
                )
            continue
        graph, nodes = model.extend([series.key], "the observed expression")
        for name in sorted(changed & graph.names(nodes)):
            raise ValueError(
                f"the observed expression {series.name!r} holds the parameter {name}, which an "
                f"event resets. Make {name} a state whose equation is 0, or use new_cases='rate'."
            )


def for_counters(options: Options, states: int, count: int) -> Options:
    """The options for a model with `count` further states of order 1, whose past nothing reads."""
    if count and (alpha := options.variable_order) is not None:
        options = options._replace(variable_order=_with_ones(alpha, states, count))
    history, zeros = options.history, [0.0] * count
    if count and is_function(history):
        return options._replace(history=lambda t: np.append(history(t), zeros))
    if count and labels_of(history) is None and isinstance(history, list | tuple | np.ndarray):
        return options._replace(history=[*np.array(history, object).ravel(), *zeros])
    return options


def _with_ones(alpha: Any, states: int, count: int) -> Any:
    ones = [1.0] * count
    if is_function(alpha):
        return lambda t: np.append(np.broadcast_to(alpha(t), states), ones)
    return (alpha if isinstance(alpha, list) else [alpha] * states) + ones
