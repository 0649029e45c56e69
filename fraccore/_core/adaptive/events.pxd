cimport cython

from ..arena cimport Log
from .crossings cimport Crossings
from .formulation cimport Formulation
from .resets cimport Resets
from .step cimport Step


@cython.final
cdef class Events:
    cdef Crossings written, sampled
    cdef Resets resets  # None if no event has one
    cdef Log crossings  # of the step in hand: (position, event, direction)
    cdef Log due  # the events whose resets are still to be made
    cdef readonly Log found
    cdef const double[::1] directions, limits
    cdef const double[:, ::1] timed  # rows of (time, event)
    cdef Py_ssize_t next_timed
    cdef double[::1] counts
    cdef bint ended

    cdef void start(self) noexcept nogil
    cdef void set_params(self, const double* params) noexcept nogil
    cdef int restart(self, Step step, double t, bint compare) except -1 nogil
    cdef double locate(self, Step step) except -1 nogil
    cdef bint counts_as_event(self, Step step, const double* crossing) noexcept nogil
    cdef double commit(self, Step step) except -1 nogil
    cdef double* log(self, Py_ssize_t event, double t) except NULL nogil
    cdef int log_at_start(self, Step step, Py_ssize_t event) except -1 nogil
    cdef int log_timed(self, Step step) except -1 nogil
    cdef bint apply_resets(
        self, Step step, Formulation formulation, double* params
    ) except -1 nogil

    cdef inline bint has_resets(self) noexcept nogil:
        return self.resets is not None

    cdef inline bint has_due(self) noexcept nogil:
        return self.due.count() > 0

    cdef inline bint has_ended(self) noexcept nogil:
        return self.ended

    cdef inline double take_interval(self) noexcept nogil:
        return self.resets.take_interval()
