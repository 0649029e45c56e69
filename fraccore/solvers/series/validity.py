"""How far a partial sum can be trusted.

The next terms only suggest where to look: they may vanish while later ones do not. The answer
comes from a comparison with the adaptive solver.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..._support.arrays import Array
from ...errors import SolverError
from ..arguments import SHORTEST_SPAN
from ..options import Options
from ..problem import Problem
from ..radau import Radau
from .powers import Powers

_FARTHEST = 1e30  # a sum that holds this far, with no further terms in sight, is exact
_SAFETY = 0.9  # of the tolerance, for the solver's own error and the gaps of the grid
_GRID = np.linspace(0, 1, 1001)


def sums_at(sums: Sequence[Powers], times: Array) -> Array:
    with np.errstate(over="ignore", invalid="ignore"):
        return np.array([entry.at(times) for entry in sums])


def trusted_span(
    problem: Problem, sums: Sequence[Powers], omitted: Sequence[Powers], rtol: float
) -> float:
    """The time up to which each state's error stays below `rtol` times its largest value."""
    span, trusted, failed = _suggested_span(sums, omitted, rtol), 0.0, math.inf
    while SHORTEST_SPAN <= span <= _FARTHEST and failed > 1.01 * trusted:
        share, sharp = _share_that_holds(problem, sums, span, rtol)
        if share == 1:
            trusted, span = span, min(4 * span, math.sqrt(span * failed))
        elif sharp:
            return max(share * span, trusted)
        else:
            shorter = span * min(max(2 * share, _GRID[1]), 0.5)
            failed, span = span, max(shorter, math.sqrt(trusted * span))
    exact = failed == math.inf and not any(len(entry.exponents) for entry in omitted)
    return math.inf if exact else trusted


def _sizes(values: Array, sums: Sequence[Powers]) -> Array:
    """The largest values so far. A state with no term yet is measured by the smallest that has."""
    sizes = np.maximum.accumulate(abs(values), axis=1)
    empty = np.array([not len(entry.exponents) for entry in sums])
    if not empty.all():
        sizes[empty] = np.maximum(sizes[empty], sizes[~empty].min(axis=0))
    return sizes


def _suggested_span(sums: Sequence[Powers], omitted: Sequence[Powers], rtol: float) -> float:
    if not any(len(entry.exponents) for entry in omitted):
        return 1.0
    times = np.geomspace(SHORTEST_SPAN, _FARTHEST, 1301)
    errors = sums_at([Powers(entry.exponents, abs(entry.coefficients)) for entry in omitted], times)
    holds = (errors <= rtol * _sizes(sums_at(sums, times), sums)).all(axis=0)
    return min(2 * float(times[-1 if holds.all() else np.argmin(holds)]), _FARTHEST)


def _share_that_holds(
    problem: Problem, sums: Sequence[Powers], span: float, rtol: float
) -> tuple[float, bool]:
    """The part of the span on which the sum holds, and whether this span shows its end sharply."""
    times = span * _GRID
    values = sums_at(sums, times)
    if not np.isfinite(values).all():
        return 0.0, False
    tolerance = min(max(1e-3 * rtol, 1e-13), 1e-9)
    noise = tolerance * np.maximum(_sizes(values, sums)[:, -1], 1e-250)
    try:
        posed = problem._replace(t_end=span, t_eval=times)
        solution = Radau(posed, Options(tolerance, noise)).run().y
    except SolverError as error:
        return 0.4 * (error.t or 0) / span, False
    sizes = _sizes(solution, sums)
    holds = (abs(values - solution) <= _SAFETY * rtol * sizes + noise[:, None]).all(axis=0)
    last = len(times) - 1 if holds.all() else np.argmin(holds) - 1
    # Where the sum has run away by the end of the span, the noise allowed for is far too large.
    quiet = (noise <= 10 * tolerance * np.maximum(sizes[:, last], 1e-250)).all()
    return float(_GRID[last]), bool(quiet and _GRID[last] >= 0.2)
