from ._arena cimport Arena
from ._rhs cimport Rhs


cdef class InstabilityWatch:
    cdef Rhs rhs
    cdef Arena arena
    cdef Py_ssize_t n, wait, next_probe
    cdef double* reach  # per state: the step's weight over the scheme's limit; set by the scheme
    cdef double* peaks
    cdef double* y
    cdef double* f
    cdef double* direction
    cdef double drift, size_before
    cdef Py_ssize_t last_step
    cdef bint growing  # at the last probe, the solution moved with the perturbation

    cdef void start(self, const double* y0) noexcept nogil
    cdef bint unstable(
        self, Py_ssize_t step, double t, const double* other_y, const double* other_f
    ) except -1 nogil
    cdef bint spirals(self, Py_ssize_t step, const double* other_y) noexcept nogil
    cdef double spectral_radius(self, double t, const double* centre) except -1 nogil
