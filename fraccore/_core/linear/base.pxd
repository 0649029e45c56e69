from ..rhs.jacobian cimport Jacobian
from ..simd cimport Row


cdef class LinearSolver:
    cdef int factor(self, Jacobian jacobian, Row* matrices, Row factors, Row sizes) except -1 nogil
    cdef int solve(self, double* values) except -1 nogil


cdef int check_signals() except -1 with gil
