"""Adaptive collocation on 8 Radau nodes: the loop that takes a step through the other parts.

Brunner (2004), Collocation Methods for Volterra Integral and Related Functional Differential
Equations, chapter 6, analyses collocation on graded steps for weakly singular kernels. At order 1
this is Radau IIA: Hairer and Wanner (1996), Solving Ordinary Differential Equations II, IV.5.
"""

cimport cython
from libc.math cimport INFINITY, fabs, isnan, nextafter
from libc.string cimport memcpy

from ..nonlinear.choice cimport StageSolver
from ..nonlinear.report cimport CONVERGED
from ..rhs.base cimport Rhs
from ..rhs.tape cimport TapeRhs
from ..simd cimport Row
from ..stepper cimport FINISHED, TOO_MANY_STEPS, Stepper
from .controller cimport Controller
from .estimate cimport Error, ErrorEstimate
from .events cimport Events
from .features cimport FeatureSearch
from .formulation cimport Formulation
from .growth cimport HiddenGrowth
from .schedule cimport Schedule, margin
from .step cimport Segment, Step
from .tolerance cimport Tolerance
from .trajectory cimport Trajectory
from .watchdog cimport RUNNING, Watchdog

cdef enum:
    HIDDEN_GROWTH = RUNNING + 1  # the run must start again, with a tighter atol
    MAX_RUNS = 10
    MEASURE_NOISE_EVERY = 4  # steps, once there is any

# Steps that end this close to t0 are taken but not stored.
cdef double FIRST_OUTPUT_IN_MIN_STEPS = 1e15
cdef double LAYER_ERROR = 3  # in tolerances; `layer_step` is pessimistic by about this much


