cimport cython

from ..rhs.base cimport Rhs
from ..rhs.enclosure cimport Enclosure
from .cells cimport Cell
from .estimate cimport ErrorEstimate
from .step cimport Step


@cython.final
cdef class FeatureSearch:
    cdef Rhs rhs
    cdef Enclosure enclosure  # None for a function, of which only the lagged states are known
    cdef ErrorEstimate estimate
    cdef double lagged_variation  # in the last cell

    cdef void load_params(self) noexcept nogil
    cdef double first_missed(self, Step step) except -1 nogil
    cdef double variation(self, Step step, const Cell* cell) noexcept nogil
    cdef double defect_norm(self, Step step, double x, double share) noexcept nogil
    cdef double unseen_norm(self, Step step, double share) noexcept nogil
