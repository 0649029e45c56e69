from ..arena cimport Arena
from ..memory.history cimport Memory
from ..simd cimport Kernels, Row
from .step cimport Step


cdef class Formulation:
    cdef Arena arena
    cdef const Kernels* simd
    cdef Memory memory
    cdef Py_ssize_t n, n_groups
    cdef double span
    cdef double kernel_error  # the relative error that the modes may make
    cdef Row alpha  # (states,): the orders of the integrals
    cdef Py_ssize_t* groups  # (states,): which of the distinct orders each state has
    cdef double* orders  # (groups,)
    cdef double* memory_orders  # (groups,): of the integral that the modes hold
    cdef double* powers  # (groups,): h^a
    cdef double* matrices  # (groups, LANES, LANES)
    cdef double* initial  # (states,): y0, or from order 1 on y'(t0)

    cdef int start(self, Step step, Row dy0, Row alpha) except -1 nogil
    cdef void set_params(self, const double* params) noexcept nogil
    cdef bint begin_segment(self, double t) except -1 nogil
    cdef bint pose(self, Step step) except -1 nogil
    cdef double misfit(self, Step step, Py_ssize_t state) noexcept nogil
    cdef void commit(self, Step step) noexcept nogil
    cdef void jump(self, Step step, Py_ssize_t state, double value) noexcept nogil
    cdef double lowest_order(self) noexcept nogil
    cdef double response(self, Py_ssize_t state, double duration) noexcept nogil
    cdef double layer_step(self, Py_ssize_t state, double jump, double allowed) noexcept nogil
    cdef double error_growth(
        self, Py_ssize_t state, double h, double steps_to_change, double stiffness
    ) noexcept nogil

    cdef inline double order(self, Py_ssize_t state) noexcept nogil:
        """An error in f that lasts for a time h moves the state by about h to this power."""
        return self.alpha[state] or 1

    cdef inline bint is_algebraic(self, Py_ssize_t state) noexcept nogil:
        return self.alpha[state] == 0

    cdef inline bint has_memory(self, Py_ssize_t state) noexcept nogil:
        return self.order(state) != 1

    cdef inline bint has_velocity(self, Py_ssize_t state) noexcept nogil:
        return self.alpha[state] > 1

    cdef inline bint shares_one_matrix(self) noexcept nogil:
        """Algebraic states aside, which come last."""
        return self.n_groups - self.is_algebraic(self.n - 1) == 1
