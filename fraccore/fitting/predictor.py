"""The model's values for the observations, at many trial points in one native call."""

import numpy as np

from .._core.stepper import Status
from .._support.arrays import Array
from .._support.resources import check_memory
from ..equations.model import Model, compiled
from ..solvers.arguments import HIGHEST_ORDER
from ..solvers.failures import explanation
from ..solvers.options import Options
from ..solvers.problem import Problem, pose
from ..solvers.radau import Radau
from .extension import with_counters
from .observations import Observations
from .options import check_events, for_counters
from .sliding import SlidingWatch
from .threads import Runner
from .unknowns import Inputs, Unknowns

# Tight enough that a change in the solver's steps does not show in a difference quotient.
RTOL = 1e-10
ROUGH_RTOL = 1e-5  # for screening; the real error is usually far smaller
# A trial point that needs more has failed: wide bounds can hold oscillations that take hours.
MOST_STEPS = 20_000
_STEPS_PER_BREAK = 100  # allowed beyond that, for each row of a table and each timed event
_NUMBERS_AT_ONCE = 1_000_000  # in the states of one batch of runs
_PLAIN = Options(RTOL)


class Predictor:
    """Maps points (points, free values) to values (points, observations); NaN where it fails."""

    def __init__(
        self,
        model: Model,
        unknowns: Unknowns,
        observations: Observations,
        options: Options = _PLAIN,
        workers: int = 1,
        size: float | None = None,
    ) -> None:
        """`atol` is chosen here, from `size` or else from the data and the initial values."""
        self.workers = workers
        self.model, self.unknowns, self.observations = model, unknowns, observations
        series = observations.series
        keys = [0 if one.new_cases == "rate" else one.key for one in series]
        self._observed = compiled(model).formulas(keys, "the observed expression")
        rates = [one.key for one in series if one.new_cases == "rate"]
        self._times = np.unique(np.concatenate([(one.times, one.since) for one in series], axis=1))
        self._columns = [np.searchsorted(self._times, (one.times, one.since)) for one in series]
        solved = with_counters(model, rates)
        self._width = len(solved.states)
        self._rows_at_once = max(workers + 1, _NUMBERS_AT_ONCE // (self._width * len(self._times)))
        numbers = self._rows_at_once * self._width * len(self._times)
        check_memory(numbers, "the fit", "Use fewer times.")
        self._size = size or self._smallest_size()
        self.options = options._replace(atol=1e-3 * options.rtol * self._size)
        check_events(Radau(self._problem(model), self.options), observations)
        counted = for_counters(self.options, len(model.states), len(rates))
        self._method = Radau(self._problem(solved), counted)
        self.watches = {
            i: SlidingWatch(model, one, observations.t0)
            for i, one in enumerate(series)
            if one.new_cases != "rate" and compiled(model).compares_states
        }
        self._run = Runner(self._method, MOST_STEPS + _STEPS_PER_BREAK * self._breaks(), workers)

    def with_rtol(self, rtol: float) -> "Predictor":
        options = self.options._replace(rtol=rtol)
        return Predictor(self.model, self.unknowns, self.observations, options, self.workers)

    def for_times(self, later: Observations) -> "Predictor":
        return Predictor(self.model, self.unknowns, later, self.options, self.workers, self._size)

    def rough(self) -> "Predictor":
        """A quicker one, unless sliding has to be watched, which takes accurate runs."""
        needed = any(watch.is_needed for watch in self.watches.values())
        return self if needed else self.with_rtol(ROUGH_RTOL)

    def __call__(self, points: Array) -> Array:
        return self.at(self.unknowns.box.values(points))

    def at(self, free_values: Array) -> Array:
        """For rows of the free values themselves."""
        values = np.empty((len(free_values), len(self.observations.values)))
        for first in range(0, len(values), self._rows_at_once):
            rows = slice(first, first + self._rows_at_once)
            inputs = self.unknowns.inputs_at(free_values[rows])
            self._observe(inputs, self._solve(inputs)[0], values[rows])
        values[~(abs(values) < 1e140).all(axis=1)] = np.nan  # squares have to stay finite
        return values

    def failure(self, point: Array) -> str:
        """Why there are no values at this point."""
        inputs = self.unknowns.inputs(point[None])
        try:
            self._rows(inputs)
        except ValueError as error:
            return f"{error}."
        status, reached, unstable_at = self._solve(inputs)[1][0]
        if status == Status.TOO_MANY_STEPS:
            return (
                f"it takes more than {self._run.most_steps:,} steps, which is the limit in a fit."
            )
        if status == Status.NOT_FINITE:
            model = compiled(self._method.problem.rhs).with_values(inputs.params[0])
            for t in (reached, self.observations.t_end):
                if outside := model.table_failure(t):
                    return outside
        cause = explanation("radau", int(status), reached, unstable_at)
        return (
            cause or "an observed expression is NaN, infinite or beyond 1e140 at one of the times."
        )

    def _problem(self, model: Model) -> Problem:
        """At the highest orders. Each run brings its own values."""
        n, highest = len(model.states), self.unknowns.highest
        span, zeros = (self.observations.t0, self.observations.t_end), np.zeros((HIGHEST_ORDER, n))
        alpha = np.append(highest, np.ones(n - len(highest)))
        return pose(model, span, zeros[0], alpha, self._times, initial_derivatives=zeros)

    def _breaks(self) -> int:
        """About how often tables and timed events stop the solver, whatever the free values."""
        t0, t_end, events = self.observations.t0, self.observations.t_end, self._method.events
        count = len(events.timed(t0, t_end)) if events else 0
        for table in self.model.tables.values():
            periods = (t_end - t0) / np.ptp(table.t) if table.outside == "periodic" else 1
            count += int(len(table.t) * max(periods, 1))
        return count

    def _rows(self, inputs: Inputs) -> tuple[Array, ...]:
        """For the stepper. It raises a ValueError if the order in a D is out of range."""
        count, n = inputs.y0.shape
        start = np.zeros((2, count, self._width))
        start[1] = 1  # the counters' order
        start[:, :, :n] = inputs.y0, inputs.alpha
        slopes = np.zeros((count, inputs.dy0.shape[1] // n, self._width))
        slopes[:, :, :n] = inputs.dy0.reshape(count, -1, n)
        return self._method.rows(inputs.params, start[0], slopes.reshape(count, -1), start[1])

    def _solve(self, inputs: Inputs) -> tuple[Array, Array]:
        count = len(inputs.y0)
        states = np.full((count, self._width, len(self._times)), np.nan)
        outcomes = np.full((count, 3), np.nan)
        try:
            rows = self._rows(inputs)
        except ValueError:  # only the points at fault fail
            for i in range(count if count > 1 else 0):
                states[i], outcomes[i] = self._solve(Inputs(*(x[i : i + 1] for x in inputs)))
            return states, outcomes
        self._run(*rows, states, outcomes)
        return states, outcomes

    def _observe(self, inputs: Inputs, states: Array, out: Array) -> None:
        """`states` is shaped (runs, states, times), and `out` (runs, observations)."""
        n, observations = len(self.model.states), self.observations
        failed = np.isnan(states[:, 0, -1])  # where() and max() could hide a failed run
        curves = np.zeros((len(states), len(observations.series), len(self._times)))
        if any(series.new_cases != "rate" for series in observations.series):
            for run in np.flatnonzero(~failed).tolist():
                params, y = inputs.params[run], states[run, :n]
                curves[run] = self._observed(self._times, y, params)
                for i, watch in self.watches.items():
                    watch.look(params, y[:, self._columns[i][0]])
        earlier = curves.copy()
        if self.options.derivative != "caputo" and self._times[0] == observations.t0:
            # The jump at the start belongs to the interval that begins there.
            for run, (params, y0) in enumerate(zip(inputs.params, inputs.y0, strict=True)):
                earlier[run, :, :1] = self._observed(observations.t0, y0[:, None], params)
        counters = iter(range(n, self._width))
        for i, (series, part) in enumerate(
            zip(observations.series, observations.parts, strict=True)
        ):
            curve, start, (now, before) = curves[:, i], earlier[:, i], self._columns[i]
            if series.new_cases == "rate":
                curve = start = states[:, next(counters)]
            out[:, part] = curve[:, now] - start[:, before] if series.new_cases else curve[:, now]
        out[failed] = np.nan

    def _smallest_size(self) -> float:
        """Of the initial values and the series, so that atol follows the user's units."""
        y0 = self.unknowns.inputs(self.unknowns.box.start[None]).y0[0]
        sizes = [*abs(y0), *(abs(series.values).max() for series in self.observations.series)]
        return min((float(size) for size in sizes if 0 < size < np.inf), default=1.0)
