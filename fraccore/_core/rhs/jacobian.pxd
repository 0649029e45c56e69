from ..arena cimport Arena
from ..simd cimport Row
from .base cimport Rhs


cdef class Jacobian:
    cdef Rhs rhs
    cdef Arena arena
    cdef Py_ssize_t n
    cdef double* entries  # (states, states), unless it is sparse
    cdef double* row_sums

    cdef int update(self, double t, Row y, Row sizes) except -1 nogil
    cdef void multiply(self, Row x, double* out) noexcept nogil
    cdef double diagonal(self, Py_ssize_t i) noexcept nogil
    cdef double row_times(self, Py_ssize_t i, Row x, double* size) noexcept nogil

    cdef inline Row row(self, Py_ssize_t i) noexcept nogil:
        return self.entries + i * self.n

    cdef inline double row_norm(self, Py_ssize_t i) noexcept nogil:
        return self.row_sums[i]
