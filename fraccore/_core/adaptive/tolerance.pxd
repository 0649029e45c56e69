cimport cython
from libc.float cimport DBL_EPSILON

from ..arena cimport Arena
from ..rhs.base cimport Rhs
from ..simd cimport Row
from .formulation cimport Formulation
from .step cimport Step


@cython.final
cdef class Tolerance:
    cdef Rhs rhs
    cdef Formulation formulation
    cdef Arena arena
    cdef Py_ssize_t n
    cdef tuple arrays
    cdef Row rtols, asked_atol
    cdef double* atols  # as asked, or tighter
    cdef double* peaks  # the largest |y| on the accepted steps
    cdef double* noise  # how much f changes from one floating-point time to the next
    cdef double* previous_f  # while that is measured
    cdef bint noisy

    cdef void reset(self) noexcept nogil
    cdef void start(self, Row y0) noexcept nogil
    cdef void accept(self, Step step) noexcept nogil
    cdef int measure_noise(self, double t, Row y) except -1 nogil
    cdef bint tighten(self, Py_ssize_t state, double atol) noexcept nogil

    cdef inline double rtol(self, Py_ssize_t state) noexcept nogil:
        return self.rtols[state]

    cdef inline double atol(self, Py_ssize_t state) noexcept nogil:
        return self.atols[state]

    cdef inline void set_atol(self, Py_ssize_t state, double atol) noexcept nogil:
        self.atols[state] = atol

    cdef inline double peak(self, Py_ssize_t state) noexcept nogil:
        return self.peaks[state]

    cdef inline bint is_noisy(self) noexcept nogil:
        return self.noisy

    cdef inline double allowed(self, Py_ssize_t state, double size, double gain) noexcept nogil:
        """On a step where |y| comes to `size`, and an error in f moves y by `gain` times it."""
        cdef double peak = max(self.peaks[state], size)
        # Noise beyond 1e-9 of the peak is a singularity, not rounding.
        cdef double rounding = min(4 * gain * self.noise[state], 1e-9 * peak)
        if self.formulation.has_memory(state):  # y is y0 plus a long sum over the past
            rounding += 16 * DBL_EPSILON * peak
        return max(self.atols[state] + self.rtols[state] * size, rounding)
