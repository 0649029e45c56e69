from ._arena cimport Arena
from ._rhs cimport Rhs
from ._simd cimport Row


cdef class Tolerance:
    cdef Rhs rhs
    cdef Arena arena
    cdef Py_ssize_t n
    cdef const double[::1] asked_rtol, asked_atol
    cdef Row rtol, alpha
    cdef double* atol  # as asked, or tighter
    cdef double* sizes  # the largest |y| on the step being tried
    cdef double* peaks  # the largest |y| on the accepted steps
    cdef double* noise  # how much f changes from one floating-point time to the next
    cdef bint noisy
    cdef Py_ssize_t n_hidden
    cdef Py_ssize_t* hidden
    cdef double* durations  # for how long atol has hidden each state
    cdef double* jacobian
    cdef double* scratch
    cdef double unchecked

    cdef void reset(self, Row alpha) noexcept nogil
    cdef void start(self, Row y0) noexcept nogil
    cdef double allowed(self, Py_ssize_t state, double size, double reach) noexcept nogil
    cdef int measure_noise(self, double t, Row y) except -1 nogil
    cdef bint hides_growth(self, double t, double h, Row y) except -1 nogil
    cdef bint hidden_states_grow(self) noexcept nogil
    cdef bint tighten(self) noexcept nogil
