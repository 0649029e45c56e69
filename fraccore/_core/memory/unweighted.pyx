"""The past for an order that varies: the modes hold it without weights, which follow the order."""

cimport cython
from libc.math cimport exp, pow

from ..simd cimport LANES
from .modes cimport FEWEST_MODES, FINE, mode_weights, unit


@cython.final
cdef class UnweightedMemory(Memory):
    cdef double weigh(self, Py_ssize_t group, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(start, stop):
            self.weights[group * self.stride + i] = 1
        self.fractional = True
        return 1

    cdef int recall_at(
        self, int level, double share, const double* orders, double* out
    ) except -1 nogil:
        """As `recall`, with the integrals' orders in [0, 1) shaped (groups, LANES)."""
        cdef const double* table = self.recall_table(level, share)
        cdef double[LANES] constants, weights, ratios
        cdef double[FEWEST_MODES] slowest
        cdef double order
        cdef Py_ssize_t group, i, j, stop
        if self.window > self.table_rows:
            self.table_rows = self.stride
            self.weighted_table = self.arena.doubles(self.stride * LANES)
        for group in range(self.n_groups):
            for j in range(LANES):
                order = orders[group * LANES + j]
                constants[j] = mode_weights(
                    order, FINE, pow(self.span, order), 0, FEWEST_MODES, slowest
                )
                for i in range(FEWEST_MODES):
                    self.weighted_table[i * LANES + j] = slowest[i] * table[i * LANES + j]
                # From the last of those on, the weights are a geometric sequence.
                weights[j], ratios[j] = slowest[FEWEST_MODES - 1], exp((1 - order) * FINE * unit())
            for i in range(FEWEST_MODES, self.window):
                for j in range(LANES):
                    weights[j] *= ratios[j]
                    self.weighted_table[i * LANES + j] = weights[j] * table[i * LANES + j]
            i = 0
            while i < self.n:
                stop = i
                while stop < self.n and self.groups[stop] == group:
                    stop += 1
                self.simd.product(
                    out + i * LANES, self.modes + i * self.stride, self.stride, self.weighted_table,
                    stop - i, self.window,
                )
                for j in range(i * LANES, stop * LANES):
                    out[j] += self.totals[j // LANES] * constants[j % LANES]
                i = stop + 1
        return 0
