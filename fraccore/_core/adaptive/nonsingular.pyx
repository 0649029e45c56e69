"""The derivatives of Atangana and Baleanu (2016), and of Caputo and Fabrizio (2015):

    y = y0 + d f(t, y) + c I^k f,    d = (1 - a)/B,  c = a/B

with k = a for the first, and 1 for the second. So the stage equation has the matrix d + c h^k A.
"""

cimport cython
from libc.math cimport pow

from ..arena cimport Arena
from ..memory.modes cimport group_orders
from ..simd cimport LANES, Row
from .radau cimport identity_matrix, local_matrix

cdef enum:
    BLOCK = LANES * LANES


@cython.final
cdef class NonsingularKernel(Formulation):
    """`exponential` is Caputo and Fabrizio's. If `continuous`, d f(t0, y0) is taken from y0."""

    def __init__(self, Py_ssize_t n, double span, bint exponential, bint continuous):
        cdef Arena arena = Arena()
        Formulation.__init__(self, n, span, arena)
        self.exponential, self.continuous = exponential, continuous
        self.kernel_orders, self.continuous_parts = arena.doubles(n), arena.doubles(n)
        self.instant, self.remembered = arena.doubles(n), arena.doubles(n)
        self.integrals = arena.doubles(n * BLOCK)

    cdef int start(self, Step step, Row normalization, Row alpha) except -1 nogil:
        """No order exceeds 1, so the place of y'(t0) holds each state's B."""
        cdef Py_ssize_t i, group
        self.alpha = self.kernel_orders
        self.n_groups = group_orders(alpha, self.n, self.groups, self.orders)
        for group in range(self.n_groups):
            self.memory_orders[group] = 1 if self.exponential else self.orders[group]
            local_matrix(self.memory_orders[group], self.integrals + group * BLOCK)
        for i in range(self.n):
            group = self.groups[i]
            self.instant[group] = (1 - alpha[i]) / normalization[i]
            self.remembered[group] = alpha[i] / normalization[i]
            self.kernel_orders[i] = self.memory_orders[group]
            self.initial[i] = self.continuous_parts[i] = step.y[i]
            step.matrices[i] = self.matrices + group * BLOCK
        self.memory.start(self.groups, self.memory_orders, self.n_groups)
        return 0

    cdef bint pose(self, Step step) except -1 nogil:
        cdef Py_ssize_t i, j, group
        cdef double weight
        cdef double* matrix
        self.memory.recall(step.level, step.h / self.span, step.known)
        for group in range(self.n_groups):
            matrix = self.matrices + group * BLOCK
            weight = self.remembered[group] * pow(step.h, self.memory_orders[group])
            self.powers[group] = self.instant[group] + weight
            weight /= self.powers[group]
            for j in range(BLOCK):
                matrix[j] = weight * self.integrals[group * BLOCK + j]
            for j in range(LANES):
                matrix[j * (LANES + 1)] += self.instant[group] / self.powers[group]
        for i in range(self.n):
            step.factors[i], weight = self.powers[self.groups[i]], self.remembered[self.groups[i]]
            for j in range(i * LANES, (i + 1) * LANES):
                step.known[j] = self.initial[i] + weight * step.known[j]
        step.steady = True
        return True

    cdef void pose_jump(self, Step step, double share, const double* shifts) noexcept nogil:
        """The stage equation Y = w + shift + share d F, alike at every node."""
        cdef Py_ssize_t i, j
        for i in range(self.n_groups):
            identity_matrix(self.matrices + i * BLOCK)
        for i in range(self.n):
            step.factors[i] = share * self.instant[self.groups[i]]
            for j in range(i * LANES, (i + 1) * LANES):
                step.known[j] = self.continuous_parts[i] + shifts[i]
        step.steady = False

    cdef double mismatch(self, Step step, Py_ssize_t state, double f) noexcept nogil:
        """By how much y exceeds w + d f at the step's start."""
        cdef double instant = self.instant[self.groups[state]]
        return step.y[state] - self.continuous_parts[state] - (instant and instant * f)

    cdef void commit(self, Step step) noexcept nogil:
        cdef Py_ssize_t i
        self.memory.absorb(step.F)
        for i in range(self.n):
            self.continuous_parts[i] = (
                step.last_value(i) - self.instant[self.groups[i]] * step.F[(i + 1) * LANES - 1]
            )

    cdef void jump(self, Step step, Py_ssize_t state, double value) noexcept nogil:
        self.shift(state, value - step.y[state])
        step.y[state] = value

    cdef void shift(self, Py_ssize_t state, double amount) noexcept nogil:
        """Add to y0."""
        self.initial[state] += amount
        self.continuous_parts[state] += amount
