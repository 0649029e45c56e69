cimport cython

from ..arena cimport Log
from .step cimport Step


@cython.final
cdef class Trajectory:
    cdef Log rows
    cdef Py_ssize_t n

    cdef void start(self) noexcept nogil
    cdef int keep(self, Step step, double begin, double end) except -1 nogil
    cdef int keep_jump(self, double t, const double* y) except -1 nogil
    cdef bint is_full(self) noexcept nogil
