# The first guess of fixed-point iteration: f extrapolated from the last step.

from libc.math cimport isfinite

from ..adaptive.radau cimport NODES, TO_LEGENDRE
from ..adaptive.step cimport Step
from ..simd cimport LANES, Kernels, Row, chosen_kernels

ctypedef struct Guess:
    double* coefficients  # (states, LANES): of f on the last step, in Legendre polynomials
    double h  # of that step; 0 if there is none on this segment


cdef inline void remember(Guess* guess, Step step) noexcept nogil:
    chosen_kernels().product(guess.coefficients, step.F, LANES, TO_LEGENDRE, step.n, LANES)
    guess.h = step.h


cdef inline void extrapolate(const Guess* guess, Step step, Row errors) noexcept nogil:
    """Fill step.F. Far from its interval a series diverges, so it is cut at its smallest term.

    `errors` are those that the states may have, and weigh them against each other.
    """
    cdef double[LANES * LANES] rises  # of P_1, P_2, ..., from the start to each node
    cdef double[LANES] terms
    cdef const Kernels* simd = chosen_kernels()
    cdef double* row
    cdef double slope, least
    cdef Py_ssize_t i, j, m, degree = 0
    if guess.h:
        simd.legendre_rises(rises, NODES, 1, step.h / guess.h)
        simd.largest(terms, guess.coefficients, step.factors, errors, step.n)
        least = terms[1] * rises[LANES - 1]
        for m in range(2, LANES):
            if terms[m] * rises[m * LANES - 1] < least:
                least, degree = terms[m] * rises[m * LANES - 1], m - 1
    simd.product(step.F, guess.coefficients + 1, LANES, rises, step.n, degree)
    for i in range(step.n):
        row, slope = step.F + i * LANES, step.slope[i] if isfinite(step.slope[i]) else 0
        for j in range(LANES):
            row[j] += slope
