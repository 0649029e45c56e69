"""The methods on a uniform grid: predictor-corrector, Runge-Kutta and the multistep transform."""

from libc.math cimport NAN, fabs, isfinite, isnan, pow, tgamma
from libc.string cimport memcpy

import numpy as np

from .confirmation import confirms

from .grid_delays cimport GridDelays, share_of_rise
from .instability cimport InstabilityWatch
from ..._kernels cimport DirectHistory, History, ModalHistory, Transform
from ..rhs.base cimport Rhs
from ..simd cimport LANES, Row
from ..stepper cimport BLOW_UP, FINISHED, NEGATIVE_LAG, NOT_FINITE, Stepper
from ..rhs.tape cimport TapeRhs

cdef enum:
    WATCH_EVERY = 8  # steps, once past the start, where instability can be brief
    WATCH_ALL_UNTIL = 64
    MOST_STEPS_PER_POLL = 1024
    RISE = 8  # steps beyond the number of terms, in which a series may still grow from 0

cdef double QUICK_POLL = 1e-3  # seconds; while polls come faster than this, they are thinned out

# Limits on h^a |rate|. The predictor-corrector is stable up to Gamma(a + 2) and Runge-Kutta up to
# 2.78, but well before that they turn a fast decay into a slow one.
cdef double PECE_LIMIT_SHARE = 0.6
cdef double PECE_LIMIT = 1.2
cdef double RK4_LIMIT = 2.0
cdef double SERIES_TAIL_LIMIT = 1e-3  # of a state's size, for the last term when terms grow
cdef double SERIES_DECAY = 0.1  # from the middle term to the last, in a series that converges


cdef class FixedStepper(Stepper):
    """Subclasses provide `first`, `step` and, unless they fill `piece`, `interpolate`."""

    cdef readonly double h
    cdef readonly object pieces  # (steps, states, width), if every step is kept
    cdef Py_ssize_t n_steps, width
    cdef double* y  # these two swap places on every step, which views would make slow
    cdef double* before
    cdef const double* piece  # the step as a polynomial in x^alpha, (states, width)
    cdef double* kept_pieces
    cdef const double* y0
    cdef const double* dy0
    cdef const double* alpha
    cdef InstabilityWatch watch

    def __init__(self, Rhs rhs, double t0, double t_end, t_eval, Py_ssize_t steps, width=0):
        cdef double[:, :, ::1] pieces
        Stepper.__init__(self, rhs, t0, t_end, t_eval)
        self.n_steps, self.h, self.width = steps, (t_end - t0) / steps, width
        self.y, self.before = self.arena.doubles(self.n), self.arena.doubles(self.n)
        self.watch = InstabilityWatch(rhs)
        if t_eval is None:
            self.n_times = steps + 1
            if width:
                pieces = self.pieces = np.empty((steps, self.n, width))
                self.kept_pieces = &pieces[0, 0, 0]

    cdef int first(self) except -1 nogil:
        """Return 0, or the Status with which to give up."""
        return 0

    cdef int step(self, Py_ssize_t index, double t, double t_next) except -1 nogil:
        """Advance `y` from `before`."""
        return 0

    cdef double interpolate(self, Py_ssize_t state, Py_ssize_t index, double x) noexcept nogil:
        cdef double power = pow(x, self.alpha[state]), value = 0
        cdef Py_ssize_t k
        for k in range(self.width - 1, -1, -1):
            value = value * power + self.piece[state * self.width + k]
        return value

    cdef int run(self, const double* y0, const double* dy0, const double* alpha) except -1 nogil:
        cdef Py_ssize_t index, i, next_poll = 0, stride = 1
        cdef double t = self.t0, t_next, nan_or_zero, clock = 0, earlier
        self.y0, self.dy0, self.alpha = y0, dy0, alpha
        self.steps = 0
        self.begin(y0)
        self.watch.start(y0)
        memcpy(self.y, y0, self.n * sizeof(double))
        if self.times == NULL:
            self.keep_step()
        cdef int status = self.first()
        if status:
            return status
        for index in range(self.n_steps):
            if index == next_poll:  # reading the clock on every step would cost a fifth of it
                earlier, clock = clock, self.poll()
                stride = min(2 * stride, MOST_STEPS_PER_POLL) if clock - earlier < QUICK_POLL else 1
                next_poll += stride
            t_next = self.t0 + (index + 1) * self.h if index + 1 < self.n_steps else self.t_end
            self.y, self.before = self.before, self.y
            self.step(index, t, t_next)
            nan_or_zero = 0
            for i in range(self.n):
                nan_or_zero += 0 * self.y[i]
            if isnan(nan_or_zero):
                return self.failure()
            if self.times == NULL:
                self.keep_step()
            elif self.recorded < self.n_times and self.times[self.recorded] <= t_next:
                self.keep_outputs(index, t, t_next)
            self.reached = t = t_next
            self.steps += 1
        return self.finish()

    cdef int finish(self) except -1 nogil:
        return FINISHED

    cdef int failure(self) noexcept nogil:
        return BLOW_UP if not isnan(self.unstable_at) and self.watch.is_growing() else NOT_FINITE

    cdef inline void keep_step(self) noexcept nogil:
        cdef Py_ssize_t i, size = self.n * self.width
        for i in range(self.n):
            self.out[i * self.n_times + self.recorded] = self.y[i]
        if size and self.recorded:
            memcpy(self.kept_pieces + (self.recorded - 1) * size, self.piece, size * sizeof(double))
        self.recorded += 1

    cdef void keep_outputs(self, Py_ssize_t index, double t, double t_next) noexcept nogil:
        cdef Py_ssize_t i
        cdef double x
        while self.recorded < self.n_times and self.times[self.recorded] <= t_next:
            x = (self.times[self.recorded] - t) / (t_next - t)
            for i in range(self.n):
                self.out[i * self.n_times + self.recorded] = (
                    self.y[i] if x == 1 else self.interpolate(i, index, x)
                )
            self.recorded += 1

    cdef inline int evaluate_at(self, double t, const double* y) except -1 nogil:
        cdef Py_ssize_t i
        for i in range(self.n):
            self.rhs.y[i] = y[i]
        return self.rhs.evaluate(t)

    cdef inline bint is_watched(self, Py_ssize_t index) noexcept nogil:
        return index < WATCH_ALL_UNTIL or index % WATCH_EVERY == 0


