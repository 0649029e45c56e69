cimport cython

from ..arena cimport Arena
from ..rhs.base cimport Rhs
from .formulation cimport Formulation
from .step cimport Step
from .tolerance cimport Tolerance


@cython.final
cdef class HiddenGrowth:
    cdef Rhs rhs
    cdef Formulation formulation
    cdef Tolerance tolerance
    cdef Arena arena
    cdef Py_ssize_t n, n_hidden
    cdef Py_ssize_t* hidden  # the states that atol hides on the last step
    cdef double* durations  # (states,): for how long it has hidden each
    cdef double* scales  # (states,): the sizes for a difference quotient
    cdef double* jacobian  # (states, states)
    cdef double* factors  # (hidden, hidden): I - G, and then its LU factors
    cdef double* direction  # (states,): in a large system, the guess at the fastest growing mode
    cdef double* response  # (states,): J times that
    cdef double* centre  # (states,): f at the step's end
    cdef char* members  # (states,): those that may still be growing together
    cdef double unchecked  # the time since the last look

    cdef void start(self) noexcept nogil
    cdef bint found(self, Step step, double t) except -1 nogil
    cdef bint grows(self) noexcept nogil
    cdef bint grows_unresolved(self, Step step, double t) except -1 nogil
    cdef int respond(self, Step step, double t) except -1 nogil
    cdef bint sustains(self, Step step, double t, bint within_step) except -1 nogil
    cdef bint tighten(self, Step step) noexcept nogil
