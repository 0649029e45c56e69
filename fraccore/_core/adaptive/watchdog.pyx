"""Decides when a run is given up, and names the cause."""

cimport cython
from libc.math cimport INFINITY

from ..nonlinear.report cimport LEFT_DOMAIN
from ..stepper cimport BLOW_UP, NOT_FINITE, STALLED, TOO_MANY_STEPS, TOO_STIFF

cdef enum:
    REVIEW_EVERY = 5000  # attempts
    MAX_HARD_REJECTIONS = REVIEW_EVERY // 20  # between reviews, in a healthy run
    GRACE = 20 * REVIEW_EVERY  # attempts, in which a slow run may yet settle and speed up
    MAX_FORCED = 200  # steps in a row
    ESCALATIONS_OF_BLOW_UP = 8

cdef double HARD_ERROR_NORM = 100  # a smooth solution does not surprise the controller so much
cdef double OVERFLOW = 1e250  # leaves room for a few products
# Attempts that a run may still need: a healthy one, and one that keeps failing (some seconds)
cdef double MAX_ATTEMPTS = 1e9
cdef double MAX_AILING_ATTEMPTS = 2e6
cdef double MAX_CHATTERING_STEPS = 3e4
cdef double TINY_STEP = 1e-4  # of the time since the last stop
cdef double ESCALATION = 1.3  # of |f|, while the step halves


@cython.final
cdef class Watchdog:
    def __init__(self, StageSolver solver not None, double t_end):
        self.solver, self.t_end = solver, t_end

    cdef void start(self, double t0) noexcept nogil:
        self.attempts = self.hard_rejections = 0
        self.reviewed_at, self.longest_step, self.left_domain = t0, 0, False

    cdef void begin_segment(self, double t) noexcept nogil:
        self.segment_start, self.escalations = t, 0
        self.max_slope = self.step_at_max_slope = 0

    cdef int before_attempt(self, Step step) noexcept nogil:
        """RUNNING, or the Status with which to give up."""
        self.attempts += 1
        if self.attempts % REVIEW_EVERY:
            return RUNNING
        cdef int status = self.review(step.t)
        self.reviewed_at, self.hard_rejections, self.longest_step = step.t, 0, 0
        return status

    cdef void note_failure(self, int outcome) noexcept nogil:
        self.left_domain = outcome == LEFT_DOMAIN

    cdef void note_rejection(self, int in_a_row, double error_norm) noexcept nogil:
        self.hard_rejections += in_a_row > 1 or error_norm > HARD_ERROR_NORM

    cdef void note_switch(self, bint found) noexcept nogil:
        """A threshold that is crossed again and again may be chattering."""
        self.hard_rejections += found

    cdef bint forbids_forcing(self, int in_a_row, double error_norm) noexcept nogil:
        """Whether a step of the minimal length must not be accepted in spite of its error."""
        return error_norm == INFINITY or in_a_row > MAX_FORCED or self.is_exploding()

    cdef int after_step(self, Step step) noexcept nogil:
        """RUNNING or BLOW_UP. The step has moved to its end."""
        cdef Py_ssize_t i
        cdef double size = 0, slope = 0
        for i in range(step.n):
            size, slope = max(size, fabs(step.y[i])), max(slope, fabs(step.slope[i]))
        self.longest_step = max(self.longest_step, step.h)
        if step.h > TINY_STEP * (step.t - self.segment_start):
            self.escalations, self.max_slope, self.step_at_max_slope = 0, slope, step.h
        elif slope > ESCALATION * self.max_slope and step.h < self.step_at_max_slope / 2:
            self.escalations += 1
            self.max_slope, self.step_at_max_slope = slope, step.h
        return BLOW_UP if size > OVERFLOW else RUNNING

    cdef int diagnosis(self) noexcept nogil:
        if self.is_exploding():
            return BLOW_UP
        if self.left_domain:
            return NOT_FINITE
        return TOO_STIFF if self.solver.is_too_large() else STALLED

    cdef bint is_stuck(self, int status, Step step) noexcept nogil:
        """Whether a run has ended because its steps shrank, and not by overflow."""
        cdef Py_ssize_t i
        for i in range(step.n):
            if fabs(step.y[i]) > OVERFLOW:
                return False
        return status == STALLED or status == BLOW_UP

    cdef int review(self, double t) noexcept nogil:
        """Give up on a run that will not arrive at its present pace."""
        cdef double needed = REVIEW_EVERY * (self.t_end - t) / (t - self.reviewed_at)
        # Between real jumps the steps recover. On a switch that flips back and forth they do not.
        cdef bint chatters = self.t_end - t > MAX_CHATTERING_STEPS * self.longest_step
        cdef bint slow = needed > MAX_AILING_ATTEMPTS
        if self.hard_rejections > MAX_HARD_REJECTIONS and (chatters or slow):
            return self.diagnosis()
        if self.solver.lacks_newton() and slow:
            return TOO_STIFF
        if self.attempts > GRACE and needed > MAX_ATTEMPTS or self.attempts > MAX_ATTEMPTS:
            return BLOW_UP if self.is_exploding() else TOO_MANY_STEPS
        return RUNNING

    cdef bint is_exploding(self) noexcept nogil:
        return self.escalations >= ESCALATIONS_OF_BLOW_UP or self.max_slope > OVERFLOW
