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
    rhs : Model, callable or scipy.LowLevelCallable
        The right-hand side. A callable is ``f(t, y, *args)``, and takes and returns (states,)
        arrays. A native one is ``int (double t, const double *y, double *out, void *data)``, and
        returns 0.
    t_span : (t0, t_end)
        The memory starts at t0. With a terminal event, t_end may be infinite.
    y0 : float, (states,) array or mapping by name
        The initial values.
    alpha : float, or one per state
        The order, in (0, 10], and at least 0.01 for "radau". An order that varies is an expression
        or a function of t, with values in (0, 1].
    method : {"radau", "pece", "msgdtm", "rk4"}
        The default adapts its steps to the tolerance, stiff or not. The others need `h`. An option
        that the method cannot use is refused.
    t_eval : (times,) array, optional
        The sorted times to keep. Otherwise every step is kept, and ``sol(t)`` works between them.
    dy0 : like `y0`, optional
        y'(t0), for the states whose order exceeds 1.
    args : tuple
        Further arguments of a callable.
    rtol, atol : float, or one per state
        For "radau": the error of each step is kept below ``atol + rtol * abs(y)``.
    jac : callable or (states, states) matrix, optional
        For "radau": the Jacobian, dense or sparse, as in SciPy's ``solve_ivp``.
    breakpoints : sequence of float
        For "radau": the times at which a callable jumps. Those of a `Model` are found.
    events : str, callable or Event, or a list of them
        For "radau", as in ``solve_ivp``. An `Event` can also reset states and parameters.
    vectorized : bool
        For "radau", as in ``solve_ivp``.
    h : float
        The step of a fixed-step method. It shrinks until it divides the span.
    corrections : int
        For "pece": the number of corrector passes. 0 is the explicit rectangle rule.
    terms : int
        For "msgdtm": the highest power.
    progress : bool or float
        Show a progress bar; with a float, only after that many seconds.
    max_step, first_step : float
        For "radau": upper bounds. A function's pulse is seen if it lasts a fifth of `max_step`.
    history : float, expression or function of t; or one per state, or a mapping
        The states before t0, for delays. By default they are `y0`, which a history need not meet.
    delays : sequence of floats or expressions in t
        The lags of a callable. It is then ``f(t, y, lagged, *args)``, with `lagged` shaped
        (states, delays).
    initial_derivatives : sequence, each entry like `y0`
        [y', y'', ...] at t0, in place of `dy0`, for orders above 2.
    derivative : {"caputo", "atangana-baleanu", "caputo-fabrizio"}
        For "radau". An `AtanganaBaleanu` or a `CaputoFabrizio` also chooses the conventions.
    jac_sparsity : (states, states) matrix, optional
        For "radau": where the Jacobian of a callable may be nonzero, as in ``solve_ivp``.

    Returns
    -------
    `Solution`
        Its `y` is shaped (states, times).

    Raises
    ------
    SolverError
        If the run cannot go on. Its `solution` is the part already computed.

    References
    ----------
    - Beylkin and Monzón (2010), Approximation by exponential sums revisited, Applied and
      Computational Harmonic Analysis 28, 131-149. The memory is kept as such a sum.
    - Hairer and Wanner (1996), Solving Ordinary Differential Equations II. At order 1, "radau" is
      their Radau IIA.
    - Diethelm, Ford and Freed (2002), A predictor-corrector approach for the numerical solution of
      fractional differential equations, Nonlinear Dynamics 29, 3-22. This is "pece".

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
