"""Newton's linear systems with a sparse Jacobian. Each call is long, so Python can make it."""

import numpy as np

from .sparse_factors import SparseFactors

from ..rhs.jacobian cimport Jacobian
from ..simd cimport LANES, Row
from .base cimport LinearSolver


cdef class SparseSolver(LinearSolver):
    cdef object factors
    cdef Py_ssize_t n

    def __init__(self, sparsity):
        self.factors, self.n = SparseFactors(sparsity), sparsity.pattern.shape[0]

    cdef int factor(self, Jacobian jacobian, Row* matrices, Row factors, Row sizes) except -1 nogil:
        return self.call_factor(jacobian, matrices, factors, sizes)

    cdef int solve(self, double* values) except -1 nogil:
        return self.call_solve(values)

    cdef int call_factor(self, jacobian, Row* matrices, Row factors, Row sizes) except -1 with gil:
        addresses = np.asarray(<size_t[:self.n]><size_t*>matrices)
        _, firsts, groups = np.unique(addresses, return_index=True, return_inverse=True)
        scaled = [
            factors[i] * np.asarray(<double[:LANES, :LANES]><double*>matrices[i])
            for i in firsts.tolist()
        ]
        weights = np.array(<double[:self.n]><double*>sizes)
        return not self.factors.factor(jacobian.matrix, scaled, groups, weights)

    cdef int call_solve(self, double* values) except -1 with gil:
        array = np.asarray(<double[:self.n, :LANES]>values)
        array[:] = self.factors.solve(array)
        return 0
