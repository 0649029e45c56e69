"""`optimal_control` and its result."""

from __future__ import annotations

import dataclasses
import reprlib
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.arrays import Array, real_array, real_number
from .._support.names import listing
from ..equations.model import Model, at_order, compiled
from ..equations.tables import Table
from ..errors import SolverError, warn_accuracy
from ..models.scenario import Scenario
from ..solvers.arguments import HIGHEST_ORDER, orders
from ..solvers.solution import Solution
from ..solvers.variable_order import is_variable
from .control_search import ControlSearch
from .objective import Objective

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .._support.hints import Expression, Name, Names, Orders, PerState, Span


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class OptimalControl:
    """The best controls that `optimal_control` found.

    Attributes
    ----------
    controls : dict of Table
        Each control by name, as a linear table. ``controls["u"](t)`` gives its values.
    solution : Solution
        The result of solving again with these controls.
    cost : float
        The cost of that solution.
    uncontrolled, uncontrolled_cost : Solution and float, or None if that run fails
        The same with each control at 0, or at the model's value if its bounds exclude 0.
    settled : bool
        Whether the cost stopped changing as the grid was refined.
    """

    cost: float
    controls: dict[str, Table]
    solution: Solution
    uncontrolled: Solution | None
    uncontrolled_cost: float | None
    settled: bool

    def plot(self, states: Names | None = None, axes: Sequence[Axes] | None = None) -> Figure:
        """The states with and without control, and then the controls, each in a panel."""
        from ..plotting.controls import plot_control

        return plot_control(self, states, axes)

    def __repr__(self) -> str:
        return f"<OptimalControl of {listing(self.controls)}; cost {self.cost:.7g}>"


def optimal_control(
    scenario: Scenario | Model,
    controls: Mapping[Name, tuple[float, float]],
    running_cost: Expression,
    final_cost: Expression = 0,
    *,
    alpha: PerState | Orders | None = None,
    t_span: Span | None = None,
    y0: PerState | None = None,
    rtol: float = 1e-5,
) -> OptimalControl:
    """Minimise the integral of `running_cost` over the span, plus `final_cost` at its end.

    Parameters
    ----------
    scenario : Scenario or Model
        A scenario's events must reset and not be terminal, and none may reset a control.
    controls : mapping of name to (low, high)
        The parameters that may vary in time, and their bounds, which may be infinite.
    running_cost, final_cost : str or SymPy expression
        Expressions in the states, the parameters and t. The integral is the ordinary one, at any
        order.
    alpha, t_span, y0
        As in `solve`. A `Model` needs them, and a scenario brings its own.
    rtol : float
        The controls' grid is refined until the cost changes by less than this share.

    Returns
    -------
    `OptimalControl`
        The minimum is a local one: the best from three starts.
    """
    given = {"alpha": alpha, "t_span": t_span, "y0": y0}
    changes: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    if isinstance(scenario, Model) and len(changes) == len(given):
        scenario = Scenario(scenario, **changes)
    if not isinstance(scenario, Scenario):
        raise TypeError("optimal_control needs a Scenario, or a Model with alpha, t_span and y0")
    scenario = dataclasses.replace(scenario, **changes)
    if not 1e-8 <= real_number("rtol", rtol) < 1:
        raise ValueError(f"rtol must be from 1e-8 to below 1, not {rtol}")
    model = scenario.model
    if not is_variable(scenario.alpha):  # it checks which order a parameter follows
        at_order(model, orders(scenario.alpha, model.states, HIGHEST_ORDER))
    names, bounds = _bounds(model, controls)
    usual = np.array([model.params[name] for name in names])
    search = ControlSearch(Objective(scenario, names, running_cost, final_cost), bounds, usual)
    grid, knots, settled = search.run(rtol)
    tables = {name: Table(grid, values) for name, values in zip(names, knots, strict=True)}
    cost, solution = search.objective.solve(tables)
    if not settled:
        warn_accuracy(
            f"the cost has not settled on a grid of {len(grid)} times, so the controls may not be "
            "the best; the cost reported is truly theirs"
        )
    idle = np.where((bounds[:, 0] <= 0) & (bounds[:, 1] >= 0), 0, usual)
    try:
        constants = {
            name: Table(grid[[0, -1]], [x, x]) for name, x in zip(names, idle, strict=True)
        }
        idle_cost, uncontrolled = search.objective.solve(constants)
    except SolverError:
        return OptimalControl(cost, tables, solution, None, None, settled)
    return OptimalControl(cost, tables, solution, uncontrolled, idle_cost, settled)


def _bounds(model: Model, controls: Any) -> tuple[list[str], Array]:
    if not hasattr(controls, "items") or not len(controls):
        raise TypeError("controls must map parameters to their bounds, as in {'u': (0, 1)}")
    built = compiled(model)
    names, bounds = [built.params[built.parameter_index(str(name))] for name in controls], []
    for name, given in zip(names, controls.values(), strict=True):
        bounds.append(pair := real_array(f"the bounds of {name}", given))
        if pair.shape != (2,) or not pair[0] < pair[1]:
            raise ValueError(f"the bounds of {name} must be (low, high), not {reprlib.repr(given)}")
    return names, np.array(bounds)
