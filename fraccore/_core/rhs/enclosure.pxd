from ..arena cimport Arena
from .intervals cimport Range
from .tape cimport Tape, TapeRhs


cdef class Enclosure:
    cdef Arena arena
    cdef TapeRhs rhs
    cdef Tape tape
    cdef Range* ranges  # (registers,)

    cdef void set_params(self, const double* values) noexcept nogil
    cdef const Range* outputs(self, Range time) noexcept nogil
