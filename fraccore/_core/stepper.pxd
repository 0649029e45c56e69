from .arena cimport Arena
from .rhs.base cimport Rhs

# Saved ensembles hold these numbers, so new ones go at the end.
cpdef enum Status:
    FINISHED
    NOT_FINITE
    BLOW_UP
    STALLED
    TOO_STIFF
    TOO_MANY_STEPS
    ERROR_CODE
    NEGATIVE_LAG
    PILE_UP
    NO_SOLUTION
    BAD_ORDER


cdef class Stepper:
    cdef readonly Rhs rhs
    cdef Arena arena
    cdef Py_ssize_t n, n_visible  # the states beyond those are the solver's own
    cdef double t0, t_end
    cdef const double[::1] t_eval
    cdef const double* times  # NULL if every step is kept
    cdef double* out  # (states, n_times)
    cdef Py_ssize_t n_times
    cdef public object monitor
    cdef double last_poll
    cdef readonly Py_ssize_t recorded
    cdef readonly long long steps, rejected
    cdef readonly double reached, unstable_at

    cdef int run(self, const double* y0, const double* dy0, const double* alpha) except -1 nogil
    cdef void begin(self, const double* y0) noexcept nogil
    cdef double poll(self) except -1 nogil
    cdef int call_monitor(self) except -1 with gil
