"""The times on which a step must end: the user's break points, and the equations' own switches."""

cimport cython
from libc.math cimport nextafter

import numpy as np

from ..floats cimport data_of
from ..rhs.intervals cimport UNCERTAIN, Range, sign_of

cdef double RESOLUTION = 1e-15  # relative; a few floats


@cython.final
cdef class Schedule:
    """`breakpoints` are sorted. `switches` are functions of time, whose sign changes count."""

    def __init__(self, double t0, double t_end, breakpoints, TapeRhs switches):
        self.t0, self.t_end = t0, t_end
        self.array, self.n_breakpoints = breakpoints, len(breakpoints)
        self.breakpoints = data_of(breakpoints, self.n_breakpoints, "breakpoints")
        self.switches = None if switches is None else Switches(switches)

    cdef void start(self) noexcept nogil:
        self.next_breakpoint = 0

    cdef void set_params(self, const double* params) noexcept nogil:
        if self.switches is not None:
            self.switches.start(params, self.t_end - self.t0)

    cdef Segment segment_from(self, double t) noexcept nogil:
        cdef double earliest = min(t + margin(t), self.t_end), stop = self.t_end
        while self.next_breakpoint < self.n_breakpoints:
            if self.breakpoints[self.next_breakpoint] > earliest:
                stop = min(stop, self.breakpoints[self.next_breakpoint])
                break
            self.next_breakpoint += 1
        if self.switches is not None:
            stop = self.switches.first_after(earliest, stop)
        return segment_between(earliest, stop)


@cython.final
cdef class Switches:
    """Finds every sign change by interval arithmetic, where sampling could miss a short pulse.

    A switch is found at the very number where the equations' own comparison flips.
    """

    def __init__(self, TapeRhs functions not None):
        self.rhs, self.functions = functions, Enclosure(functions)
        self.signs = np.empty(functions.n_outputs, np.intc)

    cdef void start(self, const double* params, double span) noexcept nogil:
        self.rhs.set_params(params)
        self.functions.load_params()
        self.span, self.fruitless, self.gap = span, 0, 0

    cdef double first_after(self, double start, double end) noexcept nogil:
        """The first time at which a sign differs from that at `start`, or else `end`."""
        cdef Py_ssize_t i
        cdef double a = start, b, width = end - start, middle
        cdef const Range* ranges = self.functions.outputs(Range(start, start))
        for i in range(self.signs.shape[0]):
            self.signs[i] = sign_of(ranges[i])
        b = start + self.gap - RESOLUTION * self.span  # switches often come at even intervals
        if a < b < end and self.unchanged_on(a, b):
            a, width = b, RESOLUTION * self.span
        while a < end:
            b = min(max(a + width, nextafter(a, end)), end)
            if self.unchanged_on(a, b):
                a, width = b, 2 * width
            # Some functions, such as min(t, 5) - t, never become certain. The resolution coarsens
            # with each look that finds nothing, and ends near 2e-5 of the span.
            elif width > RESOLUTION * max(self.span * (1 + self.fruitless) ** 2, fabs(a)):
                width /= 2
            elif self.unchanged_on(b, b):
                a, width, self.fruitless = b, 2 * width, self.fruitless + 1
            else:
                middle = a + (b - a) / 2
                while a < middle < b:
                    a, b = (middle, b) if self.unchanged_on(middle, middle) else (a, middle)
                    middle = a + (b - a) / 2
                self.gap = b - start
                return b
        return end

    cdef bint unchanged_on(self, double a, double b) noexcept nogil:
        cdef Py_ssize_t i
        cdef const Range* ranges = self.functions.outputs(Range(a, b))
        for i in range(self.signs.shape[0]):
            if sign_of(ranges[i]) != self.signs[i] or (self.signs[i] == UNCERTAIN and a < b):
                return False
        return True
