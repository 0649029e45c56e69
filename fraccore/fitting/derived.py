"""The profile-likelihood interval of an expression in the fitted values."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import minimize

from .._support.arrays import Array
from ..equations.model import Model, compiled
from ..errors import warn_accuracy
from .extension import names_of, with_fixed_params, with_values
from .gradients import sensitivities
from .intervals import cost_threshold, spread
from .search import Candidate, Search

_STEP = 1e-6  # for the expression's derivatives, in the box's coordinates
_TOLERANCE = 1e-5  # as a share of the interval's width
_MOST_STEPS, _ATTEMPTS = 60, 3
_SLACK = 1e-3  # a point this far above the threshold still counts as inside
_FAILED = 1e6  # the rise in cost where the solver fails, in thresholds
_UNBOUNDED = 1e30  # in widths near the optimum


def expression_interval(search: Search, expression: Any) -> tuple[float, float]:
    """Its least and greatest value where the cost is within the threshold of the best."""
    value = _function(search, expression)
    if not math.isfinite(estimate := value(search.best.point)):
        raise ValueError(f"{expression} is {estimate} at the fitted values")
    if not len(search.best.point):
        return estimate, estimate
    axes = spread(search)
    (low, found_low), (high, found_high) = (_extreme(search, value, axes, s) for s in (-1, 1))
    if not (found_low and found_high):
        warn_accuracy(
            f"the search for the interval of {expression} did not converge, so it may be too narrow"
        )
    return low, high


def _function(search: Search, expression: Any) -> Callable[[Array], float]:
    """Of a point. R0 and a common alpha have their usual meanings unless the model has the name."""
    fitted, unknowns = search.predict.model, search.unknowns
    equations, varies = compiled(fitted), unknowns.variable_order is not None
    extra = {"R0", "alpha"} if unknowns.one_order and not varies else {"R0"}
    extra &= set(names_of(expression))
    extra -= {*fitted.states, *fitted.params, *equations.definition_texts, *fitted.tables}
    model = with_fixed_params(fitted, dict.fromkeys(sorted(extra), 0), [expression])[0]
    graph, nodes = compiled(model).extend([expression], "the expression")
    if graph.nodes[nodes[0]].uses_state or graph.nodes[nodes[0]].uses_time:
        raise ValueError(
            f"{expression} changes with time, and an interval is for an expression in parameters. "
            "A free initial value is named as in 'y0[I]'; forecast gives bands over time."
        )
    for name in equations.order if varies else ():
        if "R0" in extra or name in graph.names(nodes):
            raise ValueError(f"{expression} has no single value: {name} follows a variable order")
    formula = compiled(model).lower(graph, nodes)
    number = _reproduction_number(search) if "R0" in extra else None

    def value(point: Array) -> float:
        params, y0, _, alpha = (rows[0] for rows in unknowns.inputs(point[None]))
        known = {"alpha": alpha[0], "R0": number(point) if number else math.nan}
        known.update(zip(fitted.params, params, strict=True))
        values = np.array([known[name] for name in model.params])
        return float(formula(0, y0[:, None], values)[0, 0])

    return value


def _reproduction_number(search: Search) -> Callable[[Array], float]:
    from ..analysis.nearby import NearbyNumbers

    model = search.predict.model

    def arguments(point: Array) -> tuple[Model, Array, Array]:
        params, y0, _, alpha = (rows[0] for rows in search.unknowns.inputs(point[None]))
        return with_values(model, dict(zip(model.params, params.tolist(), strict=True))), y0, alpha

    numbers = NearbyNumbers(*arguments(search.best.point))
    if numbers.note:
        warn_accuracy(f"the interval uses R0 at the disease-free state. {numbers.note}")
    if search.predict.options.events:
        warn_accuracy("R0 is that of the equations alone: the events' resets are left out")
    return lambda point: numbers(*arguments(point))


def _extreme(
    search: Search, value: Callable[[Array], float], axes: Array, sign: int
) -> tuple[float, bool]:
    """The end on the side of `sign`, and whether it was found. Points are best + axes @ z."""
    box, best, threshold = search.box, search.best, cost_threshold(search)
    estimate, columns = value(best.point), np.arange(len(best.point))
    reached = [estimate]

    def point(z: Array) -> Array:
        return (best.point + axes @ z).clip(box.lower, box.upper)

    @functools.cache
    def value_at(*u: float) -> float:
        try:
            return value(np.array(u))
        except ValueError:  # no R0 at this trial point
            return math.nan

    @functools.lru_cache(1)
    def candidate(*u: float) -> Candidate:
        return search.evaluate(np.array(u))

    def slopes(z: Array) -> Array:
        u = point(z)
        steps = np.where(u + _STEP > box.upper, -_STEP, _STEP)
        changes = np.array([value_at(*moved) for moved in u + np.diag(steps)]) - value_at(*u)
        return np.nan_to_num(changes / steps, posinf=0, neginf=0) @ axes

    def room(z: Array) -> float:
        rise = (candidate(*point(z)).cost - best.cost) / threshold
        if rise < 1 + _SLACK and not math.isnan(here := value_at(*point(z))):
            reached.append(here)
        return 1 - min(rise, _FAILED)

    def room_slopes(z: Array) -> Array:
        cost, u, mean, noise, _ = candidate(*point(z))
        if cost == math.inf:
            return -z
        residuals, factors = search.loss.residuals(mean, noise)
        gradient = (residuals * factors) @ sensitivities(search.predict, u, mean, columns)
        return -gradient @ axes / threshold

    first = slopes(np.zeros(len(columns)))
    width = float(np.linalg.norm(first)) or abs(estimate) or 1.0

    def gain(z: Array) -> float:
        return sign * (value_at(*point(z)) - estimate) / width

    def inside(z: Array) -> Array:
        u = best.point + axes @ z
        return np.concatenate([u - box.lower, box.upper - u]) / lengths

    lengths = np.tile(np.linalg.norm(axes, axis=1), 2)
    normals = np.vstack([axes, -axes]) / lengths[:, None]
    # The cost has no slope at the optimum, so the search sets out from half-way.
    start = np.linalg.solve(axes, point(sign * first / width / 2) - best.point)
    for _ in range(_ATTEMPTS):
        result = minimize(
            lambda z: -np.nan_to_num(np.arcsinh(gain(z))),  # tame, for an interval without end
            start,
            jac=lambda z: np.nan_to_num(-sign * slopes(z) / width / np.hypot(1, gain(z))),
            method="SLSQP",
            constraints=[
                {"type": "ineq", "fun": room, "jac": room_slopes},
                {"type": "ineq", "fun": inside, "jac": lambda z: normals},
            ],
            options={"ftol": _TOLERANCE, "maxiter": _MOST_STEPS},
        )
        if result.success:
            break
        start = 0.95 * result.x  # its line search can stall just outside the threshold
    end = sign * max(sign * x for x in reached)
    if abs(end - estimate) > _UNBOUNDED * width:
        return sign * math.inf, True
    return end, bool(result.success)
