from ._simd cimport Row


cdef class Linear:
    cdef int factor(self, Row jacobian, Row* matrices, Row factors, Row sizes) except -1 nogil
    cdef void solve(self, double* values) noexcept nogil


cdef int check_signals() except -1 with gil
