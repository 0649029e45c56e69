"""The Radau nodes on [0, 1], and the matrices that act on values at those nodes."""

from libc.math cimport M_PI, cos, pow, tgamma


cdef void legendre(long double x, long double* values, long double* slopes) noexcept nogil:
    """P_0(x), ..., P_LANES(x) and their derivatives."""
    cdef int m
    values[0], values[1], slopes[0], slopes[1] = 1, x, 0, 1
    for m in range(1, LANES):
        values[m + 1] = ((2 * m + 1) * x * values[m] - m * values[m - 1]) / (m + 1)
        slopes[m + 1] = slopes[m - 1] + (2 * m + 1) * values[m]


cdef void fill_tables() noexcept nogil:
    cdef long double[LANES + 1] p, slopes
    cdef long double x, weight, top
    cdef int k, m, _
    for k in range(LANES):
        # The nodes are the zeros of P_8 - P_7, and lie near Chebyshev's.
        x = cos(2 * M_PI * (LANES - 1 - k) / (2 * LANES - 1))
        for _ in range(10):
            legendre(x, p, slopes)
            x -= (p[LANES] - p[LANES - 1]) / (slopes[LANES] - slopes[LANES - 1])
        NODES[k] = <double>((1 + x) / 2)
        weight = (1 + x) / (2 * LANES * LANES * p[LANES - 1] * p[LANES - 1])
        top = 0
        for m in range(LANES):
            TO_LEGENDRE[k * LANES + m] = <double>((2 * m + 1) * weight * p[m])
            top += (-1 if m % 2 else 1) * (2 * m + 1) * weight * p[m]
        AT_START[k] = <double>top
        # Adding a multiple of P_8 - P_7, which is 2 at the start, makes the polynomial 0 there.
        for m in range(1, LANES):
            TO_PIECE[k * LANES + m - 1] = TO_LEGENDRE[k * LANES + m]
        TO_PIECE[k * LANES + LANES - 2] += AT_START[k] / 2
        TO_PIECE[k * LANES + LANES - 1] = -AT_START[k] / 2
    local_matrix(1, INTEGRAL)


cdef void local_matrix(double alpha, double* out) noexcept nogil:
    cdef double[LANES] orders
    cdef int j
    for j in range(LANES):
        orders[j] = alpha
    varying_matrix(orders, out)


cdef void identity_matrix(double* out) noexcept nogil:
    cdef int j
    for j in range(LANES * LANES):
        out[j] = j % (LANES + 1) == 0


cdef void varying_matrix(const double* orders, double* out) noexcept nogil:
    """out[k, j]: the integral of order orders[j] of the k-th Lagrange polynomial, at node j.

    I^a P_m(2x - 1) = m!/Gamma(m + a + 1) x^a J_m(2x - 1), with the Jacobi polynomials
    J = P^(-a, a), for which  m J_m(u) = (2m - 1) u J_(m-1) - ((m-1)^2 - a^2)/(m-1) J_(m-2).
    """
    cdef double[LANES][LANES] integrals
    cdef double gamma = 1, a, total
    cdef int j, k, m
    for j in range(LANES):
        a = orders[j]
        if j == 0 or a != orders[j - 1]:
            gamma = tgamma(a + 1)
        integrals[0][j] = pow(NODES[j], a) / gamma
        integrals[1][j] = integrals[0][j] * (2 * NODES[j] - 1 - a) / (1 + a)
    for m in range(2, LANES):
        for j in range(LANES):
            integrals[m][j] = (
                (2 * m - 1) * (2 * NODES[j] - 1) * integrals[m - 1][j]
                - (m - 1 - orders[j]) * integrals[m - 2][j]
            ) / (m + orders[j])
    for k in range(LANES):
        for j in range(LANES):
            total = 0
            for m in range(LANES):
                total += TO_LEGENDRE[k * LANES + m] * integrals[m][j]
            out[k * LANES + j] = total


cdef void lagrange_at(double x, double* out) noexcept nogil:
    """The weights of the values at the nodes in their polynomial at x."""
    cdef double u = 2 * x - 1, lower = 0, upper = 1
    cdef int k, m
    for k in range(LANES):
        out[k] = 0
    for m in range(LANES):
        for k in range(LANES):
            out[k] += TO_LEGENDRE[k * LANES + m] * upper
        lower, upper = upper, ((2 * m + 1) * u * upper - m * lower) / (m + 1)


cdef void rise_weights(double x, double* out) noexcept nogil:
    """The weights of the rises from the start to the nodes, in the dense output at x."""
    cdef int k
    lagrange_at(x, out)
    for k in range(LANES):
        out[k] *= x / NODES[k]


fill_tables()
