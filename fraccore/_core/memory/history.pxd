from libc.math cimport ceil, exp, log

from ..arena cimport Arena
from .modes cimport unit
from ..simd cimport Kernels, Row


cdef inline double shortest_step() noexcept nogil:
    """As a share of the span. The fastest mode's rate must stay a floating-point number."""
    return 1e-280


cdef inline int level_of(double share) noexcept nogil:
    """The longest tabulated step within this share of the span."""
    return max(0, <int>ceil(-log(share) / unit() - 1e-9))


cdef inline double step_of(int level) noexcept nogil:
    return exp(-level * unit())


cdef class Memory:
    cdef Arena arena
    cdef const Kernels* simd
    cdef Py_ssize_t n, n_groups, stride
    cdef Py_ssize_t window, valid, weighted  # counts of modes: in use, up to date, with weights
    cdef bint fractional
    cdef bint idle  # no state has a memory
    cdef int level, pitch
    cdef double span, share, last_share
    cdef double accuracy  # the relative error that the kernel may have; 0 unless it is set
    cdef const Py_ssize_t* groups
    cdef const double* orders
    cdef double* modes  # (states, stride), each times its weight
    cdef double* totals  # (states,): the mode that never decays
    cdef double* weights  # (groups, stride)
    cdef double* total_weights  # (groups,)
    cdef Row* state_weights  # each state's row of `weights`
    cdef double* last_inputs  # (states, LANES): the last step's f in Legendre polynomials, times h
    cdef double* exact_recall  # the tables for a step that is not on the ladder
    cdef double* exact_intake

    cdef void start(
        self, const Py_ssize_t* groups, const double* orders, Py_ssize_t n_groups
    ) noexcept nogil
    cdef int recall(self, int level, double share, double* out) except -1 nogil
    cdef const double* recall_table(self, int level, double share) except NULL nogil
    cdef double weigh(self, Py_ssize_t group, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    cdef void absorb(self, const double* slopes) noexcept nogil
    cdef int widen(self) except -1 nogil
    cdef int make_room(self, Py_ssize_t count) except -1 nogil
