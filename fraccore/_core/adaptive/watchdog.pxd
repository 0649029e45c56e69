cimport cython
from libc.math cimport fabs

from ..nonlinear.choice cimport StageSolver
from .step cimport Step

cdef enum:
    RUNNING = 100  # beyond every Status


@cython.final
cdef class Watchdog:
    cdef StageSolver solver
    cdef double t_end
    cdef long long attempts
    # Since the last review
    cdef long long hard_rejections
    cdef double reviewed_at, longest_step
    cdef bint left_domain  # the last failure of the stage equation was an f that is not finite
    # Near a blow-up, |f| reaches one maximum after another, on ever shorter steps.
    cdef double segment_start, max_slope, step_at_max_slope
    cdef int escalations

    cdef void start(self, double t0) noexcept nogil
    cdef void begin_segment(self, double t) noexcept nogil
    cdef int before_attempt(self, Step step) noexcept nogil
    cdef void note_failure(self, int outcome) noexcept nogil
    cdef void note_rejection(self, int in_a_row, double error_norm) noexcept nogil
    cdef void note_switch(self, bint found) noexcept nogil
    cdef bint forbids_forcing(self, int in_a_row, double error_norm) noexcept nogil
    cdef int after_step(self, Step step) noexcept nogil
    cdef int diagnosis(self) noexcept nogil
    cdef bint is_stuck(self, int status, Step step) noexcept nogil
    cdef int review(self, double t) noexcept nogil
    cdef bint is_exploding(self) noexcept nogil

    cdef inline bint is_in_layer(self, Step step) noexcept nogil:
        """Whether the step is within rounding of the last stop."""
        return step.t - self.segment_start <= 1e-12 * fabs(step.t) + 1e-200
