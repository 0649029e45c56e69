"""Adaptive collocation on 8 Radau nodes: the loop that takes a step through the other parts.

Brunner (2004), Collocation Methods for Volterra Integral and Related Functional Differential
Equations, chapter 6, analyses collocation on graded steps for weakly singular kernels. At order 1
this is Radau IIA: Hairer and Wanner (1996), Solving Ordinary Differential Equations II, IV.5.
"""

cimport cython
from libc.math cimport INFINITY, fabs, isnan, nextafter
from libc.string cimport memcpy

from ..nonlinear.choice cimport StageSolver
from ..nonlinear.report cimport CONVERGED, LEFT_DOMAIN
from ..rhs.base cimport Rhs
from ..rhs.tape cimport TapeRhs
from ..simd cimport LANES, Row
from ..stepper cimport (
    BAD_ORDER, FINISHED, NEGATIVE_LAG, NO_SOLUTION, PILE_UP, TOO_MANY_STEPS, Stepper,
)
from .controller cimport Controller
from .delays cimport Delays
from .estimate cimport Error, ErrorEstimate
from .events cimport Events
from .features cimport FeatureSearch
from .formulation cimport Formulation
from .growth cimport HiddenGrowth
from .jump cimport Jump
from .lags cimport JUMP, LAYER, SMOOTH
from .nonsingular cimport NonsingularKernel
from .schedule cimport Schedule, margin, segment_between
from .step cimport Segment, Step
from .thresholds cimport Thresholds
from .tolerance cimport Tolerance
from .trajectory cimport Trajectory
from .watchdog cimport RUNNING, Watchdog

cdef enum:
    HIDDEN_GROWTH = RUNNING + 1  # the run must start again, with a tighter atol
    MAX_RUNS = 10
    POLL_EVERY = 16  # attempts, if f is quick; reading the clock would cost 1% of each
    QUICK_RHS = 300  # nanoseconds
    MEASURE_NOISE_EVERY = 4  # steps, once there is any

# Steps that end this close to t0 are taken but not stored.
cdef double FIRST_OUTPUT_IN_MIN_STEPS = 1e15
cdef double LAYER_ERROR = 3  # in tolerances; `layer_step` is pessimistic by about this much


