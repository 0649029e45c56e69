cimport cython

from ..arena cimport Arena
from ..nonlinear.choice cimport StageSolver
from ..simd cimport Kernels
from .formulation cimport Formulation
from .step cimport Step
from .tolerance cimport Tolerance

ctypedef struct Error:
    double norm  # in tolerances
    double order  # of the state whose dense output is worst


@cython.final
cdef class ErrorEstimate:
    cdef Formulation formulation
    cdef Tolerance tolerance
    cdef StageSolver solver
    cdef Arena arena
    cdef const Kernels* simd
    cdef Py_ssize_t n
    cdef double* rises  # (states, LANES): Y - y
    cdef double* scales  # (states,): the allowed error
    cdef double* gains  # (states,): how far an error in f on the whole step moves y
    cdef double* defects  # (states,): the error in y from the defect of f at the start
    cdef double* damped  # (states, LANES): what a stiff system leaves of those

    cdef int measure(self, Step step, Error* out) except -1 nogil
    cdef double norm_of_defect(
        self, Step step, Py_ssize_t state, double defect, double share
    ) noexcept nogil
    cdef double damped_defect_norm(self) except -1 nogil
