"""df/dy at one point, as Newton's method uses it."""

from libc.math cimport fabs, isfinite
from libc.string cimport memcpy

from ..simd cimport chosen_kernels


cdef class Jacobian:
    def __init__(self, Rhs rhs not None):
        self.rhs, self.n, self.arena = rhs, rhs.n_states, Arena()
        self.entries = self.arena.doubles(self.n * self.n)
        self.row_sums = self.arena.doubles(self.n)

    cdef int update(self, double t, Row y, Row sizes) except -1 nogil:
        """`sizes` scale the differences. An entry that is not finite becomes 0."""
        cdef Py_ssize_t i, j
        memcpy(self.rhs.y, y, self.n * sizeof(double))
        self.rhs.jacobian(t, sizes, self.entries)
        for i in range(self.n):
            self.row_sums[i] = 0
            for j in range(i * self.n, (i + 1) * self.n):
                if not isfinite(self.entries[j]):
                    self.entries[j] = 0
                self.row_sums[i] += fabs(self.entries[j])
        return 0

    cdef void multiply(self, Row x, double* out) noexcept nogil:
        """out = J x, both shaped (states, LANES)."""
        chosen_kernels().product(out, self.row(0), self.n, x, self.n, self.n)

    cdef double diagonal(self, Py_ssize_t i) noexcept nogil:
        return self.row(i)[i]

    cdef double row_times(self, Py_ssize_t i, Row x, double* size) noexcept nogil:
        """Row i times x. `size` becomes the sum of its terms' sizes."""
        cdef Py_ssize_t j
        cdef double total = 0
        size[0] = 0
        for j in range(self.n):
            total, size[0] = total + self.row(i)[j] * x[j], size[0] + fabs(self.row(i)[j] * x[j])
        return total
