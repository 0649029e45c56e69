"""Newton's linear systems for few states or several orders, by block elimination."""

from libc.math cimport fabs, isfinite
from libc.string cimport memcpy

from ..arena cimport Arena
from ..rhs.jacobian cimport Jacobian
from ..simd cimport LANES, Kernels, Row, chosen_kernels
from .base cimport LinearSolver, check_signals

cdef enum:
    BLOCK = LANES * LANES
    SLOW_TO_FACTOR = 100  # states, from which on Ctrl-C is checked during a factorization
    SIGNALS_EVERY = 16  # panels


cdef class BlockSolver(LinearSolver):
    """Any orders: x L U = b in blocks of one state's nodes, within the Jacobian's profile.

    Rows are exchanged inside a block only. So the states' units do not matter, and rounding errors
    of large states never reach one that is tiny or zero. Poor factors just shorten the step.
    """

    cdef Arena arena
    cdef const Kernels* simd
    cdef Py_ssize_t n
    cdef double* panels  # per state, its column of blocks: U, the inverse of L's diagonal, L
    cdef double* product  # one block of a matrix product, before it is stored
    cdef Py_ssize_t* first  # per panel, the range of blocks that are not zero
    cdef Py_ssize_t* stop

    def __init__(self, Py_ssize_t n):
        self.n, self.simd, self.arena = n, chosen_kernels(), Arena()
        self.panels = self.arena.doubles(n * n * BLOCK)
        self.product = self.arena.doubles(BLOCK)
        self.first = <Py_ssize_t*>self.arena.take(n, sizeof(Py_ssize_t))
        self.stop = <Py_ssize_t*>self.arena.take(n, sizeof(Py_ssize_t))

    cdef inline double* block(self, Py_ssize_t row, Py_ssize_t panel) noexcept nogil:
        return self.panels + (panel * self.n + row) * BLOCK

    cdef int factor(self, Jacobian jacobian, Row* matrices, Row factors, Row sizes) except -1 nogil:
        cdef Py_ssize_t i, k
        for i in range(self.n):
            self.fill_panel(i, jacobian.row(i), matrices[i], factors[i])
            for k in range(self.first[i], i):
                self.simd.product(
                    self.product, self.block(k, k), LANES, self.block(k, i), LANES, LANES
                )
                memcpy(self.block(k, i), self.product, BLOCK * sizeof(double))
                self.simd.subtract_product(
                    self.block(k + 1, i), self.block(k + 1, k), self.block(k, i),
                    (self.stop[k] - k - 1) * LANES, LANES,
                )
            if not invert(self.block(i, i)):
                return 1
            if self.n >= SLOW_TO_FACTOR and i % SIGNALS_EVERY == 0:
                check_signals()
        return 0

    cdef void fill_panel(self, Py_ssize_t i, Row slopes, Row matrix, double factor) noexcept nogil:
        cdef Py_ssize_t j, at, first = i, stop = i + 1
        cdef double* block
        cdef double coupling
        for j in range(self.n):
            if slopes[j] != 0:
                first, stop = min(first, j), max(stop, j + 1)
        for j in range(first, i):
            stop = max(stop, self.stop[j])
        self.first[i], self.stop[i] = first, stop
        for j in range(first, stop):
            block, coupling = self.block(j, i), -factor * slopes[j]
            for at in range(BLOCK):
                block[at] = coupling * matrix[at]
        block = self.block(i, i)
        for j in range(LANES):
            block[j * (LANES + 1)] += 1

    cdef int solve(self, double* values) except -1 nogil:
        cdef Py_ssize_t i, first
        cdef double* x
        for i in range(self.n):
            first = self.first[i]
            self.simd.subtract_product(
                values + i * LANES, values + first * LANES, self.block(first, i), 1,
                (i - first) * LANES,
            )
        for i in range(self.n - 1, -1, -1):
            x = values + i * LANES
            self.simd.subtract_product(
                x, x + LANES, self.block(i + 1, i), 1, (self.stop[i] - i - 1) * LANES
            )
            self.simd.product(self.product, x, LANES, self.block(i, i), 1, LANES)
            memcpy(x, self.product, LANES * sizeof(double))
        return 0


cdef bint invert(double* block) noexcept nogil:
    """Gauss-Jordan in place, with row exchanges. False if the block is singular."""
    cdef const Kernels* simd = chosen_kernels()
    cdef int[LANES] exchanged
    cdef double scale
    cdef double* row
    cdef int i, k, best
    for k in range(LANES):
        best = k
        for i in range(k + 1, LANES):
            if fabs(block[i * LANES + k]) > fabs(block[best * LANES + k]):
                best = i
        scale, exchanged[k] = 1 / block[best * LANES + k], best
        if scale == 0 or not isfinite(scale):
            return False
        simd.eliminate(block, k, best, scale)
    for k in range(LANES - 1, -1, -1):
        for i in range(LANES if exchanged[k] != k else 0):
            row = block + i * LANES
            row[k], row[exchanged[k]] = row[exchanged[k]], row[k]
    return True
