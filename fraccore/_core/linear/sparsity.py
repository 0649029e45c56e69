"""The pattern of a sparse Jacobian, and what its factors will cost."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..._support.arrays import Array
from ..._support.resources import check_memory
from ..rhs.pattern import colours

_HUB = 100  # neighbours; an ordering puts such a state last, where it causes no fill
_NUMBERS_PER_ENTRY = 10  # four complex factors, with their indices
# Measured, in nanoseconds
_FACTOR_PER_STATE, _FACTOR_PER_BAND_ENTRY, _FACTOR_PER_OPERATION = 500, 55, 3
_SOLVE_PER_STATE, _SOLVE_PER_ENTRY = 200, 15


class Sparsity:
    """`function(t, y)` gives the Jacobian in CSR. Without it, the solver fills `pattern` in.

    `held` marks the instructions of a tape that the pattern leaves out.
    """

    def __init__(
        self,
        pattern: Any,
        function: Callable[[float, Array], Any] | None = None,
        held: Array | None = None,
    ) -> None:
        self.pattern, self.function, self.held = pattern, function, held
        self.is_exact = held is None or not held.any()
        if function is None:
            self.colours = colours(pattern, pattern.tocsc())
        n, width = pattern.shape[0], _separator(pattern)
        # As after nested dissection: dense blocks on the separators, and a logarithm for the rest
        self.entries = (
            n + min(2 * n * width, pattern.nnz * math.log2(1 + width) + 4 * width**2) + pattern.nnz
        )
        self.factor_cost = (
            n * (_FACTOR_PER_STATE + _FACTOR_PER_BAND_ENTRY * width)
            + _FACTOR_PER_OPERATION * width**3
        )
        self.solve_cost = _SOLVE_PER_STATE * n + _SOLVE_PER_ENTRY * self.entries

    def check_factors(self, numbers_per_entry: float = _NUMBERS_PER_ENTRY) -> None:
        check_memory(
            numbers_per_entry * self.entries,
            f"the factors of this stiff system of {self.pattern.shape[0]:,} states",
            "Use fewer states, or fewer couplings between them.",
        )


def by_rows(matrix: Any) -> Any:
    """A new CSR array of floats, in the canonical form and with the indices that the core takes."""
    result = sparse.csr_array(matrix, dtype=float, copy=True)
    result.sum_duplicates()
    result.indptr, result.indices = result.indptr.astype(np.intc), result.indices.astype(np.intc)
    return result


def _separator(pattern: Any) -> int:
    """About how many states split the graph in two: its bandwidth, at best."""
    n = pattern.shape[0]
    graph = sparse.csr_array((np.ones(pattern.nnz), pattern.indices, pattern.indptr), (n, n))
    graph = (graph + graph.T + sparse.identity(n)).tocsr()
    local = np.flatnonzero(np.diff(graph.indptr) <= _HUB)
    graph = graph[local][:, local]
    if graph.nnz <= 3 * len(local):  # a chain or a tree
        return 1 + n - len(local)
    place = np.argsort(reverse_cuthill_mckee(sparse.csr_matrix(graph), symmetric_mode=True))
    rows, columns = graph.nonzero()
    return int(abs(place[rows] - place[columns]).max()) + n - len(local)
