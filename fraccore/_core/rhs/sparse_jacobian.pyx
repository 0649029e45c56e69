"""df/dy by rows of its entries that are not 0: from the user, or a few states at a time."""

cimport cython
from libc.math cimport fabs, isfinite
from libc.string cimport memcpy, memset

import numpy as np

from ..arena cimport Arena
from ..simd cimport LANES, Row
from .base cimport Rhs, difference_step
from .jacobian cimport Jacobian
from .tape cimport TapeRhs


@cython.final
cdef class SparseJacobian(Jacobian):
    """`matrix` is SciPy's CSR array. `sparsity` is a `Sparsity`."""

    cdef readonly object matrix
    cdef object function
    cdef TapeRhs tape
    cdef const int[::1] starts, columns
    cdef double[::1] values
    cdef const Py_ssize_t[::1] colours
    cdef Py_ssize_t n_colours
    cdef const unsigned char[::1] held
    cdef double* centre  # (states,): f at y
    cdef double* steps  # (states,): of the differences

    def __init__(self, Rhs rhs not None, sparsity):
        self.rhs, self.n, self.arena = rhs, rhs.n_states, Arena()
        self.row_sums = self.arena.doubles(self.n)
        self.centre, self.steps = self.arena.doubles(self.n), self.arena.doubles(self.n)
        self.function, self.held = sparsity.function, sparsity.held
        self.tape = rhs if isinstance(rhs, TapeRhs) else None
        if self.function is None:
            self.colours = sparsity.colours
            self.n_colours = sparsity.colours.max() + 1
        self.take(sparsity.pattern.copy())

    cdef take(self, matrix):
        self.matrix, self.values = matrix, matrix.data
        self.starts, self.columns = matrix.indptr, matrix.indices

    cdef int update(self, double t, Row y, Row sizes) except -1 nogil:
        cdef Py_ssize_t i, k
        memcpy(self.rhs.y, y, self.n * sizeof(double))
        self.rhs.jacobians += 1
        if self.function is not None:
            with gil:
                self.take(self.function(t, np.array(<double[:self.n]>self.rhs.y)))
        elif self.tape is None or not self.differentiate(t):
            self.difference(t, y, sizes)
        for i in range(self.n):
            self.row_sums[i] = 0
            for k in range(self.starts[i], self.starts[i + 1]):
                if not isfinite(self.values[k]):
                    self.values[k] = 0
                self.row_sums[i] += fabs(self.values[k])
        return 0

    cdef bint differentiate(self, double t) noexcept nogil:
        """False if a slope is infinite."""
        cdef Py_ssize_t colour, i, k
        cdef bint finite = True
        self.tape.linearise(t)
        for colour in range(self.n_colours):
            for i in range(self.n):
                self.tape.tangents[i] = self.colours[i] == colour
            self.tape.propagate(&self.held[0])
            for i in range(self.n):
                for k in range(self.starts[i], self.starts[i + 1]):
                    if self.colours[self.columns[k]] == colour:
                        self.values[k] = self.tape.tangents[self.n + i]
                        finite = finite and isfinite(self.values[k])
        return finite

    cdef int difference(self, double t, Row y, Row sizes) except -1 nogil:
        cdef Py_ssize_t colour, i, k
        self.rhs.evaluate(t)
        memcpy(self.centre, self.rhs.f, self.n * sizeof(double))
        for i in range(self.n):
            self.steps[i] = (y[i] + difference_step() * max(fabs(y[i]), sizes[i])) - y[i]
        for colour in range(self.n_colours):
            for i in range(self.n):
                self.rhs.y[i] = y[i] + (self.colours[i] == colour) * self.steps[i]
            self.rhs.evaluate(t)
            for i in range(self.n):
                for k in range(self.starts[i], self.starts[i + 1]):
                    if self.colours[self.columns[k]] == colour:
                        self.values[k] = self.rhs.f[i] - self.centre[i]
                        self.values[k] /= self.steps[self.columns[k]]
        return 0

    cdef void multiply(self, Row x, double* out) noexcept nogil:
        cdef Py_ssize_t i, j, k, column
        memset(out, 0, self.n * LANES * sizeof(double))
        for i in range(self.n):
            for k in range(self.starts[i], self.starts[i + 1]):
                column = self.columns[k]
                for j in range(LANES):
                    out[i * LANES + j] += self.values[k] * x[column * LANES + j]

    cdef double diagonal(self, Py_ssize_t i) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.starts[i], self.starts[i + 1]):
            if self.columns[k] == i:
                return self.values[k]
        return 0

    cdef double row_times(self, Py_ssize_t i, Row x, double* size) noexcept nogil:
        cdef Py_ssize_t k
        cdef double total = 0, term
        size[0] = 0
        for k in range(self.starts[i], self.starts[i + 1]):
            term = self.values[k] * x[self.columns[k]]
            total, size[0] = total + term, size[0] + fabs(term)
        return total
