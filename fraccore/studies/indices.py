"""Sensitivity indices from sampled outputs. Each output is a column, and each factor a row."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from .._support.arrays import Array

_RESAMPLES = 200
_CONSTANT = 1e-12  # relative spread, below which an output is only rounding


class Estimates(NamedTuple):
    values: Array  # (factors, outputs); NaN where the output is constant
    low: Array
    high: Array


def _is_constant(outputs: Array) -> Array:
    return np.ptp(outputs, axis=0) <= _CONSTANT * abs(outputs).max(axis=0)


def partial_rank_correlation(factors: Array, outputs: Array, level: float) -> Estimates:
    """Both are shaped (samples, ...). The intervals are Fisher's.

    With b a factor's coefficient in the regression of ranks, the correlation is
    b / sqrt(b^2 + residual sum of squares * inverse Gram matrix's diagonal).
    """
    x, y = (stats.rankdata(array, axis=0) - (len(array) + 1) / 2 for array in (factors, outputs))
    inverse = np.linalg.inv(x.T @ x)
    b = inverse @ (x.T @ y)
    squares = ((y - x @ b) ** 2).sum(axis=0)
    spread = stats.norm.ppf((1 + level) / 2) / np.sqrt(len(x) - x.shape[1] - 2)
    with np.errstate(all="ignore"):
        values = b / np.sqrt(b**2 + inverse.diagonal()[:, None] * squares)
        values[abs(b) < _CONSTANT] = 0  # another factor explains all
        values[:, _is_constant(outputs)] = np.nan
        return Estimates(values, *(np.tanh(np.arctanh(values) + s) for s in (-spread, spread)))


def sobol_design(count: int, samples: int, random: np.random.Generator) -> Array:
    """In the unit cube, shaped (factors + 2, samples, factors): A, B, and A with each of B."""
    points = stats.qmc.Sobol(2 * count, seed=random).random(samples)
    a, b = points[:, :count], points[:, count:]
    return np.array([a, b, *(np.where(np.arange(count) == k, b, a) for k in range(count))])


def sobol(outputs: Array, level: float, random: np.random.Generator) -> list[Estimates]:
    """First-order and total indices, from outputs shaped as `sobol_design`, with a bootstrap."""
    samples, constant = outputs.shape[1], _is_constant(outputs.reshape(-1, outputs.shape[2]))

    def estimate(rows: Array) -> Array:
        f = outputs[:, rows].transpose(0, 2, 1)
        with np.errstate(all="ignore"):
            result = stats.sobol_indices(func={"f_A": f[0], "f_B": f[1], "f_AB": f[2:]}, n=samples)
        both = np.reshape([result.first_order, result.total_order], (2, len(constant), -1))
        return np.where(constant, np.nan, both.transpose(0, 2, 1))

    resampled = [estimate(random.integers(samples, size=samples)) for _ in range(_RESAMPLES)]
    low, high = np.quantile(resampled, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return list(map(Estimates, estimate(np.arange(samples)), low, high))
