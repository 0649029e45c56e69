"""The arguments that the analyses share, checked."""

from typing import Any

from .._support.arrays import Array
from ..equations.model import Model, compiled
from ..models.scenario import Scenario
from ..solvers.arguments import per_state

MOST_STATES = 60
MOST_OPERATIONS = 10_000


def model_and_start(model: Any, y0: Any) -> tuple[Model, Array | None]:
    """The model, and y0 as an array. A scenario brings its own y0."""
    if isinstance(model, Scenario):
        model, y0 = model.model, model.y0 if y0 is None else y0
    if not isinstance(model, Model):
        is_class = isinstance(model, type) and issubclass(model, Model)
        hint = f"the class; write {model.__name__}()" if is_class else type(model).__name__
        raise TypeError(
            f"the analysis reads equations, so it needs a Model or Scenario, not {hint}"
        )
    operations = len(compiled(model).graph.nodes)
    if len(model.states) > MOST_STATES or operations > MOST_OPERATIONS:
        raise ValueError(
            f"the analysis takes up to {MOST_STATES} states and {MOST_OPERATIONS} operations, and "
            f"this model has {len(model.states)} and {operations}. For a state that you know, "
            "use is_stable(model.jacobian(y), alpha)."
        )
    return model, None if y0 is None else per_state("y0", y0, model.states)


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
