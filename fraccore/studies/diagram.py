"""`bifurcation` and its result."""

from __future__ import annotations

import math
import reprlib
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.arrays import real_array
from .._support.names import listing
from .._support.text_tables import text_table
from ..analysis.arguments import (
    check_autonomous,
    check_populations,
    constant_orders,
    derivative_for,
    model_and_start,
    warn_of_resets,
)
from ..analysis.equilibrium import find_equilibria
from ..analysis.flows import Flows
from ..analysis.infection import infected_mask
from ..analysis.search import conserved_weights, typical_state
from ..equations.model import Model, compiled
from ..errors import warn_accuracy
from ..models.scenario import Scenario
from ..solvers.derivatives import normalizations
from .branches import Branch, Seed, SpecialPoint, Tracer
from .continuation import Axis, Equations, Path

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .._support.hints import Derivative, Name, Names, PerState, Span

# Shares of the range at which equilibria are searched for. Round ones could be special points.
_SEARCHED = (0.0131, 0.2617, 0.5113, 0.7409, 0.9871)


@dataclass(frozen=True, eq=False, repr=False)
class Bifurcation:
    """The non-negative equilibria as one parameter varies, as `bifurcation` gives them.

    Attributes
    ----------
    parameter : str
        The name of that parameter.
    branches : list
        Each branch has the parameter's `values` (points,), the equilibria `y` (states, points) and
        the booleans `stable` (points,). ``branch["I"]`` is one row of `y`.
    points : list
        The special points, by rising value. Each has a `kind` ("transcritical", "fold" or "hopf"),
        the parameter's `value`, the state `y` (states,) and a `direction`. That is "forward" or
        "backward" at a transcritical point, and else None.
    """

    parameter: str
    branches: list[Branch]
    points: list[SpecialPoint]
    _model: Model
    _infected: tuple[str, ...]
    _of_r0: dict[str, Any]  # the other arguments of reproduction_number

    def plot(
        self, states: Names | None = None, against: str | None = None, axes: Axes | None = None
    ) -> Figure:
        """Stable branches solid and unstable ones dashed, against the parameter or "R0".

        By default it shows the infected states, or else all.
        """
        from ..plotting.bifurcations import plot_bifurcation

        if against not in (None, self.parameter, "R0"):
            raise ValueError(f"against must be {self.parameter!r} or 'R0', not {against!r}")
        return plot_bifurcation(self, states, against == "R0" != self.parameter, axes)

    def __str__(self) -> str:
        rows = [("point", self.parameter, "equilibrium")]
        for point in self.points:
            pairs = zip(self._model.states, point.y, strict=True)
            state = listing(f"{name} = {value:.6g}" for name, value in pairs)
            rows.append(
                (f"{point.direction or ''} {point.kind}".strip(), f"{point.value:.10g}", state)
            )
        table = text_table(rows, "<><", "  ") if self.points else "  no special point"
        return f"{len(self.branches)} branch{'es' * (len(self.branches) != 1)}\n{table}"

    def __repr__(self) -> str:
        points = listing(f"{point.kind} at {point.value:.6g}" for point in self.points)
        return f"<Bifurcation in {self.parameter}: {points or 'no special point'}>"


def bifurcation(
    model: Model | Scenario,
    parameter: Name,
    span: Span,
    alpha: PerState | None = None,
    y0: PerState | None = None,
    *,
    infected: Names | None = None,
    derivative: Derivative | None = None,
) -> Bifurcation:
    """Follow the non-negative equilibria as a parameter goes over `span`, round their folds.

    Parameters
    ----------
    model : Model or Scenario
        A scenario brings its own `alpha`, `y0` and `derivative`.
    parameter : str
        The parameter that varies.
    span : (low, high)
        Its range.
    alpha : float, or one per state
        The order. Stability and Hopf points depend on it.
    y0 : (states,) array or mapping by name, optional
        Initial values, which fix conserved totals.
    infected, derivative : optional
        As for `equilibria`.

    Returns
    -------
    `Bifurcation`

    References
    ----------
    Allgower and Georg (2003), Introduction to Numerical Continuation Methods.
    """
    warn_of_resets(model)
    other = derivative_for(model, derivative)
    alpha = model.alpha if alpha is None and isinstance(model, Scenario) else alpha
    if alpha is None:
        raise ValueError("stability depends on the order; give alpha, as in alpha=0.9")
    plain, start = model_and_start(model, y0, alpha)
    built, orders = compiled(plain), constant_orders(alpha, plain.states)
    if built.has_delays:
        raise ValueError("bifurcation cannot take delays, since their stability is not computed")
    if other:
        normalizations(other, orders)  # it refuses orders above 1
    check_autonomous(plain, "a bifurcation diagram")
    check_populations(start, plain)
    index, ends = built.parameter_index(str(parameter)), real_array("span", span)
    if ends.shape != (2,) or not -math.inf < ends[0] < ends[1] < math.inf:
        raise ValueError(
            f"span must be (low, high) with finite low < high, not {reprlib.repr(span)}"
        )
    name, (low, high) = built.params[index], ends.tolist()
    models = [plain.with_params(**{name: low + share * (high - low)}) for share in _SEARCHED]
    flows = [Flows(one) for one in models]
    middle = len(flows) // 2
    mask = infected_mask(Flows(models[middle], keep_remainders=True), infected)
    weights = conserved_weights(flows[middle])
    if len(weights) and start is None:
        start = typical_state(flows[middle])
    if any(not np.allclose(conserved_weights(one), weights) for one in flows[:: len(flows) - 1]):
        raise ValueError(f"which totals are conserved depends on {name}, so y0 cannot fix them")
    found = [find_equilibria(one, mask, start) for one in flows]
    scales = np.max([e.y for some in found for e in some] or [np.ones(len(orders))], axis=0)
    scales[scales == 0] = scales.max() or 1
    totals = weights @ (scales if start is None else start)
    equations = Equations(built, index, axis := Axis(low, high), scales, weights, totals)
    seeds, along = [], np.eye(len(scales) + 1)[-1]
    for share, some in zip(_SEARCHED, found, strict=True):
        place = axis.place(low + share * (high - low))
        for e in some:
            free, x = np.append(e.y > 0, True), np.append(e.y / scales, place)
            exact = Path(equations, free).correct(x, along)
            seeds.append(Seed(x if exact is None else exact, free, e.dimension))
    tracer = Tracer(equations, orders, other)
    with np.errstate(all="ignore"):
        tracer.trace(sorted(seeds, key=lambda seed: seed.free.sum()))
    if doubts := dict.fromkeys(
        [*(doubt for some in found for doubt in some.doubts), *tracer.doubts]
    ):
        warn_accuracy(f"the diagram may be incomplete: {'; '.join(doubts)}")
    points = sorted(tracer.points, key=lambda point: point.value)
    names = tuple(np.array(plain.states)[mask].tolist())
    of_r0 = {"y0": start, "infected": names or None, "alpha": alpha}
    return Bifurcation(name, tracer.branches, points, models[middle], names, of_r0)
