"""Finds where event functions change sign on the polynomial of a step."""

cimport cython
from libc.math cimport fabs, isnan
from libc.string cimport memcpy

import numpy as np

from ..arena cimport Arena
from ..rhs.intervals cimport UNCERTAIN, between, sign_of
from ..rhs.tape cimport TapeRhs
from ..simd cimport LANES, chosen_kernels
from .cells cimport Cell, advance, enclose_pieces, halve, widen_by_error
from .radau cimport NODES, TO_PIECE

cdef enum:
    MAX_BISECTIONS = 64
    MAX_WINDOWS = 256  # per step; a noisy function is never resolved

cdef double SMALLEST_WINDOW = 1e-4
cdef double RESOLVED = 0.01  # top coefficients, relative to the largest value
cdef double CLEARANCE = 10  # in top coefficients: a function so far from 0 needs no more samples


cdef inline bint crosses(double before, double after) noexcept nogil:
    return before < 0 <= after or before > 0 >= after


cdef class Crossings:
    """Appends rows (position, event, direction) to `found`. Subclasses choose where to look."""

    def __init__(self, Rhs functions not None, events, Log found not None):
        self.functions, self.events, self.found = functions, events, found
        self.count = functions.n_outputs
        self.latest, self.saved, self.values = np.empty((3, self.count))

    cdef void set_params(self, const double* params) noexcept nogil:
        self.functions.set_params(params)

    cdef int restart(self, Step step, double t, bint compare) except -1 nogil:
        """Between two steps. If `compare`, a sign that a jump has changed is a crossing."""
        cdef Py_ssize_t i
        cdef double* row
        cdef const double* values = self.functions.f
        step.load_start(self.functions)
        self.functions.evaluate(t)
        for i in range(self.count):
            if compare and crosses(self.saved[i], values[i]):
                row = self.found.append()
                row[0], row[1], row[2] = 0, self.events[i], 1 if self.saved[i] < 0 else -1
            self.saved[i] = values[i]
        return 0

    cdef int scan(self, Step step) except -1 nogil:
        """The step may yet be redone, so only `commit` keeps the signs at its end."""
        memcpy(&self.latest[0], &self.saved[0], self.count * sizeof(double))
        self.position = 0
        return self.scan_from_start(step)

    cdef int scan_from_start(self, Step step) except -1 nogil:
        return 0

    cdef void commit(self) noexcept nogil:
        memcpy(&self.saved[0], &self.latest[0], self.count * sizeof(double))

    cdef const Range* enclose(
        self, Step step, double left, double right, bint with_error
    ) noexcept nogil:
        return NULL

    cdef int search(self, Step step, double left, double right) except -1 nogil:
        """Sample wherever a sign has changed by more than the polynomial's error can explain."""
        cdef Cell cell = Cell(left, right, 0)
        cdef const Range* ranges
        cdef Py_ssize_t i
        cdef bint uncertain, changed
        cdef int sign
        while cell.left < right:
            cell.right = min(cell.right, right)
            ranges, uncertain, changed = self.enclose(step, cell.left, cell.right, False), 0, 0
            for i in range(self.count):
                uncertain |= sign_of(ranges[i]) == UNCERTAIN
                changed |= sign_of(ranges[i]) != sign_of(between(self.latest[i], self.latest[i]))
            if uncertain and halve(&cell):
                continue
            if changed and cell.right < right:
                ranges = self.enclose(step, cell.right, cell.right, True)
                for i in range(self.count):
                    sign = sign_of(ranges[i])
                    if -1 <= sign <= 1 and sign != sign_of(between(self.latest[i], self.latest[i])):
                        self.sample(step, cell.right)
                        cell.looks = 0
                        break
            advance(&cell)
        return 0

    cdef int evaluate(self, Step step, double x) except -1 nogil:
        step.load(self.functions, x)
        return self.functions.evaluate(step.time_at(x))

    cdef int sample(self, Step step, double x) except -1 nogil:
        self.evaluate(step, x)
        memcpy(&self.values[0], self.functions.f, self.count * sizeof(double))
        return self.compare(step, x)

    cdef int compare(self, Step step, double x) except -1 nogil:
        """Locate each crossing since the last sample by bisection, which nothing can mislead."""
        cdef Py_ssize_t i, _
        cdef double a, b, middle, before
        cdef double* row
        for i in range(self.count):
            a, b, before = self.position, x, self.latest[i]
            if crosses(before, self.values[i]):
                for _ in range(MAX_BISECTIONS):
                    middle = (a + b) / 2
                    if not a < middle < b:
                        break
                    self.evaluate(step, middle)
                    if self.functions.f[i] >= 0 if before < 0 else self.functions.f[i] <= 0:
                        b = middle
                    else:
                        a = middle
                row = self.found.append()
                row[0], row[1], row[2] = b, self.events[i], 1 if before < 0 else -1
            if not isnan(self.values[i]):
                self.latest[i] = self.values[i]
        self.position = x
        return 0


