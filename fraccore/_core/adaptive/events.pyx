"""Counts and logs the events of a run, and says where one ends it."""

cimport cython
from libc.stdlib cimport qsort

import numpy as np

from .crossings import SampledCrossings, WrittenCrossings

cdef double NONE = 2  # beyond the step, whose positions are in [0, 1]


cdef int by_position(const void* a, const void* b) noexcept nogil:
    cdef double first = (<const double*>a)[0], second = (<const double*>b)[0]
    return (first > second) - (first < second)


@cython.final
cdef class Events:
    """`written` and `sampled` are None or (functions, their numbers among the events).

    `limits` says at which occurrence an event ends the run, 0 for never. A row of `found` is
    (event, time, states).
    """

    def __init__(self, Py_ssize_t n_states, written, sampled, directions, limits):
        self.directions, self.limits, self.counts = directions, limits, np.empty(len(limits))
        self.crossings, self.found = Log(3), Log(2 + n_states)
        self.written = written and WrittenCrossings(*written, self.crossings)
        self.sampled = sampled and SampledCrossings(*sampled, self.crossings)

    cdef int start(self, const double* params, double t0, const double* y0) except -1 nogil:
        self.found.clear()
        self.counts[:] = 0
        if self.written is not None:
            self.written.start(params, t0, y0)
        if self.sampled is not None:
            self.sampled.start(params, t0, y0)
        return 0

    cdef double scan(self, Step step) except -1 nogil:
        """Log the step's events. Return where in it the run ends, or a position beyond it."""
        cdef Py_ssize_t k, event
        cdef double end = NONE
        cdef const double* crossing
        cdef double* row
        self.crossings.clear()
        if self.written is not None:
            self.written.scan(step)
        if self.sampled is not None:
            self.sampled.scan(step)
        if self.crossings.count() > 1:
            qsort(self.crossings.row(0), self.crossings.count(), 3 * sizeof(double), by_position)
        for k in range(self.crossings.count()):
            crossing = self.crossings.row(k)
            event = <Py_ssize_t>crossing[1]
            if crossing[0] <= end and crossing[2] * self.directions[event] >= 0:
                row = self.found.append()
                row[0], row[1] = event, step.time_at(crossing[0])
                step.evaluate(crossing[0], row + 2, 1)
                self.counts[event] += 1
                if self.counts[event] == self.limits[event]:
                    end = crossing[0]
        return end
