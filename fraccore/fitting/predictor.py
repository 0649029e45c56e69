"""The model's values for the observations, at many trial points in one native call."""

import numpy as np

from .._core.stepper import Status
from .._support.arrays import Array
from .._support.resources import check_memory
from ..equations.model import Model, compiled
from ..solvers.failures import explanation
from ..solvers.options import Options
from ..solvers.problem import pose
from ..solvers.radau import Radau
from .extension import with_counters
from .observations import Observations
from .unknowns import Inputs, Unknowns

# Tight enough that a change in the solver's steps does not show in a difference quotient.
RTOL = 1e-10
# A trial point that needs more has failed: wide bounds can hold oscillations that take hours.
MOST_STEPS = 20_000
_ROWS_AT_ONCE = 32


class _TooManySteps(Exception):
    pass


class Predictor:
    """Maps points (points, free values) to values (points, observations); NaN where it fails."""

    def __init__(
        self, model: Model, unknowns: Unknowns, observations: Observations, rtol: float = RTOL
    ) -> None:
        self.model, self.unknowns, self.observations = model, unknowns, observations
        series = observations.series
        keys = [one.key for one in series]
        self._observed = compiled(model).formulas(keys, "the observed expression")
        rates = [one.key for one in series if one.new_cases == "rate"]
        self._times = np.unique(np.concatenate([(one.times, one.since) for one in series], axis=1))
        self._columns = [np.searchsorted(self._times, (one.times, one.since)) for one in series]
        solved = with_counters(model, rates)
        self._width = len(solved.states)
        check_memory(_ROWS_AT_ONCE * self._width * len(self._times), "the fit", "Use fewer times.")
        self.atol = 1e-3 * rtol * self._smallest_size()
        span = (observations.t0, observations.t_end)
        problem = pose(solved, span, np.zeros(self._width), 1, self._times)
        self._stepper = Radau(problem, Options(rtol, self.atol)).stepper()

    def __call__(self, points: Array) -> Array:
        values = np.empty((len(points), len(self.observations.values)))
        for first in range(0, len(points), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            inputs = self.unknowns.inputs(points[rows])
            for row, params, states in zip(
                values[rows], inputs.params, self._solve(inputs)[0], strict=True
            ):
                self._observe(params, states, row)
        values[~(abs(values) < 1e140).all(axis=1)] = np.nan  # squares have to stay finite
        return values

    def failure(self, point: Array) -> str:
        """Why there are no values at this point."""
        status, reached, unstable_at = self._solve(self.unknowns.inputs(point[None]))[1][0]
        if status == Status.TOO_MANY_STEPS:
            return f"it takes more than {MOST_STEPS:,} steps, which is the limit in a fit."
        cause = explanation("radau", int(status), reached, unstable_at)
        return (
            cause or "an observed expression is NaN, infinite or beyond 1e140 at one of the times."
        )

    def _solve(self, inputs: Inputs) -> tuple[Array, Array]:
        count, n = inputs.y0.shape
        start = np.zeros((3, count, self._width))
        start[2] = 1  # the counters' order
        start[:, :, :n] = inputs.y0, inputs.dy0, inputs.alpha
        states = np.empty((count, self._width, len(self._times)))
        outcomes = np.empty((count, 3))
        stepper = self._stepper
        # Several rows are the close neighbours of a point that has passed the limit.
        stepper.monitor = self._limit_steps if count == 1 else None
        try:
            stepper.solve_members(inputs.params, start[0], start[1], start[2], states, outcomes)
            if count == 1:  # the monitor runs by the clock, and the outcome must not depend on it
                self._limit_steps(stepper.reached)
        except _TooManySteps:
            states[:], outcomes[:] = np.nan, (Status.TOO_MANY_STEPS, stepper.reached, np.nan)
        finally:
            stepper.monitor = None
        return states, outcomes

    def _limit_steps(self, reached: float) -> None:
        if self._stepper.steps > MOST_STEPS:
            raise _TooManySteps

    def _observe(self, params: Array, states: Array, out: Array) -> None:
        if np.isnan(states[0, -1]):  # where() and max() could hide a failed run
            out[:] = np.nan
            return
        n, observations = len(self.model.states), self.observations
        curves = self._observed(self._times, states[:n], params)
        counters = iter(states[n:])
        for series, part, curve, (now, before) in zip(
            observations.series, observations.parts, curves, self._columns, strict=True
        ):
            if series.new_cases == "rate":
                curve = next(counters)
            out[part] = curve[now] - curve[before] if series.new_cases else curve[now]

    def _smallest_size(self) -> float:
        """Of the initial values and the series, so that atol follows the user's units."""
        y0 = self.unknowns.inputs(self.unknowns.box.start[None]).y0[0]
        sizes = [*abs(y0), *(abs(series.values).max() for series in self.observations.series)]
        return min((float(size) for size in sizes if 0 < size < np.inf), default=1.0)
