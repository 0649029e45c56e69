from ._arena cimport Arena
from ._simd cimport Kernels, Row
from ._tape cimport TapeRhs


cdef class History:
    cdef Arena arena
    cdef Py_ssize_t n, steps, count, n_groups
    cdef Py_ssize_t* groups
    cdef double* orders
    cdef double* scales
    cdef double* older_b  # (states, LANES): what the slopes so far add to each step of a block
    cdef double* older_a
    cdef Row predictor  # sum of b_{j,n+1} f_j; the states are LANES apart
    cdef Row corrector  # sum of a_{j,n+1} f_j over j <= n

    cdef void start(self, const double* alpha, double h) noexcept nogil
    cdef void append(self, const double* f) noexcept nogil


cdef class Transform:
    cdef TapeRhs rhs
    cdef Arena arena
    cdef Py_ssize_t width, time_power
    cdef double h
    cdef double* series  # (registers, width); the states come first
    cdef double* helpers
    cdef double* ratios
    cdef char* varies

    cdef void start(self, double alpha, double h) noexcept nogil
    cdef void expand(self, double t, const double* y) noexcept nogil
    cdef void coefficient(self, Py_ssize_t position, Py_ssize_t k) noexcept nogil


cdef class DirectHistory(History):
    cdef double* slopes
    cdef double* weights


cdef class ModalHistory(History):
    cdef const Kernels* simd
    cdef Py_ssize_t n_modes, stride
    cdef double* modes  # (states, stride); the last mode never decays
    cdef double* weights
    cdef Row* state_weights
    cdef double* recall_b
    cdef double* recall_a
    cdef double* intake
    cdef double* near  # per order: the b and the a weights, each at LAGS lags
    cdef Row* state_near  # at lag 0
    cdef bint above_one
    cdef double* recent  # f in the current block, (states, LANES)
    cdef double* previous
    cdef double* first_slope
    cdef double* first_excess
    cdef double* totals

    cdef void fill_tables(self) noexcept nogil
    cdef void start_order(self, Py_ssize_t group) noexcept nogil
    cdef void begin_block(self) noexcept nogil
