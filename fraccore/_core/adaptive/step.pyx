"""The step being tried: the one record that all parts of the adaptive method share."""

cimport cython
from libc.string cimport memcpy

from ..simd cimport Kernels, chosen_kernels
from .cells cimport enclose_pieces
from .radau cimport NODES


cdef class Lookback:
    """The lagged states, for whichever part evaluates a function along a step."""

    cdef int load_point(self, Step step, double x, Rhs rhs) except -1 nogil:
        """Give `rhs` their values at the position x. It has its states already."""
        return 0

    cdef double enclose(self, Step step, double left, double right, Range* out) noexcept nogil:
        """Write their ranges, unless `out` is NULL. Return their variation, as for a tape."""
        return 0


@cython.final
cdef class Step:
    """Each array has one writer: the formulation writes the stage equation, the nonlinear solver
    Y and F, and the error estimate `piece` and `sizes`.
    """

    def __init__(self, Rhs rhs not None, Py_ssize_t n_visible, Lookback lookback, Arena arena):
        cdef Py_ssize_t n = rhs.n_states
        self.n, self.n_visible, self.lookback, self.arena = n, n_visible, lookback, arena
        self.Y, self.F = rhs.ys, rhs.fs  # so that evaluating f copies nothing
        self.y, self.slope, self.sizes = arena.doubles(n), arena.doubles(n), arena.doubles(n)
        self.known, self.piece = arena.doubles(n * LANES), arena.doubles(n * LANES)
        self.factors, self.matrices = arena.doubles(n), <Row*>arena.take(n, sizeof(Row))

    cdef void start(self, double t0, Row y0) noexcept nogil:
        cdef Py_ssize_t i
        self.t, self.t_low = t0, 0
        for i in range(self.n):
            self.y[i], self.slope[i] = y0[i], 0

    cdef void place(self, double h, int level, double stop) noexcept nogil:
        cdef double end = self.t + h, error = end - self.t
        cdef Py_ssize_t j
        self.h, self.level = h, level
        for j in range(LANES):
            self.times[j] = self.time_inside(NODES[j])
        if level < 0:
            self.end, self.end_low = stop, 0
        else:  # Knuth's exact sum of two floats
            error = (self.t - (end - error)) + (h - error) + self.t_low
            self.end, self.end_low = end + error, error - ((end + error) - end)

    cdef int load(self, Rhs rhs, double x) except -1 nogil:
        """Give a function its arguments at a position on the dense output."""
        evaluate_piece(self.y, self.piece, self.n, x, rhs.y, 1)
        return self.lookback.load_point(self, x, rhs) if rhs.n_lagged else 0

    cdef int load_start(self, Rhs rhs) except -1 nogil:
        """The same at the start, which needs no dense output."""
        memcpy(rhs.y, self.y, self.n * sizeof(double))
        return self.lookback.load_point(self, 0, rhs) if rhs.n_lagged else 0

    cdef double enclose(self, Enclosure enclosure, double left, double right) noexcept nogil:
        """Give an enclosure their ranges between two positions. Return the lagged variation."""
        enclose_pieces(self.y, self.piece, self.n, left, right, enclosure.states())
        if enclosure.tape.n_lagged:
            return self.lookback.enclose(self, left, right, enclosure.lagged())
        return 0

    cdef void sample(
        self, const double* times, Py_ssize_t count, double* out, Py_ssize_t stride
    ) noexcept nogil:
        """Write the dense output at up to LANES times into out[state, time]."""
        cdef const Kernels* simd = chosen_kernels()
        cdef double[LANES] positions
        cdef double[LANES * LANES] basis, rises
        cdef Py_ssize_t i, j, first = 0, rows
        for j in range(LANES):
            positions[j] = self.position(times[j]) if j < count else 0
        simd.legendre_rises(basis, positions, -1, 1)
        while first < self.n_visible:
            rows = min(LANES, self.n_visible - first)
            simd.product(rises, self.piece + first * LANES, LANES, basis, rows, LANES)
            for i in range(rows):
                for j in range(count):
                    out[(first + i) * stride + j] = self.y[first + i] + rises[i * LANES + j]
            first += rows

    cdef void move_to_end(self) noexcept nogil:
        cdef Py_ssize_t i
        self.t, self.t_low = self.end, self.end_low
        for i in range(self.n):
            self.y[i], self.slope[i] = self.last_value(i), self.F[i * LANES + LANES - 1]
