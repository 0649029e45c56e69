"""The options that state a problem, as plain data, for whatever has to keep them."""

from typing import Any

from .._support.arrays import is_function
from ..equations.model import compiled
from ..equations.printer import to_text
from .derivatives import Nonsingular, derivative_of
from .events import Event, EventSet
from .history import history_entries
from .problem import Problem
from .variable_order import Orders


def written_derivative(choice: Any) -> str | Nonsingular:
    """Its name, unless it has conventions of its own."""
    derivative = derivative_of(choice)
    if derivative is None:
        return "caputo"
    return derivative.name if derivative == type(derivative)() else derivative


def written_options(options: dict[str, Any], problem: Problem, keeper: str) -> dict[str, Any]:
    """With one form for each that has several. The problem must be a `Model`'s."""

    def written(label: str, source: Any) -> Any:
        if is_function(source):
            raise ValueError(f"{label} is a function, which {keeper} cannot keep; write it as text")
        if hasattr(source, "free_symbols"):
            graph, (node,) = compiled(problem.rhs).extend([source], label)
            return to_text(graph, node)
        return source

    def written_event(label: str, event: Event) -> Event:
        condition, place = written(label, event.condition), f"the reset of {label}"
        reset = written(place, event.reset)
        reset = reset and {name: written(place, value) for name, value in reset.items()}
        return event._replace(condition=condition, reset=reset)

    result = dict(options)
    if "events" in options:
        events = EventSet(options["events"], problem).events
        result["events"] = [written_event(f"events[{i}]", event) for i, event in enumerate(events)]
    if "history" in options:
        entries = history_entries(written("history", options["history"]), problem.names)
        result["history"] = {
            name: written(f"the history of {name}", entry)
            for name, entry in zip(problem.names, entries, strict=True)
            if entry is not None
        }
    if "derivative" in options:
        result["derivative"] = written_derivative(options["derivative"])
    if "variable_order" in options:
        orders = Orders(options["variable_order"], problem.names, problem.t0)
        result["variable_order"] = tuple(written("alpha", entry) for entry in orders.entries)
    return result
