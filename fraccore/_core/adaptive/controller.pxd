cimport cython
from libc.math cimport INFINITY

from .step cimport Step


@cython.final
cdef class Controller:
    cdef double span, min_step, max_step, first_step
    cdef double wanted  # the length of the next step
    cdef double target  # a time just past a crossing, on which a step is to end; or infinity
    cdef double overshoot  # by which a step may pass that crossing; 0 if none is in sight
    cdef bint aimed  # the step being tried ends on the target
    cdef bint at_minimum  # the step being tried cannot be shortened
    cdef double last_h  # of the last accepted step; 0 on a new segment
    cdef double last_accurate  # the length at which its error would have met the tolerance
    cdef int rejections  # in a row
    cdef int forced  # steps in a row that were too inaccurate at the minimal length

    cdef void start(self) noexcept nogil
    cdef void begin_segment(self, double longest) noexcept nogil
    cdef void place(self, Step step, double stop) noexcept nogil
    cdef int count_forced(self, double error_norm) noexcept nogil
    cdef int reject(self, Step step, double error_norm, double order, bint retry) noexcept nogil
    cdef void cut(self, Step step, double position) noexcept nogil
    cdef bint aim(self, Step step, double position) noexcept nogil
    cdef double accept(self, Step step, double error_norm) noexcept nogil

    cdef inline void grow(self, Step step, double factor) noexcept nogil:
        self.wanted = step.h * factor

    cdef inline bint leave_target(self) noexcept nogil:
        """Whether the accepted step has ended on it, and so says nothing of the next."""
        if self.aimed:
            self.target = INFINITY
        return self.aimed

    cdef inline bint can_shorten(self) noexcept nogil:
        return not self.at_minimum

    cdef inline double shortest(self) noexcept nogil:
        return self.min_step
