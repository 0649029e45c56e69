"""Eigenvalues, with exact zeros and with multiple ones kept together.

Rounding moves a k-fold defective eigenvalue by eps^(1/k) in any direction, and a zero one to
either side. Both would decide a test on arguments by chance.
"""

import numpy as np
from scipy.linalg import eig, matrix_balance, qr
from scipy.sparse.csgraph import connected_components

from .._support.arrays import Array

EPS = float(np.finfo(float).eps)


def components(links: Array, connection: str = "strong") -> list[Array]:
    """The connected sets of a graph. Strong ones are the blocks of a block triangular matrix."""
    count, labels = connected_components(links != 0, connection=connection)
    return sorted((np.flatnonzero(labels == label) for label in range(count)), key=min)


def balanced(matrix: Array) -> Array:
    """A similar matrix in which the units of the states no longer show."""
    return matrix_balance(matrix, permute=False)[0]


def eigenvalues(matrix: Array) -> Array:
    """All of them, complex, sorted by real part."""
    blocks = (balanced(matrix[np.ix_(block, block)]) for block in components(matrix))
    return np.sort_complex(np.concatenate([_of_block(block) for block in blocks]))


def null_spaces(matrix: Array, tolerance: float = 1e-13) -> tuple[Array, Array]:
    """Bases of the left and the right null space of a square matrix, as columns."""
    scaled, rows, columns = matrix, np.ones(len(matrix)), np.ones(len(matrix))
    for _ in range(8):  # equilibrate, so that a slow process is not taken for none
        row, column = (np.sqrt(abs(scaled).max(axis=axis)) for axis in (1, 0))
        row[row == 0], column[column == 0] = 1, 1
        scaled, rows, columns = scaled / row[:, None] / column, rows * row, columns * column
    left, singular, right = np.linalg.svd(scaled)
    null = singular <= tolerance
    left, right = (np.where(abs(v) < 1e-12, 0, v) for v in (left[:, null], right[null].conj().T))
    return left / rows[:, None], right / columns[:, None]


def echelon(basis: Array) -> Array:
    """Rows that span the same space, each with a 1 where the others have 0. This parts totals."""
    if not len(basis):
        return basis
    pivots = qr(basis, pivoting=True)[2][: len(basis)]
    rows = np.linalg.solve(basis[:, pivots], basis)
    return np.where(abs(rows) < 1e-11, 0, rows)


def is_defective(matrix: Array, value: complex, multiplicity: int) -> bool:
    if multiplicity == 1:
        return False
    shifted = matrix - value * np.eye(len(matrix))
    shifted[abs(shifted) < 1e-12 * abs(value)] = 0
    return null_spaces(shifted, 1e-9 if value else 1e-13)[1].shape[1] < multiplicity


def _of_block(block: Array) -> Array:
    noise = 4 * len(block) * EPS * np.linalg.norm(block, 2)
    rest = block
    if null_spaces(block)[1].size:
        while len(rest):  # take off null vectors until none is left
            _, singular, right = np.linalg.svd(rest)
            if singular[-1] > 10 * noise:
                break
            basis = right[singular > 10 * noise]
            rest = basis @ rest @ basis.T
    zeros = np.zeros(len(block) - len(rest), complex)
    if not len(rest):
        return zeros
    values, left, right = eig(rest, left=True)
    overlap = np.maximum(abs((left.conj() * right).sum(axis=0)), EPS)
    radius = np.minimum(noise / overlap, 0.02 * abs(values))  # how far rounding may have moved it
    together = abs(values[:, None] - values) <= 2 * np.minimum(radius[:, None], radius)
    for cluster in components(together):
        mean = values[cluster].mean()
        values[cluster] = mean.real if abs(mean.imag) <= 4 * EPS * abs(mean) else mean
    return np.concatenate([zeros, values])
