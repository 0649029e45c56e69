from ._arena cimport Arena, Log
from ._rhs cimport Rhs

ctypedef struct Step:
    double t, t_low  # the start is t + t_low, which resolves steps far below the spacing of t
    double h
    const double* start  # (states,)
    const double* piece  # (states, LANES)


cdef inline double time_at(const Step* step, double x) noexcept nogil:
    return step.t + (step.t_low + x * step.h)


cdef class Events:
    cdef Rhs functions
    cdef Arena arena
    cdef readonly Log found
    cdef const double[::1] directions
    cdef const double[::1] limits
    cdef double* latest
    cdef double* counts
    cdef double* roots

    cdef int start(self, const double* params, double t0, const double* y0) except -1 nogil
    cdef double scan(self, const Step* step, const double* values) except -1 nogil
    cdef double root(self, const Step* step, Py_ssize_t event, double a, double b) except -1 nogil