@cython.final
cdef class Integrator(Stepper):
    cdef Step step
    cdef Segment segment
    cdef int generation  # of the layer that starts at the segment's stop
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
    cdef Delays delays
    cdef Thresholds thresholds
    cdef Jump jump  # None unless y jumps with f
    cdef readonly Trajectory trajectory
    cdef Py_ssize_t n_params
    cdef double* first_params
    cdef double* params  # as resets and thresholds change them
    cdef int runs
    cdef bint is_quick

    def __init__(
        self, Rhs rhs, t0, t_end, t_eval, rtol, atol, Controller controller not None,
        Schedule schedule not None, Events events=None, Delays delays=None,
        Thresholds thresholds=None, Formulation formulation=None, Py_ssize_t n_visible=0,
        find_sparsity=None,
    ):
        Stepper.__init__(self, rhs, t0, t_end, t_eval)
        arena, span = self.arena, self.t_end - self.t0
        cdef TapeRhs written = rhs if isinstance(rhs, TapeRhs) else None
        self.n_visible, self.n_params = n_visible or self.n, written.tape.n_params if written else 0
        self.is_quick = written is not None and written.cost < QUICK_RHS
        self.first_params = self.arena.doubles(self.n_params)
        self.params = self.arena.doubles(self.n_params)
        self.schedule, self.events, self.delays = schedule, events, delays
        self.step, self.controller = Step(rhs, self.n_visible, delays, arena), controller
        self.formulation = Formulation(self.n, span, arena) if formulation is None else formulation
        self.tolerance = Tolerance(rhs, self.formulation, rtol, atol, arena)
        self.solver = StageSolver(rhs, self.tolerance, find_sparsity, arena)
        self.estimate = ErrorEstimate(self.n, self.formulation, self.tolerance, self.solver, arena)
        if delays is not None or written and written.tape.n_nonlinear:
            self.features = FeatureSearch(rhs, self.estimate)
        self.thresholds = thresholds
        if thresholds is not None:
            thresholds.attach(self.formulation, self.tolerance)
        if isinstance(formulation, NonsingularKernel):
            self.jump = Jump(formulation, rhs, self.solver, self.tolerance, delays, arena)
        self.growth = HiddenGrowth(rhs, self.formulation, self.tolerance, arena)
        self.watchdog = Watchdog(self.solver, t_end)
        self.trajectory = Trajectory(self.n_visible) if t_eval is None else None

    cdef int run(self, const double* y0, const double* dy0, const double* alpha) except -1 nogil:
        cdef int status = HIDDEN_GROWTH
        if self.n_params:
            memcpy(self.first_params, self.rhs.params, self.n_params * sizeof(double))
        self.tolerance.reset()
        self.runs = self.steps = self.rejected = 0
        while status == HIDDEN_GROWTH:
            self.runs += 1
            status = self.start(y0, dy0, alpha)
            while status == RUNNING:
                status = self.attempt()
        if status != FINISHED:
            self.rhs.raise_held_error()
        if self.jump is not None and self.watchdog.is_stuck(status, self.step):
            return NO_SOLUTION
        return status

    cdef int start(self, Row y0, Row dy0, Row alpha) except -1 nogil:
        self.begin(y0)
        memcpy(self.params, self.first_params, self.n_params * sizeof(double))
        self.load_params(self.runs > 1)
        self.step.start(self.t0, y0)
        self.formulation.start(self.step, dy0, alpha)
        self.tolerance.start(y0)
        self.solver.start(self.formulation.shares_one_matrix())
        self.growth.start()
        self.controller.start()
        self.watchdog.start(self.t0)
        self.schedule.start()
        if self.trajectory is not None:
            self.trajectory.start()
        if self.delays is not None:
            self.delays.start(self.step, self.rhs, y0, self.formulation.lowest_order())
        self.find_stop(LAYER)
        if self.jump is not None:
            self.jump.start()
        if self.thresholds is not None:
            self.thresholds.start(self.params)
        if self.events is not None:
            self.events.start()
            self.events.restart(self.step, self.t0, False)
        return self.begin_segment()

    cdef void load_params(self, bint changed) noexcept nogil:
        """Between two steps, hand the parameters to every part that has a tape."""
        if changed:
            self.rhs.set_params(self.params)
        self.schedule.set_params(self.params)
        self.formulation.set_params(self.params)
        if self.features is not None:
            self.features.load_params()
        if self.events is not None:
            self.events.set_params(self.params)
        if self.delays is not None:
            self.delays.set_params(self.params)

    cdef void load_modes(self) noexcept nogil:
        self.thresholds.load_params()
        self.load_params(True)
        self.solver.constrain(self.thresholds.is_sliding())

    cdef int find_stop(self, int generation) except -1 nogil:
        """At the start of a layer of this generation."""
        cdef double stop
        self.segment, self.generation = self.schedule.segment_from(self.step.t), LAYER
        if self.delays is not None:
            stop = self.delays.begin_segment(self.step, &self.segment, generation)
            if stop < self.segment.stop:
                self.segment, self.generation = segment_between(self.segment.earliest, stop), SMOOTH
        self.step.enter(&self.segment)
        return 0

    cdef int begin_segment(self) except -1 nogil:
        """Make the jumps that are due, and find a first step for the t^a layer that follows."""
        cdef Py_ssize_t i
        cdef double t = self.t0 if self.step.t == self.t0 else self.segment.earliest
        cdef double longest = INFINITY, jump, allowed
        self.solver.begin_segment()
        cdef int status = self.make_jumps(t)
        if status != RUNNING:
            return status
        if self.events is not None and self.events.has_resets():
            longest = self.events.take_interval()  # or the next crossing could be passed over
        if not self.formulation.begin_segment(t):
            return BAD_ORDER
        self.watchdog.begin_segment(self.step.t)
        if self.thresholds is not None:
            self.thresholds.begin_segment(self.step, t)
            self.load_modes()
            longest = min(longest, self.thresholds.first_step(self.step, t))
        self.rhs.hold_errors(False)  # this is no trial point
        self.step.load_start(self.rhs)
        self.rhs.evaluate(t)
        self.rhs.hold_errors(True)
        for i in range(self.n):
            jump, self.step.slope[i] = fabs(self.rhs.f[i] - self.step.slope[i]), self.rhs.f[i]
            allowed = LAYER_ERROR * self.tolerance.allowed(i, fabs(self.step.y[i]), 0)
            longest = min(longest, self.formulation.layer_step(i, jump, allowed))
        self.controller.begin_segment(longest)
        return RUNNING

    cdef int make_jumps(self, double t) except -1 nogil:
        """Those of f and of resets, until they set off no more. Return RUNNING, or why not."""
        cdef bint healthy = True
        t = min(t, self.t_end)
        if self.jump is not None:
            if not self.jump.solve(self.step, t):
                return NO_SOLUTION
            if self.jump.has_moved(self.step):
                self.record_jump()
        if self.events is None:
            return FINISHED if self.reached == self.t_end else RUNNING
        self.events.log_timed(self.step)
        while healthy and self.events.has_due():
            healthy = self.events.apply_resets(self.step, self.formulation, self.params)
            self.load_params(True)
            if self.jump is not None:
                self.find_stop(JUMP)
                if not self.jump.solve(self.step, t):
                    return NO_SOLUTION
            self.record_jump()
        if not healthy:
            return PILE_UP
        return FINISHED if self.events.has_ended() or self.reached == self.t_end else RUNNING

    cdef int record_jump(self) except -1 nogil:
        cdef Py_ssize_t i, k = self.recorded - 1
        if self.trajectory is not None:
            self.trajectory.keep_jump(self.reached, self.step.y)
        while k >= 0 and self.times[k] == self.reached:
            for i in range(self.n_visible):
                self.out[i * self.n_times + k] = self.step.y[i]
            k -= 1
        self.find_stop(JUMP)
        return 0 if self.events is None else self.events.restart(self.step, self.step.t, True)

    cdef int attempt(self) except -1 nogil:
        """Try one step. Return RUNNING, or why the run ends."""
        cdef Error error = Error(INFINITY, 1)
        cdef double factor
        if not self.is_quick or (self.steps + self.rejected) % POLL_EVERY == 0:
            self.poll()
        cdef int status = self.watchdog.before_attempt(self.step)
        if status != RUNNING:
            return status
        self.controller.place(self.step, self.segment.stop)
        if not self.formulation.pose(self.step):
            return BAD_ORDER
        if self.delays is not None and not self.delays.load_nodes(self.step, self.rhs):
            return NEGATIVE_LAG
        if self.thresholds is not None:
            self.thresholds.prepare(self.step)
        cdef int outcome = self.solver.solve(self.step)
        if outcome == CONVERGED:
            self.estimate.measure(self.step, &error)
        elif outcome == LEFT_DOMAIN and self.thresholds is not None and self.thresholds.make_live():
            self.load_modes()
            return RUNNING
        else:
            self.watchdog.note_failure(outcome)
        cdef int forced = self.controller.count_forced(error.norm)
        # Forcing a step could take y from one root of its implicit equation to another.
        cdef bint rootless = self.jump is not None and not self.watchdog.is_in_layer(self.step)
        if forced and (rootless or self.watchdog.forbids_forcing(forced, error.norm)):
            if outcome != CONVERGED and self.solver.switch_to_newton():
                return RUNNING
            return self.watchdog.diagnosis()
        if error.norm > 1 and not forced:
            return self.reject(error)
        if self.must_redo():
            self.rejected += 1
            return RUNNING
        if not self.controller.leave_target():
            factor = self.controller.accept(self.step, error.norm)
            self.controller.grow(self.step, self.solver.limit_growth(factor, self.steps_ahead()))
        return self.accept()

    cdef bint must_redo(self) except -1 nogil:
        """Whether an accurate step has passed over a pulse, a threshold or a reset."""
        cdef double position = INFINITY
        if self.delays is not None:
            self.delays.stage(self.step)
        if self.features is not None and self.controller.can_shorten():
            position = self.features.first_missed(self.step)
            if position <= 1:
                self.controller.cut(self.step, position)
                return True
        if self.thresholds is not None:
            position = self.thresholds.locate(self.step)
            self.watchdog.note_switch(position <= 1)
        if self.events is not None:
            position = min(position, self.events.locate(self.step))
        return self.controller.aim(self.step, position)

    cdef int reject(self, Error error) except -1 nogil:
        cdef bint failed = error.norm == INFINITY
        self.rejected += 1
        if not failed:
            self.measure_noise()
        elif self.jump is not None:  # a shorter step does not help iteration
            self.solver.switch_to_newton()
        cdef bint retry = self.solver.note_rejection(failed, self.steps_ahead())
        cdef int in_a_row = self.controller.reject(self.step, error.norm, error.order, retry)
        self.watchdog.note_rejection(in_a_row, error.norm)
        return RUNNING

    cdef int accept(self) except -1 nogil:
        """Record the step and move to its end."""
        cdef double end = self.step.end, end_low = self.step.end_low, position
        cdef bint on_stop = self.step.level < 0 and end == self.segment.stop, switches = False
        self.steps += 1
        self.tolerance.accept(self.step)
        if self.delays is not None:
            self.delays.follow_all()
        if isnan(self.unstable_at):
            if self.growth.found(self.step, min(end, self.segment.latest)):
                if self.runs < MAX_RUNS and self.growth.tighten(self.step):
                    return HIDDEN_GROWTH
                self.unstable_at = self.step.t
        if self.events is not None:
            position, switches = self.events.commit(self.step), self.events.has_due()
            if position <= 1:
                self.record(min(self.step.time_at(position), self.segment.stop))
                return FINISHED
        if on_stop or switches or (
            (end - self.t0) + end_low > FIRST_OUTPUT_IN_MIN_STEPS * self.controller.shortest()
        ):
            self.record(nextafter(end, -INFINITY) if end_low < 0 else end)
        if on_stop and end == self.t_end and self.events is None and self.jump is None:
            return FINISHED
        self.formulation.commit(self.step)
        self.solver.accept(self.step)
        self.step.move_to_end()
        if self.delays is not None:
            self.delays.commit(self.step)
        if self.thresholds is not None:
            switches |= self.thresholds.commit(self.step)
        if self.tolerance.is_noisy() and self.steps % MEASURE_NOISE_EVERY == 0:
            self.measure_noise()
        cdef int status = self.watchdog.after_step(self.step)
        if status == RUNNING and self.trajectory is not None and self.trajectory.is_full():
            return TOO_MANY_STEPS
        if status != RUNNING or not (on_stop or switches):
            return status
        self.find_stop(LAYER if switches else self.generation)
        return self.begin_segment()

    cdef int record(self, double end) except -1 nogil:
        """Keep the step for the times up to `end`. One that holds no new float is not kept."""
        if end <= self.reached:
            return 0
        if self.trajectory is not None:
            self.trajectory.keep(self.step, self.reached, end)
        cdef Py_ssize_t count, stop = self.recorded
        while stop < self.n_times and self.times[stop] <= end:
            stop += 1
        while self.recorded < stop:
            count = min(LANES, stop - self.recorded)
            self.step.sample(
                self.times + self.recorded, count, self.out + self.recorded, self.n_times
            )
            self.recorded += count
        self.reached = end
        return 0

    cdef double steps_ahead(self) noexcept nogil:
        return self.step.since_start(self.t_end) / self.step.h

    cdef int measure_noise(self) except -1 nogil:
        cdef double t = max(self.step.t, self.segment.earliest)
        if t + margin(t) < self.segment.latest:
            self.tolerance.measure_noise(t, self.step.y)
        return 0
