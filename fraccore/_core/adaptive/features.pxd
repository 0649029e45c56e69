cimport cython

from ..rhs.enclosure cimport Enclosure
from ..rhs.tape cimport TapeRhs
from .cells cimport Cell
from .estimate cimport ErrorEstimate
from .step cimport Step


@cython.final
cdef class FeatureSearch:
    cdef TapeRhs rhs
    cdef Enclosure enclosure
    cdef ErrorEstimate estimate

    cdef void start(self) noexcept nogil
    cdef double first_missed(self, Step step) except -1 nogil
    cdef double variation(self, Step step, const Cell* cell) noexcept nogil
    cdef double defect_norm(self, Step step, double x, double share) noexcept nogil
    cdef double unseen_norm(self, Step step, double share) noexcept nogil
