"""Counts and logs the events of a run, and says where one ends it or makes a reset."""

cimport cython
from libc.stdlib cimport qsort
from libc.string cimport memcpy

import numpy as np

from .crossings import SampledCrossings, WrittenCrossings

from .schedule cimport margin

cdef double NONE = 2  # beyond the step, whose positions are in [0, 1]


cdef int by_position(const void* a, const void* b) noexcept nogil:
    cdef double first = (<const double*>a)[0], second = (<const double*>b)[0]
    return (first > second) - (first < second)


@cython.final
cdef class Events:
    """`written` and `sampled` are None or (functions, their numbers among the events).

    `timed` has rows (time, event), sorted. `limits` says at which occurrence an event ends the
    run, 0 for never. A row of `found` is (event, time, states before any reset).
    """

    def __init__(self, n_visible, written, sampled, timed, directions, limits, Resets resets):
        self.directions, self.limits, self.counts = directions, limits, np.empty(len(limits))
        self.crossings, self.due, self.found = Log(3), Log(1), Log(2 + n_visible)
        self.written = written and WrittenCrossings(*written, self.crossings)
        self.sampled = sampled and SampledCrossings(*sampled, self.crossings)
        self.timed, self.resets = timed, resets

    cdef void start(self) noexcept nogil:
        self.found.clear()
        self.due.clear()
        self.counts[:] = 0
        self.next_timed, self.ended = 0, False
        if self.resets is not None:
            self.resets.start()

    cdef void set_params(self, const double* params) noexcept nogil:
        if self.written is not None:
            self.written.set_params(params)

    cdef int restart(self, Step step, double t, bint compare) except -1 nogil:
        """Take the signs at the step's start. If `compare`, log the events that a jump sets off."""
        cdef Py_ssize_t k
        cdef const double* crossing
        self.crossings.clear()
        if self.written is not None:
            self.written.restart(step, t, compare)
        if self.sampled is not None:
            self.sampled.restart(step, t, compare)
        for k in range(self.crossings.count()):
            crossing = self.crossings.row(k)
            if self.counts_as_event(step, crossing):
                if self.resets is not None:
                    self.resets.note_crossing(<Py_ssize_t>crossing[1], step.t, 0, crossing[2])
                self.log_at_start(step, <Py_ssize_t>crossing[1])
        return 0

    cdef double locate(self, Step step) except -1 nogil:
        """Find the step's crossings. Return the position of the first with a reset, or beyond."""
        cdef Py_ssize_t k
        cdef const double* crossing
        self.crossings.clear()
        if self.written is not None:
            self.written.scan(step)
        if self.sampled is not None:
            self.sampled.scan(step)
        if self.crossings.count() > 1:
            qsort(self.crossings.row(0), self.crossings.count(), 3 * sizeof(double), by_position)
        for k in range(self.crossings.count() if self.resets is not None else 0):
            crossing = self.crossings.row(k)
            if self.counts_as_event(step, crossing) and self.resets.has(<Py_ssize_t>crossing[1]):
                return crossing[0]
        return NONE

    cdef bint counts_as_event(self, Step step, const double* crossing) noexcept nogil:
        cdef Py_ssize_t event = <Py_ssize_t>crossing[1]
        return crossing[2] * self.directions[event] >= 0 and not (
            self.resets is not None
            and self.resets.undoes(event, step.time_at(crossing[0]), crossing[2])
        )

    cdef double commit(self, Step step) except -1 nogil:
        """Log the located events. Return where in the step the run ends, or a position beyond.

        An event with a reset counts as at the step's end, where the reset is made.
        """
        cdef Py_ssize_t k, event
        cdef double end = NONE, x
        cdef const double* crossing
        if self.written is not None:
            self.written.commit()
        if self.sampled is not None:
            self.sampled.commit()
        for k in range(self.crossings.count()):
            crossing = self.crossings.row(k)
            x, event = crossing[0], <Py_ssize_t>crossing[1]
            if x <= end and self.counts_as_event(step, crossing):
                if self.resets is not None and self.resets.has(event):
                    self.resets.note_crossing(event, step.end, (1 - x) * step.h, crossing[2])
                    step.evaluate(1, self.log(event, step.end), 1)
                else:
                    step.evaluate(x, self.log(event, step.time_at(x)), 1)
                    if self.ended and not self.has_due():
                        end = x
        return end

    cdef double* log(self, Py_ssize_t event, double t) except NULL nogil:
        """Return where the states go."""
        cdef double* row = self.found.append()
        row[0], row[1] = event, t
        self.counts[event] += 1
        self.ended |= self.counts[event] == self.limits[event]
        if self.resets is not None and self.resets.has(event):
            self.due.append()[0] = event
        return row + 2

    cdef int log_at_start(self, Step step, Py_ssize_t event) except -1 nogil:
        memcpy(self.log(event, step.t), step.y, step.n_visible * sizeof(double))
        return 0

    cdef int log_timed(self, Step step) except -1 nogil:
        """Those whose time has come with the step's start."""
        while self.next_timed < self.timed.shape[0]:
            if self.timed[self.next_timed, 0] > step.t + margin(step.t):
                break
            self.log_at_start(step, <Py_ssize_t>self.timed[self.next_timed, 1])
            self.next_timed += 1
        return 0

    cdef bint apply_resets(
        self, Step step, Formulation formulation, double* params
    ) except -1 nogil:
        """Make those that are due, one event after the other. False if they pile up."""
        cdef Py_ssize_t k
        if self.due.count() > 1:
            qsort(self.due.row(0), self.due.count(), sizeof(double), by_position)
        for k in range(self.due.count()):
            self.resets.apply(<Py_ssize_t>self.due.row(k)[0], step, formulation, params)
        self.due.clear()
        return not self.resets.pile_up()
