"""Adaptive collocation on 8 Radau nodes: the default method."""

import functools
import math
import reprlib
from typing import Any

import numpy as np

from .._core.floats import extremes
from .._core.stepper import Stepper
from .._support.arrays import Array, real_array, real_number
from .._support.resources import check_memory
from ..equations.model import Model, compiled
from ..errors import SolverError, warn_accuracy
from .arguments import LONGEST_SPAN, per_state
from .dense import subdivide
from .events import EventSet
from .jacobians import MOST_DENSE_STATES, check_jacobian, sparsity_of_function, sparsity_of_tape
from .method import Method, largest_error
from .options import Options
from .problem import Problem
from .solution import Solution, Stats

# The first step is about rtol^(1/alpha) of the span, and must remain a floating-point number.
SMALLEST_ORDER = 0.01
SMALLEST_RTOL = 1e-13  # below, rounding errors decide the steps
# Of the tolerances, for a reference run. The second serves where rounding stops the first.
_TIGHTENING, _LEAST_TIGHTENING = 1e-3, 0.05
_FINEST_RTOL = 2e-14  # below what users may ask for, so that a reference is never the same run
# The fewest steps of a reference run. They are unrelated to the first run's, and for a function,
# whose pulses cannot be read, they are close.
_REFERENCE_STEPS, _REFERENCE_STEPS_OF_FUNCTION = 7.3, 257.3
_GOLDEN = 0.618  # of the user's max_step
_SHORTEST_TRIED, _SPAN_GROWTH = 1e-6, 10  # of |t0|; from one try at an open end to the next
_SHIFTS_LEFT_OUT = 1000  # on each side of a reset, in the error of its time
# About what the modes and a step's arrays take, and the dense output of the fewest steps
_NUMBERS_PER_STATE, _NUMBERS_KEPT_PER_STATE = 250, 200
_NO_BREAKPOINTS = np.empty(0)


