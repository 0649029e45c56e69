"""The entry point: checks the arguments, runs a method, and reports what went wrong."""

from __future__ import annotations

import math
import reprlib
from typing import TYPE_CHECKING

from .._support.names import suggestion
from ..equations.model import Model, at_order
from .method import Method
from .msgdtm import DifferentialTransform
from .options import Options, is_default
from .pece import PredictorCorrector
from .problem import Problem, pose
from .radau import Radau
from .rk4 import ClassicalRungeKutta
from .solution import Solution
from .variable_order import is_variable

if TYPE_CHECKING:
    from collections.abc import Sequence

    from numpy.typing import ArrayLike
    from scipy import LowLevelCallable

    from .._support.hints import (
        Derivative,
        Expression,
        Function,
        History,
        Matrix,
        Orders,
        PerState,
        Slopes,
        Span,
    )
    from .events import EventsLike

_KINDS: tuple[type[Method], ...] = (
    Radau,
    PredictorCorrector,
    DifferentialTransform,
    ClassicalRungeKutta,
)
METHODS = {kind.name: kind for kind in _KINDS}
_UNUSED = {
    kind.name: [item for item in Options._field_defaults.items() if item[0] not in kind.uses]
    for kind in _KINDS
}


def solve(
    rhs: Model | Function | LowLevelCallable,
    t_span: Span,
    y0: PerState,
    alpha: PerState | Orders,
    *,
    method: str = "radau",
    t_eval: ArrayLike | None = None,
    dy0: Slopes | None = None,
    args: tuple[object, ...] = (),
    rtol: PerState = 1e-6,
    atol: PerState = 1e-9,
    jac: Function | Matrix | None = None,
    breakpoints: ArrayLike = (),
    events: EventsLike | None = None,
    vectorized: bool = False,
    h: float | None = None,
    corrections: int = 1,
    terms: int = 10,
    progress: bool | float = False,
    max_step: float = math.inf,
    first_step: float | None = None,
    history: History | None = None,
    delays: Sequence[Expression] | None = None,
    initial_derivatives: Sequence[Slopes] | None = None,
    derivative: Derivative = "caputo",
    jac_sparsity: Matrix | None = None,
) -> Solution:
    """Solve the fractional equation D^alpha y = f(t, y) with y(t0) = y0.

    Parameters
    ----------
    rhs : Model, callable ``f(t, y, *args)``, or ``scipy.LowLevelCallable``
        The last is ``int (double t, const double *y, double *out, void *data)`` and returns 0.
    t_span : (t0, t_end)
        The memory starts at t0. With a terminal event, t_end may be infinite.
    y0 : number, sequence, or mapping by state name
    alpha : one order or one per state, each in (0, 10]
        An order that varies is an expression or a function of t, in (0, 1].
    derivative : "caputo", "atangana-baleanu" or "caputo-fabrizio"
        For "radau". `AtanganaBaleanu` and `CaputoFabrizio` choose their conventions.
    method : "radau", "pece", "msgdtm" or "rk4"
        The default adapts its steps to the tolerance, stiff or not. The others need `h`.
    t_eval : sorted times
        Keep only these. Otherwise every step is kept, and ``sol(t)`` works between them.
    dy0 : y'(t0), for the states whose order exceeds 1
    initial_derivatives : [y', y'', ...] at t0, each shaped like `y0`
        In place of `dy0`, for orders above 2.
    history : number, expression in t, or function of t; or one per state, or a mapping
        The states before t0, for delays. By default they are `y0`, which a history need not meet.
    delays : the lags of a function, as numbers or expressions in t
        It is then ``f(t, y, lagged, *args)``, with `lagged` shaped (states, delays).
    rtol, atol : number, or one per state
        For "radau": the error is kept near ``atol + rtol * abs(y)``.
    jac, jac_sparsity, vectorized, events
        For "radau", as in SciPy's ``solve_ivp``. An event may also be a string, or an
        `Event`, which can reset states and parameters.
    breakpoints : times
        For "radau": where a callable jumps. Those of a `Model` are read off its equations.
    max_step, first_step : float
        For "radau": upper bounds. A function's pulse is seen if it lasts a fifth of `max_step`.
    h : the step
        It shrinks until it divides the span.
    corrections : int
        For "pece". 0 is the explicit rectangle rule.
    terms : int
        For "msgdtm": the highest power.
    progress : bool or float
        Show a progress bar; with a float, only after that many seconds.

    Raises
    ------
    SolverError
        If the run cannot go on. Its `solution` is the part already computed.

    Examples
    --------
    >>> sol = solve(lambda t, y: -y, (0, 1), 1, alpha=0.5)
    >>> print(sol(1).round(6))
    [0.427584]
    """
    options = Options(
        rtol,
        atol,
        jac,
        breakpoints,
        events,
        vectorized,
        h,
        corrections,
        terms,
        max_step,
        first_step,
        history,
        delays,
        derivative,
        None,
        jac_sparsity,
    )
    if is_variable(alpha):
        options, alpha = options._replace(variable_order=alpha), 1
    problem = pose(rhs, t_span, y0, alpha, t_eval, dy0, args, True, initial_derivatives)
    if isinstance(rhs, Model) and options.variable_order is None:
        tied = at_order(rhs, problem.alpha)
        problem = problem if tied is rhs else problem._replace(rhs=tied)
    return set_up(method, problem, options).run(progress)


def set_up(method: str, problem: Problem, options: Options) -> Method:
    kind = METHODS.get(method.lower()) if isinstance(method, str) else None
    if kind is None:
        hint = suggestion(method, METHODS)
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}. {hint}")
    for option, default in _UNUSED[kind.name]:
        value = getattr(options, option)
        if value is not default and not is_default(option, value):
            if option == "variable_order":
                raise ValueError(
                    f"method {kind.name!r} cannot take a variable order; the default method can"
                )
            users = " or ".join(repr(other.name) for other in _KINDS if option in other.uses)
            raise ValueError(
                f"method {kind.name!r} cannot use {option}={reprlib.repr(value)}. Leave it out, or "
                f"choose method {users}. Method {kind.name!r} takes {', '.join(kind.uses)}."
            )
    return kind(problem, options)
