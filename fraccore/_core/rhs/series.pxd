# Taylor arithmetic: coefficient k of a result, from the coefficients of its operands up to k and
# its own below k. Griewank and Walther (2008), Evaluating Derivatives, chapter 13.

from libc.math cimport NAN, pow, rint

ctypedef struct Series:
    const double* a  # the operands
    const double* b
    const double* c
    bint b_varies
    const double* w  # the result
    double* slope  # dw/da, and one more series, for a function to keep between coefficients
    double* inner


cdef inline double cauchy(const double* a, const double* b, Py_ssize_t k) noexcept nogil:
    """Coefficient k of a product."""
    cdef double total = 0
    cdef Py_ssize_t j
    for j in range(k + 1):
        total += a[j] * b[k - j]
    return total


cdef inline double chain(const double* a, const double* slope, Py_ssize_t k) noexcept nogil:
    """Coefficient k of the w with w' = slope a'."""
    cdef double total = 0
    cdef Py_ssize_t j
    for j in range(1, k + 1):
        total += j * a[j] * slope[k - j]
    return total / k


cdef inline double logarithm(const double* a, const double* w, Py_ssize_t k) noexcept nogil:
    """Coefficient k of w = log a, from a w' = a'."""
    cdef double total = 0
    cdef Py_ssize_t j
    for j in range(1, k):
        total += j * w[j] * a[k - j]
    return (a[k] - total / k) / a[0]


cdef inline double power_coefficient(
    const double* a, const double* w, double p, Py_ssize_t k
) noexcept nogil:
    """Coefficient k of w = a^p, from a w' = p w a'. NaN if there is no such series."""
    cdef Py_ssize_t j, zeros = 0
    cdef double total = 0
    while zeros <= k and a[zeros] == 0:
        zeros += 1
    if zeros:  # a^p = x^(zeros p) (a / x^zeros)^p
        if p == 0 or (p >= 1 and zeros * p > k):
            return 0
        if p < 1 or zeros * p != rint(zeros * p):
            return NAN
        j = <Py_ssize_t>(zeros * p)
        return pow(a[zeros], p) if j == k else power_coefficient(a + zeros, w + j, p, k - j)
    for j in range(1, k + 1):
        total += (p * j - (k - j)) * a[j] * w[k - j]
    return total / (k * a[0])
