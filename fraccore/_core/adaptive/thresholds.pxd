cimport cython

from ..arena cimport Arena
from ..rhs.enclosure cimport Enclosure
from ..rhs.tape cimport TapeRhs
from .formulation cimport Formulation
from .step cimport Step
from .tolerance cimport Tolerance

# A threshold's parameters, which come last among those of the tapes
ctypedef struct Mode:
    double side  # 1 where g > 0, else 0
    double sliding
    double live  # the equations make their own comparison
    double level  # of g, a little past 0, on which the state slides or from which it has just left
    double gain  # measures g in tolerances


@cython.final
cdef class Thresholds:
    cdef TapeRhs functions, probe
    cdef Enclosure enclosure
    cdef Formulation formulation
    cdef Tolerance tolerance
    cdef Arena arena
    cdef Py_ssize_t count, n  # n: the other states, which come before the shares
    cdef double* params
    cdef Mode* modes
    cdef double* probe_params
    cdef double* jumps  # (states,): f above one threshold, less f below it
    cdef double* other_jumps  # (states,): the same for a second threshold
    cdef double* gradients  # (2 * thresholds, states)
    cdef double* levels  # (thresholds,): g at the end of the last step
    cdef double* wrong_for  # (thresholds,): how long the mode had been wrong at the step's start
    cdef double* wrong_since  # (thresholds,): the same as a time in the step; NaN if it is right
    cdef Py_ssize_t due  # the threshold whose mode must change, or -1

    cdef void attach(self, Formulation formulation, Tolerance tolerance)
    cdef void start(self, double* params) noexcept nogil
    cdef void load_params(self) noexcept nogil
    cdef int evaluate_start(self, Step step, double t) except -1 nogil
    cdef int measure_jumps(self, Py_ssize_t k, double t) except -1 nogil
    cdef int measure_wrong(self, double t) except -1 nogil
    cdef void hold_sides(self) noexcept nogil
    cdef int subtract(self, double t) except -1 nogil
    cdef bint attracts(self, Py_ssize_t k, double t) except -1 nogil
    cdef double allowed(self, Py_ssize_t k) noexcept nogil
    cdef int settle(self, Step step, Py_ssize_t k, double t) except -1 nogil
    cdef int take_over(self, Step step, Py_ssize_t k, double t) except -1 nogil
    cdef bint is_sliding(self) noexcept nogil
    cdef int prepare(self, Step step) except -1 nogil
    cdef bint make_live(self) noexcept nogil
    cdef double locate(self, Step step) except -1 nogil
    cdef double harm(self, Step step, Py_ssize_t k, double x) except -1 nogil
    cdef int switch(self, Step step, Py_ssize_t k, double t) except -1 nogil
    cdef bint commit(self, Step step) except -1 nogil
    cdef int begin_segment(self, Step step, double t) except -1 nogil
    cdef double first_step(self, Step step, double t) except -1 nogil
