"""The global error of a solution, as its distance from a far more accurate one."""

import numpy as np

from .._arrays import Array
from ..errors import SolverError
from .dense import subdivide
from .method import FixedStepMethod, Method, Options
from .radau import SMALLEST_ORDER, Radau
from .solution import Solution
from .solve import run

_TIGHTENING, _LEAST_TIGHTENING = 1e-3, 0.05
_FIXED_STEP_REFERENCE_RTOL = 1e-12
_FINEST_RTOL = 2e-14  # below what users may ask for, so that the reference is never the same run


def global_error(solution: Solution, method: Method) -> Array:
    if not len(solution.t) or solution.t[-1] == method.problem.t0:
        return np.zeros(len(solution.names))
    # The adaptive method's error is largest between its steps.
    between = isinstance(method, Radau) and solution._dense is not None
    times = subdivide(solution.t, 3) if between else solution.t
    values = solution(times) if between else solution.y
    sizes = abs(values).max(axis=1)
    try:
        difference = values - run(_adaptive_reference(method, times, sizes, _TIGHTENING)).y
    except SolverError:
        difference = _rough_error(method, times, values, sizes)
    return np.maximum(abs(difference).max(axis=1), np.spacing(sizes) * (sizes > 0))


def _rough_error(method: Method, times: Array, values: Array, sizes: Array) -> Array:
    """Where rounding errors or a sliding switch keep the usual reference from finishing."""
    if isinstance(method, FixedStepMethod):
        # Halving the step at least halves the error, so twice the change bounds it.
        problem = method.problem._replace(t_eval=times)
        halved = method.options._replace(h=(problem.t_end - problem.t0) / (2 * method.steps))
        return 2 * (values - run(type(method)(problem, halved)).y)
    return values - run(_adaptive_reference(method, times, 0 * sizes, _LEAST_TIGHTENING)).y


def _adaptive_reference(method: Method, times: Array, sizes: Array, tightening: float) -> Radau:
    problem = method.problem._replace(t_end=float(times[-1]), t_eval=times)
    if problem.alpha.min() < SMALLEST_ORDER:
        raise SolverError("the adaptive method does not take this order")
    if isinstance(method, Radau):
        reference = Radau(problem, method.options._replace(events=None))
        reference.rtol = np.maximum(tightening * method.rtol, _FINEST_RTOL)
        reference.atol = tightening * method.atol
    else:
        reference = Radau(problem, Options(rtol=_FIXED_STEP_REFERENCE_RTOL, atol=1e-12))
    # An atol far above a small state's size would hide that state's error from both runs.
    reference.atol = np.minimum(reference.atol, np.where(sizes > 0, reference.rtol * sizes, np.inf))
    return reference
