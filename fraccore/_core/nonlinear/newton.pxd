cimport cython

from ..adaptive.step cimport Step
from ..adaptive.tolerance cimport Tolerance
from ..arena cimport Arena
from ..linear.base cimport LinearSolver
from ..rhs.base cimport Rhs
from ..rhs.jacobian cimport Jacobian
from ..simd cimport Kernels
from .report cimport Accuracy, Report


@cython.final
cdef class Newton:
    cdef Rhs rhs
    cdef Tolerance tolerance
    cdef Jacobian jacobian
    cdef LinearSolver linear
    cdef Arena arena
    cdef const Kernels* simd
    cdef Py_ssize_t n
    cdef double* changes  # (states, LANES): of Y in the last iteration
    cdef double* slope_changes  # (states, LANES): J times those
    cdef double* scales  # (states,): the sizes for a difference quotient
    cdef double* nudges  # (states,): a small change of y
    cdef double* unnudged  # (states,): f before it
    cdef double factored_step  # 0 if the factors are out of date
    cdef bint current  # the Jacobian served well on the last step
    cdef int factorizations  # on this step
    cdef int patience

    cdef int solve(self, Step step, const Accuracy* accuracy, Report* report) except -1 nogil
    cdef int update_jacobian(self, Step step) except -1 nogil
    cdef int iterate(self, Step step, const Accuracy* accuracy, int* count) except -1 nogil
    cdef bint jacobian_holds(self, Step step) except -1 nogil
    cdef bint responds(self, Step step, double nudge) except -1 nogil

    cdef inline bint has_jacobian(self) noexcept nogil:
        return self.current

    cdef inline void discard_jacobian(self) noexcept nogil:
        self.current = False

    cdef inline double rate(self, Py_ssize_t state) noexcept nogil:
        return self.jacobian.row_norm(state)

    cdef inline int damp(self, double* values) except -1 nogil:
        return self.linear.solve(values)
