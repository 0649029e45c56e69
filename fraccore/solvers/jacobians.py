"""The arguments `jac` and `jac_sparsity`, checked, and the sparsity of a large problem."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.rhs.tape import Tape
from .._support.arrays import Array, real_array
from ..equations.model import Model
from .options import Options
from .problem import Problem

if TYPE_CHECKING:
    from .._core.linear.sparsity import Sparsity

MOST_DENSE_STATES = 100  # a smaller system is never worth the sparse path


def check_jacobian(options: Options, problem: Problem) -> None:
    if isinstance(problem.rhs, Model):
        name = "jac_sparsity" if options.jac is None else "jac"
        raise ValueError(f"a Model has its exact Jacobian, so {name} cannot be given with one")
    if options.jac is not None and options.jac_sparsity is not None:
        raise ValueError("give jac or jac_sparsity, not both: a sparse jac has its own pattern")
    if options.jac is None:
        _check_matrix("jac_sparsity must be", options.jac_sparsity, len(problem.names))
    elif not callable(options.jac):
        _check_matrix("jac must be a function or", options.jac, len(problem.names))


def _check_matrix(demand: str, matrix: Any, n: int) -> None:
    label = demand.partition(" ")[0]
    if _is_sparse(matrix) and matrix.dtype.kind not in "fiub":
        raise TypeError(f"{label} must be made of real numbers, not {matrix.dtype}")
    shape = matrix.shape if _is_sparse(matrix) else real_array(label, matrix).shape
    if shape != (n, n) and not (n == 1 and set(shape) <= {1}):
        raise ValueError(f"{demand} a matrix of shape {n, n}, not {shape}")


def _is_sparse(matrix: Any) -> bool:
    return hasattr(matrix, "tocsr")


def sparsity_of_function(options: Options, problem: Problem) -> Sparsity | None:
    from .._core.linear.sparsity import Sparsity, by_rows

    jac, n = options.jac, len(problem.names)

    def function(t: float, y: Array) -> Any:
        matrix = jac(t, y, *problem.args) if callable(jac) else jac
        _check_matrix("jac must return", matrix, n)
        return by_rows(matrix)

    if jac is None:
        return (
            None
            if options.jac_sparsity is None
            else Sparsity(by_rows(by_rows(options.jac_sparsity) != 0))
        )
    first = jac(problem.t0, problem.y0.copy(), *problem.args) if callable(jac) else jac
    _check_matrix("jac must return", first, n)
    return Sparsity(by_rows(first), function) if _is_sparse(first) else None


def sparsity_of_tape(tape: Tape, lagged_states: Any = ()) -> Sparsity:
    from scipy.sparse import csr_array

    from .._core.linear.sparsity import Sparsity, by_rows
    from .._core.rhs.pattern import dependence

    starts, columns, held = dependence(tape, lagged_states)
    shape = tape.n_states, tape.n_states
    return Sparsity(by_rows(csr_array((np.ones(len(columns)), columns, starts), shape)), held=held)
