"""Solves x - (J x) M = b for x shaped (states, nodes), where each order has its own M."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import get_lapack_funcs
from scipy.sparse.linalg import LinearOperator, gmres, splu

from ..._support.arrays import Array
from .sparsity import Sparsity

Solve = Callable[[Array], Array]

_WIDEST_BAND = 16  # diagonals beside the main one; for more, SuperLU is faster than LAPACK
_PIVOT_THRESHOLD = 0.01  # a pivot off the diagonal spoils the ordering
_PANEL = 4  # columns; on grids a quarter faster than SuperLU's own choice
_MOST_GROUPS = 8  # of one order each, that are solved in turn
_INNER_RTOL, _INNER_ITERATIONS = 1e-4, 30


class SparseFactors:
    """The states of one order decouple in the eigenbasis of their M.

    Several orders have no common basis. GMRES then solves them, with one order after the other as
    its preconditioner. If they are too strongly coupled for that, all nodes form one large system.
    """

    def __init__(self, sparsity: Sparsity) -> None:
        self._sparsity, self._coupled = sparsity, False
        self._solves: list[Solve] = []

    def factor(self, jacobian: Any, matrices: list[Array], groups: Array, sizes: Array) -> bool:
        """State i has `matrices[groups[i]]`, and the size `sizes[i]`. False if it is singular."""
        self._jacobian, self._matrices, self._groups = jacobian, matrices, groups
        self._sizes, self._solves = sizes[:, None], []  # frees the old factors first
        self._coupled = len(matrices) > _MOST_GROUPS
        try:
            if self._coupled:
                self._factor_together()
            elif len(matrices) == 1:
                self._solves = [_in_eigenbasis(jacobian, matrices[0])]
            else:
                self._members = [np.flatnonzero(groups == g) for g in range(len(matrices))]
                self._rows = [jacobian[members] for members in self._members]
                for rows, members, matrix in zip(self._rows, self._members, matrices, strict=True):
                    self._solves.append(_in_eigenbasis(rows[:, members], matrix))
        except np.linalg.LinAlgError:
            return False
        return True

    def solve(self, b: Array) -> Array:
        if len(self._solves) == 1:
            return self._solves[0](b)
        shape, sizes = b.shape, self._sizes

        def apply(scaled: Array) -> Array:
            return (self._in_turn(self._product(scaled.reshape(shape) * sizes)) / sizes).ravel()

        with np.errstate(all="ignore"):
            operator, first = LinearOperator((b.size, b.size), apply, dtype=float), self._in_turn(b)
            x, failed = gmres(
                operator,
                (first / sizes).ravel(),
                rtol=_INNER_RTOL,
                restart=_INNER_ITERATIONS,
                maxiter=1,
            )
        if not failed:
            return x.reshape(shape) * sizes
        try:
            self._factor_together()
        except np.linalg.LinAlgError:
            return b * np.nan
        return self._solves[0](b)

    def _product(self, x: Array) -> Array:
        result = x.copy()
        for members, rows, matrix in zip(self._members, self._rows, self._matrices, strict=True):
            result[members] -= (rows @ x) @ matrix
        return result

    def _in_turn(self, b: Array) -> Array:
        """One sweep of block Gauss-Seidel."""
        x = np.zeros_like(b)
        for members, rows, matrix, solve in zip(
            self._members, self._rows, self._matrices, self._solves, strict=True
        ):
            x[members] = solve(b[members] + (rows @ x) @ matrix)
        return x

    def _factor_together(self) -> None:
        jacobian, nodes = self._jacobian, len(self._matrices[0])
        self._sparsity.check_factors(nodes * nodes)
        groups = np.repeat(self._groups, np.diff(jacobian.indptr))
        blocks = -jacobian.data[:, None, None] * np.array(self._matrices).transpose(0, 2, 1)[groups]
        size = nodes * jacobian.shape[0]
        whole = sparse.bsr_array((blocks, jacobian.indices, jacobian.indptr), (size, size))
        solve = _superlu(sparse.identity(size) + whole)
        self._solves = [lambda b: solve(b.ravel()).reshape(b.shape)]


def _in_eigenbasis(jacobian: Any, matrix: Array) -> Solve:
    """One complex system for each conjugate pair of eigenvalues."""
    values, vectors = np.linalg.eig(matrix)
    kept = values.imag >= 0
    backward = (np.where(values.imag > 0, 2, 1)[:, None] * np.linalg.inv(vectors))[kept]
    # As real matrices, since BLAS would first make the real side complex
    forward = np.ascontiguousarray(vectors[:, kept], complex).view(float)
    backward = np.ascontiguousarray(backward.conj().T, complex).view(float).T
    shifted = _shifted(jacobian)
    solves = [shifted(complex(value)) for value in values[kept]]

    def solve(b: Array) -> Array:
        x = (b @ forward).view(complex)
        for k, one in enumerate(solves):
            x[:, k] = one(x[:, k])
        return x.view(float) @ backward

    return solve


def _shifted(jacobian: Any) -> Callable[[complex], Solve]:
    """What factors I - shift J."""
    entries, n = jacobian.tocoo(), jacobian.shape[0]
    offsets = entries.row - entries.col
    below, above = int(offsets.max(initial=0)), int(-offsets.min(initial=0))
    if below + above > _WIDEST_BAND:
        return lambda shift: _superlu(sparse.identity(n) - shift * jacobian)
    band = np.zeros((2 * below + above + 1, n), order="F")
    band[below + above + offsets, entries.col] = entries.data
    return partial(_banded, band, below, above)


def _banded(band: Array, below: int, above: int, shift: complex) -> Solve:
    matrix = -shift * band
    matrix[below + above] += 1
    factor, solve = get_lapack_funcs(("gbtrf", "gbtrs"), (matrix,))
    lu, pivots, singular = factor(matrix, below, above, overwrite_ab=True)
    if singular:
        raise np.linalg.LinAlgError
    return lambda b: solve(lu, below, above, b, pivots)[0]


def _superlu(matrix: Any) -> Solve:
    options = {"SymmetricMode": True, "Equil": False}
    try:
        ordering = "MMD_AT_PLUS_A"
        return splu(matrix.tocsc(), ordering, _PIVOT_THRESHOLD, _PANEL, _PANEL, options).solve
    except RuntimeError as error:
        if "singular" not in str(error):
            raise
        raise np.linalg.LinAlgError from None
