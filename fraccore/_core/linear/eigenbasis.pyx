"""Newton's linear systems for many states of one order, solved by LAPACK."""

from libc.string cimport memcmp, memcpy, memset
from scipy.linalg.cython_lapack cimport dgeev, zgbtrf, zgbtrs, zgesv, zgetrf, zgetrs

from ..arena cimport Arena
from ..rhs.jacobian cimport Jacobian
from ..simd cimport LANES, Row
from .base cimport LinearSolver, check_signals

cdef enum:
    SLOW_TO_FACTOR = 500  # states, from which on Ctrl-C is checked between factorizations

cdef double WIDEST_RANGE = 1e100  # of the states' scales


cdef class EigenbasisSolver(LinearSolver):
    """In the local matrix's eigenbasis, one complex system per conjugate pair.

    A Jacobian with a narrow band is factored as one. The states are scaled by their sizes, so
    that pivoting does not mix the rounding errors of large ones into tiny ones.
    """

    cdef Arena arena
    cdef int n, count, below, above, leading
    cdef bint banded
    cdef double[LANES * LANES] matrix
    cdef double complex[LANES] eigenvalues
    cdef double complex[LANES][LANES] forward  # nodes -> eigenbasis
    cdef double complex[LANES][LANES] backward
    cdef double complex* lu
    cdef double complex* unknowns
    cdef double[::1] scales
    cdef int* pivots

    def __init__(self, int n):
        self.n, self.arena = n, Arena()
        self.lu = <double complex*>self.arena.doubles(2 * LANES * <Py_ssize_t>n * n)
        self.unknowns = <double complex*>self.arena.doubles(2 * LANES * n)
        self.scales = self.arena.vector(n)
        self.pivots = <int*>self.arena.take(LANES * n, sizeof(int))

    cdef int diagonalise(self, Row matrix) noexcept nogil:
        cdef double[LANES * LANES] copy, vectors, work
        cdef double[LANES] real, imaginary
        cdef double complex[LANES][LANES] basis, inverse  # column-major
        cdef int[LANES] pivots
        cdef int size = LANES, work_size = LANES * LANES, info, e, j, first
        memcpy(copy, matrix, sizeof(copy))
        dgeev("N", "V", &size, copy, &size, real, imaginary, vectors, &size, vectors, &size, work,
              &work_size, &info)
        if info:
            return info
        self.count = 0
        for e in range(LANES):
            first = e - 1 if imaginary[e] < 0 else e  # a pair shares two real columns
            for j in range(LANES):
                basis[e][j], inverse[e][j] = vectors[first * LANES + j], <double>(e == j)
                if imaginary[e]:
                    basis[e][j] += (1j if e == first else -1j) * vectors[(first + 1) * LANES + j]
            if e == first:
                self.eigenvalues[self.count] = real[e] + 1j * imaginary[e]
                for j in range(LANES):
                    self.backward[self.count][j] = (2.0 if imaginary[e] else 1.0) * basis[e][j]
                self.count += 1
        zgesv(&size, &size, &basis[0][0], &size, pivots, &inverse[0][0], &size, &info)
        first = 0
        for e in range(LANES):
            if imaginary[e] >= 0:
                for j in range(LANES):
                    self.forward[first][j] = inverse[j][e]
                first += 1
        memcpy(self.matrix, matrix, sizeof(copy))
        return info

    cdef void measure_band(self, Jacobian jacobian) noexcept nogil:
        cdef int i, j, n = self.n
        self.below = self.above = 0
        for i in range(n):
            for j in range(n):
                if jacobian.row(i)[j] != 0:
                    self.below, self.above = max(self.below, i - j), max(self.above, j - i)
        self.banded = 4 * (2 * self.below + self.above + 1) < n
        self.leading = 2 * self.below + self.above + 1 if self.banded else n

    cdef int factor(self, Jacobian jacobian, Row* matrices, Row factors, Row sizes) except -1 nogil:
        cdef int e, i, j, n = self.n, info = 0
        cdef double largest = 0
        cdef double complex scale
        cdef double complex* lu
        cdef double complex* column
        if memcmp(self.matrix, matrices[0], sizeof(self.matrix)) and self.diagonalise(matrices[0]):
            return 1
        self.measure_band(jacobian)
        for i in range(n):
            largest = max(largest, sizes[i])
        for i in range(n):
            self.scales[i] = max(sizes[i] / largest, 1 / WIDEST_RANGE)
        for e in range(self.count):
            lu = self.lu + <Py_ssize_t>e * n * self.leading
            scale = -factors[0] * self.eigenvalues[e]
            memset(lu, 0, n * self.leading * sizeof(double complex))
            for j in range(n):
                column = lu + j * self.leading + (self.below + self.above - j if self.banded else 0)
                for i in range(max(0, j - self.above), min(n, j + self.below + 1)):
                    column[i] = scale * (jacobian.row(i)[j] * self.scales[j] / self.scales[i])
                column[j] = column[j] + 1
            if self.banded:
                zgbtrf(&n, &n, &self.below, &self.above, lu, &self.leading,
                       self.pivots + e * n, &info)
            else:
                zgetrf(&n, &n, lu, &n, self.pivots + e * n, &info)
            if info:
                return 1
            if n >= SLOW_TO_FACTOR:
                check_signals()
        return 0

    cdef int solve(self, double* values) except -1 nogil:
        cdef int e, i, j, n = self.n, one = 1, info
        cdef double real, imaginary
        cdef double complex* u
        cdef double complex* lu
        for e in range(self.count):
            u, lu = self.unknowns + e * n, self.lu + <Py_ssize_t>e * n * self.leading
            for i in range(n):
                real = imaginary = 0
                for j in range(LANES):
                    real += self.forward[e][j].real * values[i * LANES + j]
                    imaginary += self.forward[e][j].imag * values[i * LANES + j]
                u[i].real, u[i].imag = real / self.scales[i], imaginary / self.scales[i]
            if self.banded:
                zgbtrs("N", &n, &self.below, &self.above, &one, lu, &self.leading,
                       self.pivots + e * n, u, &n, &info)
            else:
                zgetrs("N", &n, &one, lu, &n, self.pivots + e * n, u, &n, &info)
        memset(values, 0, n * LANES * sizeof(double))
        for e in range(self.count):
            for i in range(n):
                real, imaginary = self.unknowns[e * n + i].real, self.unknowns[e * n + i].imag
                for j in range(LANES):
                    values[i * LANES + j] += self.scales[i] * (
                        self.backward[e][j].real * real - self.backward[e][j].imag * imaginary
                    )
        return 0
