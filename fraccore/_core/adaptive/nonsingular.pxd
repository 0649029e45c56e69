cimport cython

from .formulation cimport Formulation
from .step cimport Step


@cython.final
cdef class NonsingularKernel(Formulation):
    cdef bint exponential, continuous
    cdef double* kernel_orders  # (states,)
    cdef double* instant  # (groups,): d
    cdef double* remembered  # (groups,): c
    cdef double* integrals  # (groups, LANES, LANES): A
    cdef double* continuous_parts  # (states,): w = y - d f at the step's start

    cdef void pose_jump(self, Step step, double share, const double* shifts) noexcept nogil
    cdef double mismatch(self, Step step, Py_ssize_t state, double f) noexcept nogil
    cdef void shift(self, Py_ssize_t state, double amount) noexcept nogil

    cdef inline bint starts_continuous(self) noexcept nogil:
        return self.continuous
