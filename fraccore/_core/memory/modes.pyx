"""The memory kernel as a sum of decaying modes.

For 0 < a < 1,  t^(a-1)/Gamma(a) = sin(pi a)/pi * integral of exp((1-a) x - t e^x) dx,  and the
trapezoidal rule in x turns this into  w_0 + sum_i w_i exp(-rate_i t)  for t up to 1. The rates do
not depend on the order, so all orders share every table of exponentials.

Beylkin and Monzon (2010), Applied and Computational Harmonic Analysis 28, 131-149, give this rule.
Guglielmi and Hairer (2025), A fast and memoryless numerical method for solving fractional
differential equations, arXiv:2506.04188, use it as the memory of a Radau method.
"""

from libc.math cimport M_PI, expm1, sin

import numpy as np

cdef enum:
    FOLDED = 7  # the slowest modes, which stand in for all that are slower still

# Monomial coefficients of the Lagrange polynomials on the rates 0, rate(0), ..., rate(FOLDED - 1)
cdef double[FOLDED][FOLDED] LAGRANGE


cdef int fill_lagrange() except -1:
    nodes = np.append(np.exp(spacing() * np.arange(FOLDED)), 0)
    for j in range(FOLDED):
        others = np.delete(nodes, j)
        coefficients = np.poly(others)[::-1] / np.prod(nodes[j] - others)
        for power in range(FOLDED):
            LAGRANGE[j][power] = coefficients[power + 1]
    return 0


fill_lagrange()


cdef double mode_weights(
    double order, double scale, Py_ssize_t start, Py_ssize_t stop, double* weights
) noexcept nogil:
    """Fill weights[start:stop], times `scale`, for an order in [0, 1].

    If `start` is 0, return the weight of the mode that never decays.
    """
    cdef Py_ssize_t i, power
    cdef double factor = scale * spacing() * sin(M_PI * min(order, 1 - order)) / M_PI
    for i in range(start, stop):
        weights[i] = factor * exp((1 - order) * log_rate(i)) if factor else 0
    if start or not factor:
        return scale * order
    # exp(-rate t) is smooth in the rate, so each slower mode is interpolated from the slowest
    # ones. The powers of the slower rates sum as geometric series.
    cdef double first = weights[0], moment
    cdef double constant = first / expm1((1 - order) * spacing())
    for power in range(FOLDED):
        moment = first / expm1((2 - order + power) * spacing())
        for i in range(FOLDED):
            weights[i] += LAGRANGE[i][power] * moment
            constant -= LAGRANGE[i][power] * moment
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
