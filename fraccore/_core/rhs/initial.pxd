cimport cython

from .base cimport Rhs
from .enclosure cimport Enclosure
from .intervals cimport Range
from .tape cimport TapeRhs


@cython.final
cdef class InitialFunction:
    cdef TapeRhs written
    cdef Enclosure enclosure
    cdef Rhs sampled
    cdef const Py_ssize_t[::1] sources  # (states,)
    cdef const double* y0

    cdef void start(self, const double* params, const double* y0) noexcept nogil
    cdef bint is_constant(self) noexcept nogil
    cdef int evaluate(self, double t) except -1 nogil
    cdef double value(self, Py_ssize_t state) noexcept nogil
    cdef double enclose(self, Range time) noexcept nogil
    cdef Range range(self, Py_ssize_t state) noexcept nogil
