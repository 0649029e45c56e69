# Taylor arithmetic: coefficient k of a result, from the coefficients of its operands up to k and
# its own below k. Griewank and Walther (2008), Evaluating Derivatives, chapter 13.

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
