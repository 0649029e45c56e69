"""Locates the zeros of event functions on the polynomial of each step."""

cimport cython
from libc.math cimport isnan
from libc.string cimport memcpy

import numpy as np

from ..simd cimport LANES
from .radau cimport NODES

cdef double NONE = 2  # beyond the step, whose positions are in [0, 1]
cdef double RESOLUTION = 2e-16  # of a position


@cython.final
cdef class Events:
    """`limits` says at which occurrence an event ends the run, 0 for never.

    A row of `found` is (event, time, states).
    """

    def __init__(self, Rhs functions not None, directions, limits):
        self.functions, self.directions, self.limits = functions, directions, limits
        if not len(directions) == len(limits) == functions.n_outputs:
            raise ValueError("each event needs a direction and a limit")
        self.found = Log(2 + functions.n_states)
        self.latest, self.counts, self.roots = np.empty((3, functions.n_outputs))

    cdef int start(self, const double* params, double t0, const double* y0) except -1 nogil:
        cdef Py_ssize_t event
        self.functions.set_params(params)
        self.found.clear()
        memcpy(self.functions.y, y0, self.functions.n_states * sizeof(double))
        self.functions.evaluate(t0)
        for event in range(self.functions.n_outputs):
            self.latest[event], self.counts[event] = self.functions.f[event], 0
        return 0

    cdef double scan(self, Step step) except -1 nogil:
        """Log the step's events. Return where in it the run ends, or a position beyond it."""
        cdef Py_ssize_t event, j, n = self.functions.n_states, count = self.functions.n_outputs
        cdef double[LANES] times
        cdef double end = NONE, before, value
        cdef double* row
        for j in range(LANES):
            times[j] = step.time_at(NODES[j])
        memcpy(self.functions.ys, step.Y, n * LANES * sizeof(double))
        self.functions.evaluate_lanes(times)
        for j in range(LANES):
            for event in range(count):
                before, value = self.latest[event], self.functions.fs[event * LANES + j]
                self.roots[event] = NONE
                if (before < 0 <= value and self.directions[event] >= 0) or (
                    before > 0 >= value and self.directions[event] <= 0
                ):
                    self.roots[event] = self.root(step, event, NODES[j - 1] if j else 0, NODES[j])
                    self.counts[event] += 1
                    if self.counts[event] == self.limits[event]:
                        end = min(end, self.roots[event])
                if not isnan(value):
                    self.latest[event] = value
            for event in range(count):
                if self.roots[event] <= min(end, 1):
                    row = self.found.append()
                    row[0], row[1] = event, step.time_at(self.roots[event])
                    step.evaluate(self.roots[event], row + 2, 1)
            if end != NONE:
                break
        return end

    cdef double root(self, Step step, Py_ssize_t event, double a, double b) except -1 nogil:
        """By bisection, which no event function can mislead."""
        cdef double middle, value
        while b - a > RESOLUTION:
            middle = (a + b) / 2
            step.evaluate(middle, self.functions.y, 1)
            self.functions.evaluate(step.time_at(middle))
            value = self.functions.f[event]
            if value >= 0 if self.latest[event] < 0 else value <= 0:
                b = middle
            else:
                a = middle
        return b
