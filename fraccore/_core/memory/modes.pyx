"""The memory kernel as a sum of decaying modes.

For 0 < a < 1,  t^(a-1)/Gamma(a) = sin(pi a)/pi * integral of exp((1-a) x - t e^x) dx,  and the
trapezoidal rule in x turns this into  w_0 + sum_i w_i exp(-rate_i t)  for t up to 1. The rates do
not depend on the order, so all orders share every table of exponentials.

Beylkin and Monzon (2010), Applied and Computational Harmonic Analysis 28, 131-149, give this rule.
Guglielmi and Hairer (2025), A fast and memoryless numerical method for solving fractional
differential equations, arXiv:2506.04188, use it as the memory of a Radau method.
"""

from libc.math cimport M_PI, expm1, pow, sin, sqrt, tgamma

cdef enum:
    FOLDED = 7  # the slowest modes, which stand in for all that are slower still

# For each pitch, the monomial coefficients of the Lagrange polynomials on the rates 0, rate(0),
# ..., rate(FOLDED - 1)
cdef double[COARSE + 1][FOLDED][FOLDED] LAGRANGE


cdef void fill_lagrange(int pitch) noexcept:
    cdef double* p
    cdef double own, other
    cdef int j, k, power
    for j in range(FOLDED):
        p, own = LAGRANGE[pitch][j], exp(j * pitch * unit())
        p[0] = 1 / own
        for k in range(FOLDED):
            other = exp(k * pitch * unit())
            for power in range(FOLDED - 1 if k != j else -1, -1, -1):
                p[power] = ((p[power - 1] if power else 0) - other * p[power]) / (own - other)


fill_lagrange(FINE)
fill_lagrange(COARSE)


cdef double coarse_error(double order) noexcept nogil:
    """The relative error of the kernel is 2 |Gamma(1 - a + i w)|/Gamma(1 - a), w = 2 pi/spacing."""
    cdef double w = 2 * M_PI / (COARSE * unit())
    return 2 * sqrt(2 * M_PI) * pow(w, 0.5 - order) * exp(-M_PI * w / 2) / tgamma(1 - order)


cdef double mode_weights(
    double order, int pitch, double scale, Py_ssize_t start, Py_ssize_t stop, double* weights
) noexcept nogil:
    """Fill weights[start:stop], times `scale`, for an order in [0, 1].

    If `start` is 0, return the weight of the mode that never decays.
    """
    cdef Py_ssize_t i, power
    cdef double spacing = pitch * unit(), ratio = exp((1 - order) * spacing)
    cdef double factor = scale * spacing * sin(M_PI * min(order, 1 - order)) / M_PI
    for i in range(start, stop):
        if pitch == COARSE and i > start:  # the rounding errors that add up do not matter there
            weights[i] = ratio * weights[i - 1]
        else:
            weights[i] = factor * exp((1 - order) * log_rate(i, pitch)) if factor else 0
    if start or not factor:
        return scale * order
    # exp(-rate t) is smooth in the rate, so each slower mode is interpolated from the slowest
    # ones. The powers of the slower rates sum as geometric series.
    cdef double first = weights[0], moment
    cdef double constant = first / expm1((1 - order) * spacing)
    for power in range(FOLDED):
        moment = first / expm1((2 - order + power) * spacing)
        for i in range(FOLDED):
            weights[i] += LAGRANGE[pitch][i][power] * moment
            constant -= LAGRANGE[pitch][i][power] * moment
    return constant


cdef Py_ssize_t group_orders(
    const double* alpha, Py_ssize_t n, Py_ssize_t* groups, double* distinct
) noexcept nogil:
    """Find the distinct orders and, for each state, which it has. Return their number."""
    cdef Py_ssize_t i, group, count = 0
    for i in range(n):
        group = count - 1
        while group >= 0 and distinct[group] != alpha[i]:
            group -= 1
        if group < 0:
            group, distinct[count] = count, alpha[i]
            count += 1
        groups[i] = group
    return count
