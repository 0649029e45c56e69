from libc.math cimport exp, log

cdef enum:
    FEWEST_MODES = 8
    # A pitch is the spacing of the logarithms of the rates, in units.
    FINE = 2  # the kernel is right to rounding
    COARSE = 3  # to about 1e-10, with a third fewer modes
    SLOWEST = -24  # in units; slower modes are folded into those that are slower than the span
    DECAYED = 37  # exp(-37) is below the rounding of a float


cdef inline double unit() noexcept nogil:
    return 9.0 / 64  # exact in binary, so that products of rates and steps are exact too


cdef inline double log_rate(Py_ssize_t mode, int pitch) noexcept nogil:
    """The logarithm of a mode's decay rate, with the span as the unit of time."""
    return (mode * pitch + SLOWEST) * unit()


cdef inline double rate(Py_ssize_t mode, int pitch) noexcept nogil:
    return exp(log_rate(mode, pitch))


cdef inline Py_ssize_t modes_up_to(double log_of_rate, int pitch) noexcept nogil:
    """As a multiple of 4."""
    cdef Py_ssize_t count = <Py_ssize_t>((log_of_rate - log_rate(0, pitch)) / (pitch * unit())) + 1
    return (max(count, FEWEST_MODES) + 3) // 4 * 4


cdef inline Py_ssize_t modes_felt(double lag, int pitch) noexcept nogil:
    """How many modes have not yet decayed after `lag`."""
    return modes_up_to(log(DECAYED / lag), pitch)


cdef double coarse_error(double order) noexcept nogil
cdef double mode_weights(
    double order, int pitch, double scale, Py_ssize_t start, Py_ssize_t stop, double* weights
) noexcept nogil
cdef Py_ssize_t group_orders(
    const double* alpha, Py_ssize_t n, Py_ssize_t* groups, double* distinct
) noexcept nogil
