cimport cython

from ..arena cimport Log
from ..rhs.base cimport Rhs
from .step cimport Step


@cython.final
cdef class Events:
    cdef Rhs functions
    cdef readonly Log found
    cdef const double[::1] directions, limits
    cdef double[::1] latest  # each function's last value that was not NaN
    cdef double[::1] counts
    cdef double[::1] roots  # the positions between the two nodes in hand

    cdef int start(self, const double* params, double t0, const double* y0) except -1 nogil
    cdef double scan(self, Step step) except -1 nogil
    cdef double root(self, Step step, Py_ssize_t event, double a, double b) except -1 nogil