cdef class Pece(FixedStepper):
    """Adams-Bashforth-Moulton. With no corrections it is the explicit rectangle rule."""

    cdef History history
    cdef GridDelays delays
    cdef Py_ssize_t corrections
    cdef bint watching
    cdef Py_ssize_t last_too_long, last_spiral  # steps that raised a suspicion, or -1
    cdef double[::1] newest_weight, velocity
    cdef double[::1] known  # the corrector without its newest term
    cdef double[::1] other_y, other_f  # the point before the last correction

    def __init__(
        self, Rhs rhs, t0, t_end, t_eval, steps, corrections, direct=False, watch=True, delays=None
    ):
        FixedStepper.__init__(self, rhs, t0, t_end, t_eval, steps)
        self.history = DirectHistory(self.n, steps) if direct else ModalHistory(self.n, steps)
        self.corrections, self.watching, self.delays = corrections, watch, delays
        self.newest_weight, self.velocity = self.arena.vector(self.n), self.arena.vector(self.n)
        self.other_y, self.other_f = self.arena.vector(self.n), self.arena.vector(self.n)
        self.known = self.arena.vector(self.n)

    cdef int first(self) except -1 nogil:
        cdef Py_ssize_t i
        cdef double gamma
        self.history.start(self.alpha, self.h)
        self.last_too_long = self.last_spiral = -1
        for i in range(self.n):
            self.newest_weight[i] = self.history.newest_weight(i)
            self.velocity[i] = self.dy0[i] if self.alpha[i] > 1 else 0
            gamma = tgamma(self.alpha[i] + 2)
            self.watch.set_weight(
                i, self.newest_weight[i] * max(1 / PECE_LIMIT_SHARE, gamma / PECE_LIMIT)
            )
        if self.delays is not None:
            if not self.delays.start(self.rhs, self.y0, self.alpha, self.t0, self.h, self.n_steps):
                return NEGATIVE_LAG
            memcpy(self.rhs.y, self.y0, self.n * sizeof(double))
            self.delays.load(self.rhs, 0)
        return self.evaluate_at(self.t0, self.y0)

    cdef int step(self, Py_ssize_t index, double t, double t_next) except -1 nogil:
        cdef Py_ssize_t i, correction, n = self.n
        cdef double start, elapsed = (index + 1) * self.h
        cdef double* y = self.rhs.y
        cdef double* f = self.rhs.f
        cdef double* kept = self.y
        cdef double* known = &self.known[0]
        cdef Row y0 = self.y0, velocity = &self.velocity[0], weights = &self.newest_weight[0]
        cdef bint watched = self.watching and self.is_watched(index)
        self.history.append(f)
        cdef Row predictors = self.history.predictors(), correctors = self.history.correctors()
        for correction in range(self.corrections + 1):
            if watched and correction == self.corrections:
                memcpy(&self.other_y[0], y, n * sizeof(double))
                memcpy(&self.other_f[0], f, n * sizeof(double))
            if correction:
                for i in range(n):
                    y[i] = kept[i] = known[i] + weights[i] * f[i]
            else:
                for i in range(n):
                    start = y0[i] + velocity[i] * elapsed
                    y[i] = kept[i] = start + predictors[i * LANES]
                    known[i] = start + correctors[i * LANES]
            if self.delays is not None:
                self.delays.load(self.rhs, index + 1)
            self.rhs.evaluate(t_next)
        if watched:
            if self.watch.unstable(index, t_next, &self.other_y[0], &self.other_f[0]):
                self.last_too_long = index
            elif self.watch.spirals(index, &self.other_y[0]):
                self.last_spiral = index
            else:
                return 0
            if isnan(self.unstable_at):
                self.unstable_at = t_next
        return 0

    cdef int finish(self) except -1 nogil:
        """Withdraw a suspicion that a run with half the step does not bear out."""
        if not isnan(self.unstable_at):
            with gil:
                if not confirms(self.rerun, self.n_steps, self.last_too_long, self.last_spiral):
                    self.unstable_at = NAN
        return FINISHED

    def rerun(self, indices, Py_ssize_t parts):
        """The states after the steps `indices`, each cut into `parts`; NaN where that fails."""
        times = self.t0 + self.h * indices
        steps = parts * indices[len(indices) - 1]
        cdef Pece other = Pece(
            self.rhs, self.t0, times.max(), times, steps, self.corrections, watch=False,
            delays=self.delays,
        )
        cdef double[:, ::1] out = np.full((self.n, len(times)), NAN)
        other.out, other.monitor = &out[0, 0], self.monitor
        other.run(self.y0, self.dy0, self.alpha)
        return np.asarray(out)

    cdef double interpolate(self, Py_ssize_t state, Py_ssize_t index, double x) noexcept nogil:
        x = share_of_rise(self.alpha[state], index, x)
        return self.before[state] + x * (self.y[state] - self.before[state])


