cimport cython

from ..arena cimport Log
from .crossings cimport Crossings
from .step cimport Step


@cython.final
cdef class Events:
    cdef Crossings written, sampled
    cdef Log crossings  # of the step in hand: (position, event, direction)
    cdef readonly Log found
    cdef const double[::1] directions, limits
    cdef double[::1] counts

    cdef int start(self, const double* params, double t0, const double* y0) except -1 nogil
    cdef double scan(self, Step step) except -1 nogil
