cimport cython

from ..arena cimport Arena
from ..nonlinear.choice cimport StageSolver
from ..rhs.base cimport Rhs
from .delays cimport Delays
from .nonsingular cimport NonsingularKernel
from .step cimport Step
from .tolerance cimport Tolerance


@cython.final
cdef class Jump:
    cdef NonsingularKernel formulation
    cdef Rhs rhs
    cdef StageSolver solver
    cdef Tolerance tolerance
    cdef Delays delays
    cdef Arena arena
    cdef bint is_first
    # Each (states,)
    cdef double* before  # y before the jump
    cdef double* mismatches  # of that y
    cdef double* shifts
    cdef double* behind  # on the path: the last point that was accepted,
    cdef double* middle  # and the one halfway to the next

    cdef bint solve(self, Step step, double t) except -1 nogil
    cdef bint follow_path(self, Step step) except -1 nogil
    cdef bint move_to(self, Step step, double s) except -1 nogil
    cdef bint is_straight(self, Step step) noexcept nogil
    cdef double distance(self, Step step, const double* y) noexcept nogil
    cdef bint has_moved(self, Step step) noexcept nogil

    cdef inline void start(self) noexcept nogil:
        self.is_first = True
