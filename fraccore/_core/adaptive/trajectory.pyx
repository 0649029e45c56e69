"""The dense output of a whole run."""

cimport cython
from libc.string cimport memcpy, memset

import numpy as np

from ..simd cimport LANES

cdef enum:
    MAX_NUMBERS = 500_000_000  # 4 GB


@cython.final
cdef class Trajectory:
    """A row is (end, y at the end, shift, h, y at the start, Legendre coefficients).

    It holds from the previous row's end, which lies `shift` after the step's true start.
    """

    def __init__(self, Py_ssize_t n):
        self.n, self.rows = n, Log(3 + n * (2 + LANES))

    def arrays(self, t0, y0):
        """The times, the states shaped (states, times), and each step's row from `shift` on."""
        rows = self.rows.to_array()
        table = np.empty((1 + self.n, 1 + len(rows)))
        table[0, 0], table[1:, 0], table[:, 1:] = t0, y0, rows[:, :1 + self.n].T
        return table[0], table[1:], rows[:, 1 + self.n:]

    cdef void start(self) noexcept nogil:
        self.rows.clear()

    cdef int keep(self, Step step, double begin, double end) except -1 nogil:
        """Keep the step for the times from `begin` to `end`."""
        cdef Py_ssize_t n = self.n
        cdef double* row = self.rows.append()
        row[0], row[n + 1], row[n + 2] = end, step.since_start(begin), step.h
        step.evaluate(step.position(end), row + 1, 1)
        memcpy(row + 3 + n, step.y, n * sizeof(double))
        memcpy(row + 3 + 2 * n, step.piece, n * LANES * sizeof(double))
        return 0

    cdef int keep_jump(self, double t, const double* y) except -1 nogil:
        """Keep the last time once more, with the states after a reset."""
        cdef Py_ssize_t n = self.n
        cdef double* row = self.rows.append()
        row[0], row[n + 1], row[n + 2] = t, 0, 1
        memcpy(row + 1, y, n * sizeof(double))
        memcpy(row + 3 + n, y, n * sizeof(double))
        memset(row + 3 + 2 * n, 0, n * LANES * sizeof(double))
        return 0

    cdef bint is_full(self) noexcept nogil:
        return self.rows.size() > MAX_NUMBERS
