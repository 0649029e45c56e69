from libc.math cimport exp, log

cdef enum:
    FEWEST_MODES = 8
    SLOW_MODES = 12  # that decay more slowly than the span; the rest of those are folded into them
    DECAYED = 37  # exp(-37) is below the rounding of a float


cdef inline double spacing() noexcept nogil:
    """Between the logarithms of neighbouring rates. The kernel's error is exp(-pi^2/spacing)."""
    return 9.0 / 32  # exact in binary, so that products of rates and steps are exact too


cdef inline double log_rate(Py_ssize_t mode) noexcept nogil:
    """The logarithm of a mode's decay rate, with the span as the unit of time."""
    return (mode - SLOW_MODES) * spacing()


cdef inline Py_ssize_t modes_felt(double lag) noexcept nogil:
    """How many modes have not yet decayed after `lag`, as a multiple of 4."""
    cdef Py_ssize_t count = <Py_ssize_t>((log(DECAYED / lag) - log_rate(0)) / spacing()) + 1
    return (max(count, FEWEST_MODES) + 3) // 4 * 4


cdef inline double rate(Py_ssize_t mode) noexcept nogil:
    return exp(log_rate(mode))


cdef double mode_weights(
    double order, double scale, Py_ssize_t start, Py_ssize_t stop, double* weights
) noexcept nogil
cdef Py_ssize_t group_orders(
    const double* alpha, Py_ssize_t n, Py_ssize_t* groups, double* distinct
) noexcept nogil
