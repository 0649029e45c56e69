cimport cython
from libc.math cimport INFINITY

from ..arena cimport Arena
from ..rhs.base cimport Rhs
from .formulation cimport Formulation
from .step cimport Step

# Of one event's crossings
ctypedef struct Record:
    double time, direction, overshoot  # of the last
    double interval  # before the last
    double first_interval  # of the present run of shrinking intervals
    int shrinking, instant  # intervals in a row


@cython.final
cdef class Resets:
    cdef list functions
    cdef const Py_ssize_t[::1] starts, targets
    cdef void** pointers  # to `functions`, for use without the GIL
    cdef Arena arena
    cdef Record* records  # (events,)
    cdef double interval
    cdef bint piling

    cdef void start(self) noexcept nogil
    cdef void note_crossing(
        self, Py_ssize_t event, double t, double overshoot, double direction
    ) noexcept nogil
    cdef bint undoes(self, Py_ssize_t event, double t, double direction) noexcept nogil
    cdef int apply(
        self, Py_ssize_t event, Step step, Formulation formulation, double* params
    ) except -1 nogil

    cdef inline bint has(self, Py_ssize_t event) noexcept nogil:
        return self.starts[event + 1] > self.starts[event]

    cdef inline bint pile_up(self) noexcept nogil:
        return self.piling

    cdef inline double take_interval(self) noexcept nogil:
        """Between the last two crossings of an event that has just occurred, or infinity."""
        cdef double interval = self.interval
        self.interval = INFINITY
        return interval
