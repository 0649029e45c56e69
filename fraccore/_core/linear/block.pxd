cdef bint invert(double* block) noexcept nogil
