"""The arguments that the analyses share, checked."""

from collections.abc import Sequence
from typing import Any

from .._support.arrays import Array
from ..equations.model import Model, at_order, compiled
from ..equations.printer import to_text
from ..errors import warn_accuracy
from ..models.scenario import Scenario
from ..solvers.arguments import HIGHEST_ORDER, orders, per_state
from ..solvers.derivatives import Nonsingular, derivative_of
from ..solvers.variable_order import is_variable

MOST_STATES = 60
MOST_OPERATIONS = 10_000
_LIMITS_OF_NUMBER = 500, 500_000  # states and operations
WITHOUT_RESETS = "The scenario's resets are left out: the results are those of its equations alone."


def model_and_start(model: Any, y0: Any, alpha: Any) -> tuple[Model, Array | None]:
    """The model at the order `alpha`, and y0 as an array. A scenario brings its own of both."""
    return _checked(model, y0, alpha, MOST_STATES, MOST_OPERATIONS)


def model_for_number(model: Any, y0: Any, alpha: Any) -> tuple[Model, Array | None]:
    """As `model_and_start`, with the wider limits of the reproduction number."""
    return _checked(model, y0, alpha, *_LIMITS_OF_NUMBER)


def _checked(
    model: Any, y0: Any, alpha: Any, most_states: int, most_operations: int
) -> tuple[Model, Array | None]:
    if isinstance(model, Scenario):
        alpha = model.alpha if alpha is None else alpha
        model, y0 = model.model, model.y0 if y0 is None else y0
    if not isinstance(model, Model):
        is_class = isinstance(model, type) and issubclass(model, Model)
        hint = f"the class; write {model.__name__}()" if is_class else type(model).__name__
        raise TypeError(
            f"the analysis reads equations, so it needs a Model or Scenario, not {hint}"
        )
    operations = len(compiled(model).graph.nodes)
    if len(model.states) > most_states or operations > most_operations:
        raise ValueError(
            f"the analysis takes up to {most_states} states and {most_operations} operations, and "
            f"this model has {len(model.states)} and {operations}. For a state that you know, "
            "use is_stable(model.jacobian(y), alpha)."
            + f" reproduction_number takes {_LIMITS_OF_NUMBER[0]} states."
            * (most_states == MOST_STATES)
        )
    _check_operators(model)
    if is_variable(alpha):
        for name in compiled(model).order:
            raise ValueError(f"{name} follows a variable order; give the analysis a constant alpha")
    elif alpha is not None:
        model = at_order(model, orders(alpha, model.states, HIGHEST_ORDER))
    elif tied := compiled(model).order:
        raise ValueError(
            f"{next(iter(tied))} follows the order, so the result depends on it; give alpha, as in "
            "alpha=0.9"
        )
    return model, None if y0 is None else per_state("y0", y0, model.states)


def constant_orders(alpha: Any, names: Sequence[str]) -> Array:
    if is_variable(alpha):
        raise ValueError("the analysis cannot take a variable order; give a constant alpha")
    return orders(alpha, names)


def derivative_for(model: Any, derivative: Any) -> Nonsingular | None:
    """None stands for Caputo's. A scenario brings its own."""
    if derivative is None and isinstance(model, Scenario):
        derivative = model.options.get("derivative")
    return None if derivative is None else derivative_of(derivative)


def has_resets(model: Any) -> bool:
    events = model.options.get("events") if isinstance(model, Scenario) else None
    listed = events if isinstance(events, list | tuple) else ()
    return any(getattr(event, "reset", None) for event in (events, *listed))


def warn_of_resets(model: Any) -> None:
    if has_resets(model):
        warn_accuracy(f"{WITHOUT_RESETS} Pass scenario.model if that is meant.")


def _check_operators(model: Model) -> None:
    graph, outputs = compiled(model).graph, compiled(model).outputs
    for index in graph.reachable(outputs):
        node = graph.nodes[index]
        if node.op == "derivative" or (node.op == "lookup" and node.uses_state):
            what = "a table of a state" if node.op == "lookup" else "a derivative on the right"
            raise ValueError(
                f"the analysis cannot take {what}, as in {to_text(graph, index)}; solve can"
            )


def check_autonomous(model: Model, wanted: str) -> None:
    equations = compiled(model)
    for state, output in zip(model.states, equations.outputs, strict=True):
        if equations.graph.nodes[output].uses_time:
            raise ValueError(
                f"the equation of {state} contains t, and {wanted} needs equations that do not "
                "change with time. Put a parameter in the place of the part that varies."
            )


def check_populations(y0: Array | None, model: Model) -> None:
    if y0 is not None and y0.min() < 0:
        raise ValueError(
            f"y0 must not be negative here, but it is {y0.min():g} for {model.states[y0.argmin()]}"
        )
