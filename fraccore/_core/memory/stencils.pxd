cdef enum:
    POINTS = 6  # of a stencil. With 4, second derivatives from 4000 samples have only 6 digits.
    POLL_SAMPLES = 16384  # between looks for Ctrl-C: about 40 ms

cdef void fill_piece(
    const double[::1] t, const double[::1] y, Py_ssize_t i, double[::1] piece
) noexcept nogil
