cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport fabs

from ..rhs.enclosure cimport Enclosure
from ..rhs.tape cimport TapeRhs
from .step cimport Segment


@cython.final
cdef class Switches:
    cdef TapeRhs rhs
    cdef Enclosure functions
    cdef int[::1] signs
    cdef double span, fruitless
    cdef double gap  # between the last start and the switch that it found

    cdef void start(self, const double* params, double span) noexcept nogil
    cdef double first_after(self, double start, double end) noexcept nogil
    cdef bint unchanged_on(self, double a, double b) noexcept nogil


@cython.final
cdef class Schedule:
    cdef double t0, t_end
    cdef object array
    cdef const double* breakpoints
    cdef Py_ssize_t n_breakpoints, next_breakpoint
    cdef Switches switches

    cdef void start(self) noexcept nogil
    cdef void set_params(self, const double* params) noexcept nogil
    cdef Segment segment_from(self, double t) noexcept nogil


cdef inline double margin(double t) noexcept nogil:
    """A few floats, also at t = 0."""
    return 4 * DBL_EPSILON * fabs(t) + 1e-300


cdef inline Segment segment_between(double earliest, double stop) noexcept nogil:
    return Segment(stop, earliest, max(stop - margin(stop), earliest))