class Radau(Method):
    name = "radau"
    uses = (
        "rtol",
        "atol",
        "jac",
        "jac_sparsity",
        "breakpoints",
        "events",
        "vectorized",
        "max_step",
        "first_step",
        "history",
        "delays",
        "derivative",
        "variable_order",
    )
    slides = True
    max_step, first_step = math.inf, 0.0

    def __init__(self, problem: Problem, options: Options) -> None:
        super().__init__(problem, options)
        self.rtol = per_state("rtol", options.rtol, problem.names, spread=True)
        self.atol = per_state("atol", options.atol, problem.names, spread=True)
        (least_rtol, largest_rtol), least_atol = extremes(self.rtol), extremes(self.atol)[0]
        if least_rtol < 0 or largest_rtol >= 1:
            shown = reprlib.repr(options.rtol)
            raise ValueError(f"rtol must be at least 0 and below 1, not {shown}")
        if least_rtol < SMALLEST_RTOL:
            warn_accuracy(f"rtol is raised to {SMALLEST_RTOL:g}, the least that rounding allows")
            self.rtol = np.maximum(self.rtol, SMALLEST_RTOL)
        if least_atol < 0:
            raise ValueError(f"atol must not be negative, but it is {least_atol:g}")
        self.breakpoints = _breakpoints(options.breakpoints)
        self.events = None if options.events is None else EventSet(options.events, problem)
        if problem.t_end == math.inf and not (self.events and self.events.can_end_the_run):
            raise ValueError("t_span must have finite times, unless there is a terminal event")
        if options.max_step != math.inf:
            self.max_step = _step_bound("max_step", options.max_step)
        if options.first_step is not None:
            self.first_step = _step_bound("first_step", options.first_step)
        if options.vectorized not in (True, False):
            raise TypeError(f"vectorized must be True or False, not {options.vectorized!r}")
        if options.jac is not None or options.jac_sparsity is not None:
            check_jacobian(options, problem)
        if (n := len(problem.names)) > MOST_DENSE_STATES:
            kept = _NUMBERS_KEPT_PER_STATE * (problem.t_eval is None)
            remedy = "Use fewer states" + ", or give t_eval to keep fewer times" * bool(kept)
            check_memory(n * (_NUMBERS_PER_STATE + kept), f"a run of {n:,} states", remedy + ".")
        self.assembly  # noqa: B018 (it checks the expressions)

    def check_orders(self, orders: list[float]) -> None:
        if min(orders) < SMALLEST_ORDER:
            raise ValueError(
                f"alpha is {min(orders):g}, and the smallest order that method 'radau' takes is "
                f"{SMALLEST_ORDER:g}; method 'pece' has no such limit"
            )

    def stepper(self) -> Stepper:
        integrator, controller, schedule = _core()
        problem, assembly, breakpoints = self.problem, self.assembly, self.breakpoints
        t0, t_end, tolerances = problem.t0, problem.t_end, (self.rtol, self.atol)
        parts: tuple[Any, ...] = ()
        if assembly is None:
            rhs = problem.native_rhs(self.options.jac, self.options.vectorized)
            switches = compiled(problem.rhs).switches() if isinstance(problem.rhs, Model) else None
        else:
            rhs, switches, events = assembly.rhs(), assembly.switches(), None
            tolerances = assembly.tolerances(*tolerances)
            if self.events:
                timed = self.events.timed(t0, t_end)
                events = assembly.events(self.events, timed)
                breakpoints = np.union1d(breakpoints, timed[:, 0]) if len(timed) else breakpoints
            parts = (
                events,
                assembly.delays(t0, t_end),
                assembly.thresholds(),
                assembly.formulation(t_end - t0),
                len(problem.names),
            )
        if len(problem.names) > MOST_DENSE_STATES:
            integrator = functools.partial(integrator, find_sparsity=self._sparsity)
        return integrator(
            rhs,
            t0,
            t_end,
            problem.t_eval,
            *tolerances,
            controller(t_end - t0, self.first_step, self.max_step),
            schedule(t0, t_end, breakpoints, switches),
            *parts,
        )

    def _sparsity(self) -> object:
        """Of the Jacobian, or None. The solver asks once it finds the problem stiff."""
        rhs, assembly = self.problem.rhs, self.assembly
        if not isinstance(rhs, Model):
            return sparsity_of_function(self.options, self.problem)
        if assembly is None:
            return sparsity_of_tape(compiled(rhs).rhs.tape)
        expansion = assembly.expansion
        return (
            None
            if expansion.thresholds
            else sparsity_of_tape(expansion.rhs, expansion.lagged_states)
        )

    def run(self, progress: bool | float = False) -> Solution:
        """The modes need a finite span, so an open end is tried at ever later times."""
        t0 = self.problem.t0
        if self.problem.t_end < math.inf:
            return super().run(progress)
        span = max(1, _SHORTEST_TRIED * abs(t0))
        while span <= LONGEST_SPAN:
            solution = self._for(self.problem._replace(t_end=t0 + span)).run(progress)
            if self.events and self.events.ended(solution.t_events):
                return solution
            span *= _SPAN_GROWTH
        raise SolverError(
            f"no terminal event occurs by t = {LONGEST_SPAN:g}", LONGEST_SPAN, solution
        )

    def solution(self, stepper: Any, out: Any) -> Solution:
        problem = self.problem
        stats = Stats(
            steps=stepper.steps,
            evaluations=stepper.rhs.evaluations,
            rejected=stepper.rejected,
            jacobians=stepper.rhs.jacobians,
            factorizations=stepper.solver.factorizations,
        )
        if problem.t_eval is None:
            times, values, pieces = stepper.trajectory.arrays(problem.t0, problem.y0)
            dense = ("legendre", pieces)
        else:
            kept = stepper.recorded
            times, values, dense = problem.t_eval[:kept], out[:, :kept], None
        solution = Solution(times, values, problem.names, problem.alpha, self.name, stats, dense)
        if self.events is not None:
            solution.t_events, solution.y_events = self.events.occurrences(stepper.events)
        return solution

    def global_error(self, solution: Solution) -> Array:
        # The error is largest between the steps.
        times = solution.t if solution._dense is None else subdivide(solution.t, 3)
        values = solution.y if solution._dense is None else solution(times)
        sizes = abs(values).max(axis=1)
        try:
            reference = self.reference(times, sizes, _TIGHTENING)
        except SolverError:
            reference = self.reference(times, 0 * sizes, _LEAST_TIGHTENING)
        errors = values - reference.y
        if self.events and self.events.has_resets:
            errors[:, _near_resets(times, solution, reference)] = 0
        return largest_error(values, errors)

    def reference(self, times: Array, sizes: Array, tightening: float) -> Solution:
        """A run that keeps `times`, with the tolerances multiplied by `tightening`."""
        problem = self.problem._replace(t_end=float(times[-1]), t_eval=times)
        tighter = self._for(problem)
        tighter.events = (
            self.events.never_ending() if self.events and self.events.has_resets else None
        )
        count = _REFERENCE_STEPS if isinstance(problem.rhs, Model) else _REFERENCE_STEPS_OF_FUNCTION
        tighter.max_step = min(_GOLDEN * self.max_step, (problem.t_end - problem.t0) / count)
        tighter.rtol = np.maximum(tightening * self.rtol, _FINEST_RTOL)
        # An atol far above a small state's size would hide that state's error from both runs.
        relative = np.where(sizes > 0, tighter.rtol * sizes, np.inf)
        tighter.atol = np.minimum(tightening * self.atol, relative)
        return tighter.run()

    def _for(self, problem: Problem) -> "Radau":
        other = object.__new__(Radau)
        vars(other).update(self.__getstate__(), problem=problem)
        return other


@functools.cache
def _core() -> tuple[Any, Any, Any]:
    """Loaded by the first run, as the other methods are."""
    from .._core.adaptive.controller import Controller
    from .._core.adaptive.integrator import Integrator
    from .._core.adaptive.schedule import Schedule

    return Integrator, Controller, Schedule


def _near_resets(times: Array, first: Any, second: Any) -> Array:
    """Between the two runs' times of one reset, they differ by its whole jump."""
    near = np.zeros(len(times), bool)
    for ours, theirs in zip(first.t_events, second.t_events, strict=True):
        # The second run may end just before a reset that ends the first.
        for t, other in zip(ours, [*theirs, times[-1] * (1 + 1e-15)], strict=False):
            if (shift := abs(t - other)) < 1e-6 * (times[-1] - times[0]):
                near |= abs(times - t) < _SHIFTS_LEFT_OUT * shift
            else:
                near |= abs(times - t) <= shift
    return near


def _step_bound(argument: str, value: Any) -> float:
    if not (step := real_number(argument, value)) > 0:
        raise ValueError(f"{argument} must be positive, not {step:g}")
    return step


def _breakpoints(breakpoints: Any) -> Array:
    """Sorted. Those outside the span do no harm."""
    if breakpoints is None or (type(breakpoints) is tuple and not breakpoints):
        return _NO_BREAKPOINTS
    listed = list(breakpoints) if isinstance(breakpoints, set | frozenset) else breakpoints
    times = np.unique(real_array("breakpoints", listed))
    if np.isnan(times).any():
        raise ValueError("breakpoints must be times, but one is NaN")
    return times
