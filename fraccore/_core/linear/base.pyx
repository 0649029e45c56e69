"""What Newton's method needs of a linear solver."""

from cpython.exc cimport PyErr_CheckSignals


cdef int check_signals() except -1 with gil:
    return PyErr_CheckSignals()


cdef class LinearSolver:
    """Solves (I - factors matrices J) x = b for x shaped (states, LANES)."""

    cdef int factor(self, Jacobian jacobian, Row* matrices, Row factors, Row sizes) except -1 nogil:
        """Return 1 if the matrix is singular. `sizes` are the states' typical sizes."""
        return 1

    cdef int solve(self, double* values) except -1 nogil:
        return 0
