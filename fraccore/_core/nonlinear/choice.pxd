cimport cython

from ..adaptive.step cimport Step
from ..adaptive.tolerance cimport Tolerance
from ..arena cimport Arena
from ..rhs.base cimport Rhs
from .guess cimport Guess, remember
from .newton cimport Newton
from .report cimport Report


@cython.final
cdef class StageSolver:
    cdef Rhs rhs
    cdef Tolerance tolerance
    cdef Newton newton  # made when it is first needed
    cdef Arena arena
    cdef Py_ssize_t n
    cdef double* absolute  # (states,): see Accuracy
    cdef double* relative
    cdef Guess guess
    cdef Report report  # of the last solve
    cdef bint by_newton  # that solve
    cdef object find_sparsity, sparsity  # the first gives the second, or None
    cdef bint surveyed, is_sparse, newton_is_sparse
    cdef double sparse_factor_cost, sparse_solve_cost
    cdef int patience
    cdef bint one_matrix, constrained
    cdef bint stiff, too_large, in_eigenbasis, newton_is_in_eigenbasis
    # Roughly in nanoseconds
    cdef double iteration_cost, newton_step_cost, switching_cost
    cdef double fixed_point_cost  # so far, beyond what Newton's method would have taken
    cdef readonly long long factorizations

    cdef void start(self, bint one_matrix) noexcept nogil
    cdef void constrain(self, bint constrained) noexcept nogil
    cdef void choose_linear_solver(self) noexcept nogil
    cdef int solve(self, Step step) except -1 nogil
    cdef bint note_rejection(self, bint failed, double steps_ahead) except -1 nogil
    cdef double limit_growth(self, double factor, double steps_ahead) except -1 nogil
    cdef bint switch_to_newton(self) except -1 nogil
    cdef int add_fixed_point_cost(self, bint limited_step, double steps_ahead) except -1 nogil
    cdef int survey(self) except -1 with gil
    cdef int make_newton(self) except -1 with gil

    cdef inline void begin_segment(self) noexcept nogil:
        self.guess.h = 0

    cdef inline void accept(self, Step step) noexcept nogil:
        remember(&self.guess, step)

    cdef inline bint used_newton(self) noexcept nogil:
        return self.by_newton

    cdef inline double rate(self, Py_ssize_t state) noexcept nogil:
        """A bound on how fast the state relaxes, or 0 if the last step was not stiff."""
        return self.newton.rate(state) if self.by_newton else 0

    cdef inline int damp(self, double* values) except -1 nogil:
        """Multiply by (I - M J)^-1, after a step that used Newton's method."""
        return self.newton.damp(values)

    cdef inline bint is_too_large(self) noexcept nogil:
        return self.too_large

    cdef inline bint lacks_newton(self) noexcept nogil:
        """Whether Newton's method would help, but the system is too large for it."""
        return self.too_large and self.fixed_point_cost > 0
