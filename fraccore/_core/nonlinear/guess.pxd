# The first guess of fixed-point iteration: f extrapolated from the last step.

from libc.math cimport fabs, isfinite

from ..adaptive.radau cimport NODES, TO_LEGENDRE
from ..adaptive.step cimport Step
from ..simd cimport LANES, Row, chosen_kernels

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
    cdef double[LANES * LANES] rises  # of each polynomial, from the start to each node
    cdef double[LANES] terms, u, lower, upper
    cdef double weight, least
    cdef Py_ssize_t i, j, m, degree = 0
    if guess.h:
        for j in range(LANES):
            u[j] = upper[j] = 1 + 2 * NODES[j] * (step.h / guess.h)
            lower[j], terms[j], rises[j] = 1, 0, 0
        for m in range(1, LANES):
            weight = m / (m + 1.0)
            for j in range(LANES):
                rises[m * LANES + j] = upper[j] - 1
                lower[j], upper[j] = upper[j], (1 + weight) * u[j] * upper[j] - weight * lower[j]
        for i in range(step.n):
            weight = step.factors[i] / errors[i]
            for m in range(LANES):
                terms[m] = max(terms[m], weight * fabs(guess.coefficients[i * LANES + m]))
        least = terms[1] * rises[2 * LANES - 1]
        for m in range(2, LANES):
            if terms[m] * rises[(m + 1) * LANES - 1] < least:
                least, degree = terms[m] * rises[(m + 1) * LANES - 1], m - 1
    if degree:
        chosen_kernels().product(step.F, guess.coefficients, LANES, rises, step.n, degree + 1)
    for i in range(step.n):
        weight = step.slope[i] if isfinite(step.slope[i]) else 0
        for j in range(i * LANES, (i + 1) * LANES):
            step.F[j] = weight + (step.F[j] if degree else 0)
