from ._arena cimport Arena
from ._linear cimport Linear
from ._rhs cimport Rhs
from ._simd cimport Kernels, Row

cdef enum Outcome:
    CONVERGED
    DIVERGED
    LEFT_DOMAIN  # f was not finite


cdef class Stages:
    cdef Rhs rhs
    cdef Arena arena
    cdef const Kernels* simd
    cdef Linear linear
    cdef Py_ssize_t n
    # The stepper fills these three. The stages are the Y with Y = base + factors matrices f(Y).
    cdef double* base
    cdef double* factors
    cdef Row* matrices
    cdef const double* rtol
    cdef const double* atol
    cdef const double* peaks
    cdef double* floors
    cdef double* shares
    cdef double* changes
    cdef double* jacobian
    cdef double* row_sums
    cdef double* nudges
    cdef double factored_step, rent, iteration_cost, newton_cost, price
    cdef bint diagonal, linear_is_diagonal, too_large
    cdef bint stiff, has_jacobian, jacobian_is_fresh, used_newton
    cdef int iterations
    cdef double contraction  # of the last fixed-point iteration, per pass
    cdef readonly long long factorizations

    cdef void start(self, bint one_order) noexcept nogil
    cdef int solve(self, double h, Row times, Row y, Row slope) except -1 nogil
    cdef void pay_rent(self, bint held_back) noexcept nogil
    cdef int iterate(self, Row times, Row slope) except -1 nogil
    cdef int newton(self, double h, Row times, Row y) except -1 nogil
    cdef bint jacobian_holds(self, double t) except -1 nogil
    cdef int update_jacobian(self, double t, Row y) except -1 nogil
    cdef int load_linear(self) except -1 with gil
