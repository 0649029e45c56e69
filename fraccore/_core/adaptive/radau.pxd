from ..simd cimport LANES

# A step has LANES nodes. Matrices are stored transposed, as the vector loops want them.
cdef double[LANES] NODES
cdef double[LANES] AT_START  # values at the nodes -> their polynomial at the step's start
cdef double[LANES * LANES] TO_LEGENDRE  # values at the nodes -> coefficients 0..7
cdef double[LANES * LANES] TO_PIECE  # rises from the start to the nodes -> coefficients 1..8
cdef double[LANES * LANES] INTEGRAL  # the local matrix of order 1

cdef void local_matrix(double alpha, double* out) noexcept nogil
cdef void varying_matrix(const double* orders, double* out) noexcept nogil
cdef void identity_matrix(double* out) noexcept nogil
cdef void lagrange_at(double x, double* out) noexcept nogil
cdef void rise_weights(double x, double* out) noexcept nogil


cdef inline void evaluate_piece(
    const double* start, const double* piece, Py_ssize_t n, double x, double* out, Py_ssize_t stride
) noexcept nogil:
    """start + sum over m = 1..8 of piece[m-1] (P_m(2x - 1) - P_m(-1)), for each state."""
    cdef double[LANES] basis
    cdef double u = 2 * x - 1, lower = 1, upper = u, total
    cdef Py_ssize_t i, m
    for m in range(1, LANES + 1):
        basis[m - 1] = upper + (1 if m % 2 else -1)
        lower, upper = upper, (2 * m + 1.0) / (m + 1) * u * upper - m / (m + 1.0) * lower
    for i in range(n):
        total = 0
        for m in range(LANES - 1, -1, -1):
            total += piece[i * LANES + m] * basis[m]
        out[i * stride] = start[i] + total