@cython.final
cdef class Integrator(Stepper):
    cdef Step step
    cdef Segment segment
    cdef Schedule schedule
    cdef Controller controller
    cdef Formulation formulation
    cdef readonly StageSolver solver
    cdef Tolerance tolerance
    cdef ErrorEstimate estimate
    cdef FeatureSearch features
    cdef HiddenGrowth growth
    cdef Watchdog watchdog
    cdef readonly Events events
    cdef readonly Trajectory trajectory
    cdef int runs

    def __init__(
        self, Rhs rhs, t0, t_end, t_eval, rtol, atol, Controller controller not None,
        Schedule schedule not None, Events events,
    ):
        Stepper.__init__(self, rhs, t0, t_end, t_eval)
        arena, span = self.arena, self.t_end - self.t0
        self.schedule, self.events = schedule, events
        self.step, self.controller = Step(rhs, arena), controller
        self.formulation = Formulation(self.n, span, arena)
        self.tolerance = Tolerance(rhs, self.formulation, rtol, atol, arena)
        self.solver = StageSolver(rhs, self.tolerance, arena)
        self.estimate = ErrorEstimate(self.n, self.formulation, self.tolerance, self.solver, arena)
        if isinstance(rhs, TapeRhs) and (<TapeRhs>rhs).tape.n_nonlinear:
            self.features = FeatureSearch(rhs, self.estimate)
        self.growth = HiddenGrowth(rhs, self.formulation, self.tolerance, arena)
        self.watchdog = Watchdog(self.solver, t_end)
        self.trajectory = Trajectory(self.n) if t_eval is None else None

    cdef int run(self, const double* y0, const double* dy0, const double* alpha) except -1 nogil:
        cdef int status = HIDDEN_GROWTH
        self.tolerance.reset()
        self.runs = self.steps = self.rejected = 0
        while status == HIDDEN_GROWTH:
            self.runs += 1
            self.start(y0, dy0, alpha)
            status = RUNNING
            while status == RUNNING:
                status = self.attempt()
        if status != FINISHED:
            self.rhs.raise_held_error()
        return status

    cdef int start(self, Row y0, Row dy0, Row alpha) except -1 nogil:
        self.begin(y0)
        self.step.start(self.t0, y0)
        self.formulation.start(self.step, dy0, alpha)
        self.tolerance.start(y0)
        self.solver.start(self.formulation.shares_one_matrix())
        self.growth.start()
        self.controller.start()
        self.watchdog.start(self.t0)
        self.schedule.start(self.rhs.params)
        if self.features is not None:
            self.features.start()
        if self.trajectory is not None:
            self.trajectory.start()
        if self.events is not None:
            self.events.start(self.rhs.params, self.t0, y0)
        return self.begin_segment()

    cdef int begin_segment(self) except -1 nogil:
        """Find the next stop, and a first step for the t^a layer that a jump of f starts."""
        cdef Py_ssize_t i
        cdef double t = self.step.t, longest = INFINITY, jump, allowed
        self.segment = self.schedule.segment_from(t)
        self.watchdog.begin_segment(t)
        memcpy(self.rhs.y, self.step.y, self.n * sizeof(double))
        self.rhs.hold_errors(False)  # this is no trial point
        self.rhs.evaluate(t if t == self.t0 else self.segment.earliest)
        self.rhs.hold_errors(True)
        for i in range(self.n):
            jump, self.step.slope[i] = fabs(self.rhs.f[i] - self.step.slope[i]), self.rhs.f[i]
            allowed = LAYER_ERROR * self.tolerance.allowed(i, fabs(self.step.y[i]), 0)
            longest = min(longest, self.formulation.layer_step(i, jump, allowed))
        self.controller.begin_segment(longest)
        return 0

    cdef int attempt(self) except -1 nogil:
        """Try one step. Return RUNNING, or why the run ends."""
        cdef Error error = Error(INFINITY, 1)
        cdef double missed
        self.poll()
        cdef int status = self.watchdog.before_attempt(self.step)
        if status != RUNNING:
            return status
        self.controller.place(self.step, &self.segment)
        self.formulation.pose(self.step)
        cdef int outcome = self.solver.solve(self.step)
        if outcome == CONVERGED:
            error = self.estimate.of(self.step)
        else:
            self.watchdog.note_failure(outcome)
        cdef int forced = self.controller.count_forced(error.norm)
        if forced and self.watchdog.forbids_forcing(forced, error.norm):
            if outcome != CONVERGED and self.solver.switch_to_newton():
                return RUNNING
            return self.watchdog.diagnosis()
        if error.norm > 1 and not forced:
            return self.reject(error)
        if self.features is not None and self.controller.can_shorten():
            missed = self.features.first_missed(self.step)
            if missed <= 1:
                self.rejected += 1
                self.controller.cut(self.step, missed)
                return RUNNING
        cdef double factor = self.controller.accept(self.step, error.norm)
        self.controller.grow(self.step, self.solver.limit_growth(factor, self.steps_ahead()))
        return self.accept()

    cdef int reject(self, Error error) except -1 nogil:
        cdef bint failed = error.norm == INFINITY
        self.rejected += 1
        if not failed:
            self.measure_noise()
        cdef bint retry = self.solver.note_rejection(failed, self.steps_ahead())
        cdef int in_a_row = self.controller.reject(self.step, error.norm, error.order, retry)
        self.watchdog.note_rejection(in_a_row, error.norm)
        return RUNNING

    cdef int accept(self) except -1 nogil:
        """Record the step and move to its end."""
        cdef double end = self.step.end, end_low = self.step.end_low, position
        cdef bint on_stop = self.step.level < 0
        self.steps += 1
        self.tolerance.accept(self.step)
        if isnan(self.unstable_at):
            if self.growth.found(self.step, min(end, self.segment.latest)):
                if self.runs < MAX_RUNS and self.growth.tighten(self.step):
                    return HIDDEN_GROWTH
                self.unstable_at = self.step.t
        if self.events is not None:
            position = self.events.scan(self.step)
            if position <= 1:
                self.record(min(self.step.time_at(position), self.segment.stop))
                return FINISHED
        if on_stop or (
            (end - self.t0) + end_low > FIRST_OUTPUT_IN_MIN_STEPS * self.controller.shortest()
        ):
            self.record(nextafter(end, -INFINITY) if end_low < 0 else end)
        if on_stop and end == self.t_end:
            return FINISHED
        self.formulation.commit(self.step)
        self.step.move_to_end()
        if self.tolerance.is_noisy() and self.steps % MEASURE_NOISE_EVERY == 0:
            self.measure_noise()
        cdef int status = self.watchdog.after_step(self.step)
        if status == RUNNING and self.trajectory is not None and self.trajectory.is_full():
            return TOO_MANY_STEPS
        if status == RUNNING and on_stop:
            self.begin_segment()
        return status

    cdef int record(self, double end) except -1 nogil:
        """Keep the step for the times up to `end`. One that holds no new float is not kept."""
        if end <= self.reached:
            return 0
        if self.trajectory is not None:
            self.trajectory.keep(self.step, self.reached, end)
        while self.recorded < self.n_times and self.times[self.recorded] <= end:
            self.step.evaluate(
                self.step.position(self.times[self.recorded]), self.out + self.recorded,
                self.n_times,
            )
            self.recorded += 1
        self.reached = end
        return 0

    cdef double steps_ahead(self) noexcept nogil:
        return self.step.since_start(self.t_end) / self.step.h

    cdef int measure_noise(self) except -1 nogil:
        cdef double t = max(self.step.t, self.segment.earliest)
        if t + margin(t) < self.segment.latest:
            self.tolerance.measure_noise(t, self.step.y)
        return 0
