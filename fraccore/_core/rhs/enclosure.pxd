cimport cython

from ..arena cimport Arena
from .intervals cimport Range
from .tape cimport Tape, TapeRhs


@cython.final
cdef class Enclosure:
    cdef Arena arena
    cdef TapeRhs rhs
    cdef Tape tape
    cdef Range* ranges  # (registers,)
    cdef Range* unseen_ranges  # (registers,)

    cdef void load_params(self) noexcept nogil
    cdef const Range* outputs(self, Range time) noexcept nogil
    cdef double variation(self, Range time) noexcept nogil
    cdef const Range* unseen(self, bint with_lagged) noexcept nogil

    cdef inline Range* states(self) noexcept nogil:
        """Where to write the states' ranges before a call."""
        return self.ranges

    cdef inline Range* lagged(self) noexcept nogil:
        return self.ranges + self.tape.time_register + 1

    cdef inline const Range* results(self) noexcept nogil:
        """Of the last call of `outputs`."""
        return self.ranges + self.tape.n_states
