"""The dense output of the delayed states, for as far back as it is needed.

Unlike the trajectory, it keeps the shortest steps too: their layer comes back after each lag.
"""

cimport cython
from libc.string cimport memcpy

import numpy as np

from ..simd cimport LANES, Row
from .cells cimport enclose_pieces
from .radau cimport evaluate_piece

cdef enum:
    HEAD = 3  # a row is (t, t_low, h), then for each delayed state y and its piece


cdef inline double since(Row row, Time time) noexcept nogil:
    return (time.high - row[0]) + (time.low - row[1])


cdef inline double position(Row row, Time time) noexcept nogil:
    return min(max(since(row, time) / row[2], 0), 1)


@cython.final
cdef class Past:
    """Steps are known by their number since the start."""

    def __init__(self, Py_ssize_t n, states):
        delayed = sorted(set(states))
        columns = np.full(n, -1, np.intp)
        columns[delayed] = range(HEAD, HEAD + len(delayed) * (1 + LANES), 1 + LANES)
        self.columns, self.rows = columns, Log(HEAD + len(delayed) * (1 + LANES))

    cdef void start(self) noexcept nogil:
        self.rows.clear()
        self.dropped = self.committed = self.staged = 0

    cdef int stage(self, Step step) except -1 nogil:
        """Keep a step that may yet be rejected."""
        cdef Py_ssize_t i
        if self.rows.count() == self.kept():
            self.rows.append()
        cdef double* row = self.rows.row(self.kept())
        row[0], row[1], row[2], self.staged = step.t, step.t_low, step.h, True
        for i in range(step.n):
            if self.columns[i] >= 0:
                row[self.columns[i]] = step.y[i]
                memcpy(row + self.columns[i] + 1, step.piece + i * LANES, LANES * sizeof(double))
        return 0

    cdef Py_ssize_t find(self, Time time, Py_ssize_t first, Py_ssize_t stop) noexcept nogil:
        """The step from `first` up to `stop` that holds the time, or the nearest."""
        cdef Py_ssize_t middle
        first = max(first, self.dropped)
        while stop - first > 1:
            middle = (first + stop) // 2
            if since(self.rows.row(middle - self.dropped), time) >= 0:
                first = middle
            else:
                stop = middle
        return first

    cdef double value(self, Py_ssize_t number, Time time, Py_ssize_t state) noexcept nogil:
        cdef Row row = self.rows.row(number - self.dropped), y = row + self.columns[state]
        cdef double value
        evaluate_piece(y, y + 1, 1, position(row, time), &value, 1)
        return value

    cdef Range enclose(
        self, Py_ssize_t number, Time begin, Time end, Py_ssize_t state
    ) noexcept nogil:
        cdef Row row = self.rows.row(number - self.dropped), y = row + self.columns[state]
        cdef Range result
        enclose_pieces(y, y + 1, 1, position(row, begin), position(row, end), &result)
        return result

    cdef void drop_before(self, double t) noexcept nogil:
        cdef Py_ssize_t first = self.find(Time(t, 0), 0, self.committed)
        self.rows.drop_first(first - self.dropped)
        self.dropped = first
