"""The dense output of a whole run."""

cimport cython
cimport numpy as cnp
from libc.string cimport memcpy, memset

from ..simd cimport LANES

cnp.import_array()

cdef enum:
    MAX_NUMBERS = 500_000_000  # 4 GB

cdef double AT_END = 1 - 2e-15  # a position that is the last node, but for rounding


cdef inline double* data(array) noexcept:
    """Of a contiguous array of floats. NumPy's own copies would take a tenth of a short run."""
    return <double*>cnp.PyArray_DATA(<cnp.ndarray>array)


@cython.final
cdef class Trajectory:
    """A row is (end, y at the end, shift, h, y at the start, Legendre coefficients).

    It holds from the previous row's end, which lies `shift` after the step's true start.
    """

    def __init__(self, Py_ssize_t n):
        self.n, self.rows = n, Log(3 + n * (2 + LANES))

    def arrays(self, double t0, cnp.ndarray y0 not None):
        """The times, the states shaped (states, times), and each step's row from `shift` on.

        The last is a view of the rows, which leave this trajectory.
        """
        cdef Py_ssize_t i, k, n = self.n, steps = self.rows.count()
        cdef Log rows = self.rows
        cdef cnp.npy_intp[3] shape = [n, steps + 1, rows.width]
        t = cnp.PyArray_SimpleNew(1, shape + 1, cnp.NPY_DOUBLE)
        y = cnp.PyArray_SimpleNew(2, shape, cnp.NPY_DOUBLE)
        shape[1] = steps
        rows.shrink()
        self.rows = Log(rows.width)
        table = cnp.PyArray_SimpleNewFromData(2, shape + 1, cnp.NPY_DOUBLE, rows.row(0))
        cnp.set_array_base(table, rows)
        data(t)[0] = t0
        for i in range(n):
            data(y)[i * (steps + 1)] = data(y0)[i]
        for k in range(steps):
            data(t)[k + 1] = rows.row(k)[0]
            for i in range(n):
                data(y)[i * (steps + 1) + k + 1] = rows.row(k)[1 + i]
        return t, y, table[:, 1 + n:]

    cdef void start(self) noexcept nogil:
        self.rows.clear()

    cdef int keep(self, Step step, double begin, double end) except -1 nogil:
        """Keep the step for the times from `begin` to `end`."""
        cdef Py_ssize_t i, n = self.n
        cdef double* row = self.rows.append()
        row[0], row[n + 1], row[n + 2] = end, step.since_start(begin), step.h
        cdef double position = step.position(end)
        if position < AT_END:
            step.evaluate(position, row + 1, 1)
        else:
            for i in range(n):
                row[1 + i] = step.last_value(i)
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
