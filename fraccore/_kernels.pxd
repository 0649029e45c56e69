cimport cython

from ._core.arena cimport Arena
from ._core.rhs.tape cimport TapeRhs
from ._core.simd cimport Kernels, Row


cdef class History:
    cdef Arena arena
    cdef Py_ssize_t n, steps, count, n_groups
    cdef Py_ssize_t[::1] groups  # (states,): which of the distinct orders each state has
    cdef double[::1] orders  # (groups,)
    cdef double[::1] scales  # (groups,): h^a / Gamma(a + 2)
    # (2 * states, LANES): what the slopes so far add to the predictor of each step of a block,
    # and in the second half to its corrector
    cdef double[:, ::1] sums
    cdef Py_ssize_t lane  # the next step's place in its block

    cdef void start(self, const double* alpha, double h) noexcept nogil
    cdef void append(self, const double* f) noexcept nogil

    cdef inline const double* predictors(self) noexcept nogil:
        """Each state's sum of b_{j,n+1} f_j, LANES apart"""
        return &self.sums[0, self.lane]

    cdef inline const double* correctors(self) noexcept nogil:
        """Likewise of a_{j,n+1} f_j over j <= n"""
        return &self.sums[self.n, self.lane]

    cdef inline double newest_weight(self, Py_ssize_t state) noexcept nogil:
        """a_{n+1,n+1}"""
        return self.scales[self.groups[state]]


cdef class DirectHistory(History):
    cdef double[:, ::1] slopes  # (states, steps)
    cdef double[:, ::1] b, a  # (states, lags)


@cython.final
cdef class ModalHistory(History):
    cdef const Kernels* simd
    cdef Py_ssize_t n_modes, stride
    cdef bint above_one
    cdef double[:, ::1] modes  # (states, stride); the last mode never decays
    cdef double[:, ::1] weights  # (groups, stride)
    cdef double[:, ::1] recall_b, recall_a  # (stride, LANES): a mode's share in each step
    cdef double[:, ::1] intake  # (LANES + 1, stride): a step's share in each mode, then its decay
    cdef double[:, ::1] near  # (groups, 2 * LAGS): the b and then the a weights, from lag -LANES
    cdef Row* state_weights  # each state's row of `weights`
    cdef Row* state_near  # and of `near`, at lag 0
    cdef double[:, ::1] blocks  # (2 * states, LANES): f in the two latest blocks, which take turns
    cdef Py_ssize_t current  # the first row of the newer block
    cdef double[::1] first_slope  # (states,)
    cdef double[:, ::1] first_excess  # (groups, LANES)
    cdef double[::1] totals, total_errors  # (states,): the running total of f, above order 1

    cdef void fill_tables(self) noexcept nogil
    cdef void start_order(self, Py_ssize_t group) noexcept nogil
    cdef const double* running_totals(self, const double* f) noexcept nogil
    cdef void begin_block(self) noexcept nogil


@cython.final
cdef class Transform:
    cdef TapeRhs rhs
    cdef Arena arena
    cdef Py_ssize_t width, time_power
    cdef double h
    cdef double[:, ::1] series  # (registers, width); the states come first
    cdef double[:, ::1] slopes, inners  # (instructions, width): see Series
    cdef double[::1] ratios  # (terms,): h^a Gamma(a k + 1)/Gamma(a k + a + 1)
    cdef unsigned char[::1] varies  # (registers,)

    cdef void start(self, double alpha, double h) noexcept nogil
    cdef const double* expand(self, double t, const double* y) noexcept nogil
    cdef double function_term(self, Py_ssize_t position, Py_ssize_t k) noexcept nogil
