cimport cython
from libc.math cimport expm1, log1p, pow

from ..rhs.base cimport Rhs
from ..rhs.initial cimport InitialFunction
from ..rhs.tape cimport TapeRhs


@cython.final
cdef class GridDelays:
    cdef TapeRhs lags
    cdef InitialFunction initial
    cdef const Py_ssize_t[::1] states, lag_numbers
    cdef double[:, ::1] ring  # (steps, lagged values): the latest states
    cdef const double* alpha
    cdef double t0, h

    cdef bint start(
        self, Rhs rhs, const double* y0, const double* alpha, double t0, double h, Py_ssize_t steps
    ) except -1 with gil
    cdef int load(self, Rhs rhs, Py_ssize_t index) except -1 nogil


cdef inline double share_of_rise(double alpha, Py_ssize_t index, double x) noexcept nogil:
    """Within a step. Linear in (t - t0)^a below order 1, which is exact for the start's layer."""
    if alpha >= 1:
        return x
    if index == 0:
        return pow(x, alpha)
    return expm1(alpha * log1p(x / index)) / expm1(alpha * log1p(1.0 / index))
