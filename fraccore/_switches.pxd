from ._arena cimport Arena
from ._tape cimport TapeRhs

ctypedef struct Range:
    double low, high


cdef class Switches:
    cdef TapeRhs functions
    cdef Arena arena
    cdef Range* ranges
    cdef int* signs
    cdef double span, fruitless

    cdef void start(self, const double* params, double span) noexcept nogil
    cdef double first_after(self, double start, double end) noexcept nogil
    cdef void enclose(self, double a, double b) noexcept nogil
    cdef bint unchanged_on(self, double a, double b) noexcept nogil
