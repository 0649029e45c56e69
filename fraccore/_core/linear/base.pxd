from ..rhs.jacobian cimport Jacobian
from ..simd cimport Row


cdef class LinearSolver:
    cdef int factor(self, Jacobian jacobian, Row* matrices, Row factors, Row sizes) except -1 nogil
    cdef void solve(self, double* values) noexcept nogil


cdef int check_signals() except -1 with gil