@cython.final
cdef class WrittenCrossings(Crossings):
    """Of expressions, whose ranges are known: none is missed."""

    cdef Enclosure enclosure

    def __init__(self, TapeRhs functions not None, events, found):
        Crossings.__init__(self, functions, events, found)
        self.enclosure = Enclosure(functions)

    cdef void set_params(self, const double* params) noexcept nogil:
        self.functions.set_params(params)
        self.enclosure.load_params()

    cdef int scan_from_start(self, Step step) except -1 nogil:
        self.search(step, 0, 1)
        return self.sample(step, 1)

    cdef const Range* enclose(
        self, Step step, double left, double right, bint with_error
    ) noexcept nogil:
        step.enclose(self.enclosure, left, right)
        if with_error:
            widen_by_error(step.y, step.piece, step.n, self.enclosure.states())
        return self.enclosure.outputs(Range(step.time_at(left), step.time_at(right)))


@cython.final
cdef class SampledCrossings(Crossings):
    """Of Python functions. They are interpolated on windows, which are halved until that works."""

    cdef Arena arena
    cdef double left, length  # of the window
    cdef double[::1] first  # (functions,): the values at its start
    cdef double[:, ::1] samples, rises, piece  # (functions, LANES)
    cdef Range* ranges

    def __init__(self, Rhs functions not None, events, found):
        Crossings.__init__(self, functions, events, found)
        self.arena, self.first = Arena(), np.empty(self.count)
        self.samples, self.rises, self.piece = np.empty((3, self.count, LANES))
        self.ranges = <Range*>self.arena.take(self.count, sizeof(Range))

    cdef int scan_from_start(self, Step step) except -1 nogil:
        cdef Py_ssize_t i, j, windows = 0
        cdef double x
        self.length = 1
        while self.position < 1:
            self.left, self.length = self.position, min(self.length, 1 - self.position)
            windows += 1
            if not self.interpolate(step) and (
                windows < MAX_WINDOWS and self.length > SMALLEST_WINDOW
            ):
                self.length /= 2
                continue
            for j in range(LANES):
                x = self.left + NODES[j] * self.length
                self.search(step, self.position, x)
                for i in range(self.count):
                    self.values[i] = self.samples[i, j]
                self.compare(step, x)
            self.length *= 2
        return 0

    cdef bint interpolate(self, Step step) except -1 nogil:
        """False if a function that may reach 0 is not resolved."""
        cdef Py_ssize_t i, j
        cdef double top, least, most
        for j in range(LANES):
            self.evaluate(step, self.left + NODES[j] * self.length)
            for i in range(self.count):
                self.first[i], self.samples[i, j] = self.latest[i], self.functions.f[i]
                self.rises[i, j] = self.functions.f[i] - self.latest[i]
        chosen_kernels().product(
            &self.piece[0, 0], &self.rises[0, 0], LANES, TO_PIECE, self.count, LANES
        )
        for i in range(self.count):
            least = most = fabs(self.first[i])
            for j in range(LANES):
                least = min(least, fabs(self.samples[i, j]))
                most = max(most, fabs(self.samples[i, j]))
            top = fabs(self.piece[i, LANES - 1]) + fabs(self.piece[i, LANES - 2])
            if top > RESOLVED * most and CLEARANCE * top > least:
                return False
        return True

    cdef const Range* enclose(
        self, Step step, double left, double right, bint with_error
    ) noexcept nogil:
        left, right = (left - self.left) / self.length, (right - self.left) / self.length
        enclose_pieces(&self.first[0], &self.piece[0, 0], self.count, left, right, self.ranges)
        if with_error:
            widen_by_error(&self.first[0], &self.piece[0, 0], self.count, self.ranges)
        return self.ranges