cdef class RungeKutta(FixedStepper):
    """The classical fourth-order method, with cubic Hermite pieces."""

    cdef double[:, ::1] k  # (3, states): the first three slopes
    cdef double[::1] previous_point  # where the latest of them was evaluated
    cdef double[:, ::1] cubic  # (states, 4)

    def __init__(self, Rhs rhs, t0, t_end, t_eval, steps):
        FixedStepper.__init__(self, rhs, t0, t_end, t_eval, steps, 4)
        self.k, self.previous_point = self.arena.matrix(3, self.n), self.arena.vector(self.n)
        self.cubic = self.arena.matrix(self.n, 4)
        self.piece = &self.cubic[0, 0]

    cdef int first(self) except -1 nogil:
        cdef Py_ssize_t i
        for i in range(self.n):
            self.watch.set_weight(i, self.h / RK4_LIMIT)
        return self.evaluate_at(self.t0, self.y0)

    cdef int step(self, Py_ssize_t index, double t, double t_next) except -1 nogil:
        cdef Py_ssize_t i, stage, n = self.n
        cdef double h = self.h, rise, early, late
        cdef double* f = self.rhs.f
        for stage in range(3):
            if stage == 2 and self.is_watched(index) and isnan(self.unstable_at):
                if self.watch.unstable(index, t + h / 2, &self.previous_point[0], &self.k[1, 0]):
                    self.unstable_at = t
            for i in range(n):
                self.k[stage, i], self.previous_point[i] = f[i], self.rhs.y[i]
                self.rhs.y[i] = self.before[i] + (h if stage == 2 else h / 2) * f[i]
            self.rhs.evaluate(t_next if stage == 2 else t + h / 2)
        for i in range(n):
            self.y[i] = self.before[i] + h / 6 * (
                self.k[0, i] + 2 * (self.k[1, i] + self.k[2, i]) + f[i]
            )
        self.evaluate_at(t_next, self.y)
        for i in range(n):
            rise, early, late = self.y[i] - self.before[i], h * self.k[0, i], h * f[i]
            self.cubic[i, 0], self.cubic[i, 1] = self.before[i], early
            self.cubic[i, 2] = 3 * rise - 2 * early - late
            self.cubic[i, 3] = early + late - 2 * rise
            if not isfinite(late):
                self.y[i] = late
        return 0


cdef class MultistepTransform(FixedStepper):
    """A fresh series of `terms` powers on every step. Each restart forgets the past."""

    cdef Transform transform
    cdef Py_ssize_t first_judged

    def __init__(self, TapeRhs rhs, t0, t_end, t_eval, steps, terms):
        FixedStepper.__init__(self, rhs, t0, t_end, t_eval, steps, terms + 1)
        self.transform = Transform(rhs, terms)

    cdef int first(self) except -1 nogil:
        cdef Py_ssize_t i
        # Rising from 0 like a power of t, the first steps' terms grow without any harm.
        self.first_judged = min(self.width + RISE, self.n_steps // 2)
        for i in range(self.n):
            if self.y0[i] != 0:
                self.first_judged = 0
        self.transform.start(self.alpha[0], self.h)
        return 0

    cdef int step(self, Py_ssize_t index, double t, double t_next) except -1 nogil:
        cdef Py_ssize_t i, k, last = self.width - 1
        cdef const double* terms
        cdef double total, tail = 0, head = 0, size = 0
        self.piece = self.transform.expand(t, self.before)
        for i in range(self.n):
            terms, total = self.piece + i * self.width, 0
            for k in range(last, -1, -1):
                total += terms[k]
            self.y[i] = total
            # Pairs of terms, because every other one may vanish.
            tail = max(tail, fabs(terms[last]), fabs(terms[last - 1]))
            head = max(head, fabs(terms[last // 2]), fabs(terms[max(last // 2 - 1, 0)]))
            size = max(size, fabs(terms[0]), fabs(terms[1]))
        if tail > max(SERIES_DECAY * head, SERIES_TAIL_LIMIT * size) and last > 3 or tail > size:
            if isnan(self.unstable_at) and index >= self.first_judged:
                self.unstable_at = t
        return 0
