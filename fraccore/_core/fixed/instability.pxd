from ..arena cimport Arena
from ..rhs.base cimport Rhs


cdef class InstabilityWatch:
    cdef Rhs rhs
    cdef Arena arena
    cdef Py_ssize_t n, wait, next_probe
    cdef double[::1] weights  # the step's weight on f, over the scheme's limit of stability
    cdef double[::1] peaks  # the largest |y| so far
    cdef double[::1] y, f  # the scheme's point, put aside during a probe
    cdef double[::1] direction  # of the power iteration
    cdef double[::1] slope  # f at its centre
    cdef double drift, first_size
    cdef Py_ssize_t last_step
    cdef bint growing

    cdef void start(self, const double* y0) noexcept nogil
    cdef bint unstable(
        self, Py_ssize_t step, double t, const double* other_y, const double* other_f
    ) except -1 nogil
    cdef bint spirals(self, Py_ssize_t step, const double* other_y) noexcept nogil
    cdef double spectral_radius(self, double t, const double* centre) except -1 nogil

    cdef inline void set_weight(self, Py_ssize_t state, double weight) noexcept nogil:
        self.weights[state] = weight

    cdef inline bint is_growing(self) noexcept nogil:
        """Whether, at the last probe, the solution moved with the perturbation."""
        return self.growing
