"""The step being tried: the one record that all parts of the adaptive method share."""

cimport cython

from ..rhs.base cimport Rhs
from .radau cimport NODES


@cython.final
cdef class Step:
    """Each array has one writer: the formulation writes the stage equation, the nonlinear solver
    Y and F, and the error estimate `piece` and `sizes`.
    """

    def __init__(self, Rhs rhs not None, Arena arena not None):
        cdef Py_ssize_t n = rhs.n_states
        self.n, self.arena = n, arena
        self.Y, self.F = rhs.ys, rhs.fs  # so that evaluating f copies nothing
        self.y, self.slope, self.sizes = arena.doubles(n), arena.doubles(n), arena.doubles(n)
        self.known, self.piece = arena.doubles(n * LANES), arena.doubles(n * LANES)
        self.factors, self.matrices = arena.doubles(n), <Row*>arena.take(n, sizeof(Row))

    cdef void start(self, double t0, Row y0) noexcept nogil:
        cdef Py_ssize_t i
        self.t, self.t_low = t0, 0
        for i in range(self.n):
            self.y[i], self.slope[i] = y0[i], 0

    cdef void place(self, double h, int level, const Segment* segment) noexcept nogil:
        cdef double end = self.t + h, error = end - self.t
        cdef Py_ssize_t j
        self.h, self.level, self.earliest, self.latest = h, level, segment.earliest, segment.latest
        for j in range(LANES):
            self.times[j] = self.time_inside(NODES[j])
        if level < 0:
            self.end, self.end_low = segment.stop, 0
        else:  # Knuth's exact sum of two floats
            error = (self.t - (end - error)) + (h - error) + self.t_low
            self.end, self.end_low = end + error, error - ((end + error) - end)

    cdef void move_to_end(self) noexcept nogil:
        cdef Py_ssize_t i
        self.t, self.t_low = self.end, self.end_low
        for i in range(self.n):
            self.y[i], self.slope[i] = self.last_value(i), self.F[i * LANES + LANES - 1]
