"""The reproduction number in closed form. Every SymPy step is taken only on small input."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy

from .._support.arrays import Array
from ..equations.model import compiled
from ..equations.symbolic import to_sympy
from .disease_free import resting_totals
from .spectrum import components, echelon

if TYPE_CHECKING:
    from .reproduction import ReproductionNumber

_MOST_OPERATIONS = 2000  # in the equations, with definitions written out
_MOST_ENTRIES = 24  # that are not zero, in a matrix to invert
_MOST_COUPLED = 4  # unknowns that must be eliminated together
_MOST_SHARES = 100  # the largest denominator of a share of a population that stays a fraction
_MOST_TO_FACTOR = 60  # operations


def formula(number: ReproductionNumber) -> Any:
    model, mask = number._model, number._mask
    sizes = [
        number._graph.nodes[node].size for node in (*compiled(model).outputs, *number._sources)
    ]
    if sum(sizes) > _MOST_OPERATIONS or not _is_solvable(number.matrix):
        return None
    states = [sympy.Symbol(name) for name in model.states]
    values = {sympy.Symbol(name): sympy.Float(value) for name, value in model.params.items()}
    # What is zero only because a parameter is, such as the vaccinated, stays in the formula.
    absent = {state: sympy.S.Zero for state, flag in zip(states, mask, strict=True) if flag}
    equations = compiled(model).expressions
    new = sympy.Matrix(to_sympy(number._graph, number._sources))
    others = sympy.Matrix(to_sympy(number._graph, number._sinks))
    if any(part.has(sympy.Abs, sympy.Min, sympy.Max) for part in (new, others)):
        return None
    jumps = sympy.sign, sympy.Heaviside, sympy.floor, sympy.ceiling, sympy.Mod
    if any(jump.has(*states) for part in (new, others, *equations) for jump in part.atoms(*jumps)):
        return None
    if number._grows and np.count_nonzero(number.disease_free) > 1:
        return None  # its make-up depends on the parameters through an eigenvector
    totals = None if number._grows else _totals(number, states)
    healthy = [equation.xreplace(absent) for equation in equations]
    rest = _disease_free(number, states, healthy, totals)
    sums = dict(totals.values()) if totals else {}
    F, V = (
        part.jacobian(list(absent)).xreplace(absent).xreplace(sums).xreplace(rest)
        for part in (new, others)
    )
    rows = [i for i in range(F.rows) if any(entry != 0 for entry in F.row(i))]
    if not rows:
        return sympy.S.Zero
    columns = _solve(V.T, F[rows, :].T)
    if columns is None:
        return None
    values.update(zip(states, map(sympy.Float, number.disease_free), strict=True))
    matrix = columns.T[:, rows]
    # With parameters that are 0, the general formula may be long and the special one short.
    for candidate in (matrix, matrix.xreplace({k: 0 for k in values if values[k].is_zero})):
        result = _radius(candidate, values)
        if result is not None:
            value = result.xreplace(values)
            if value.is_real and math.isclose(value, number.value, rel_tol=1e-8):
                factor, symbolic = result.as_independent(*values, as_Add=False)
                return result if factor.is_Rational else factor.evalf() * symbolic
    return None


def _is_solvable(matrix: Array) -> bool:
    """Whether `_radius` can have a case for each block. Numbers show that sooner than symbols."""
    blocks = (matrix[np.ix_(block, block)] for block in components(matrix))
    return all(
        len(block) <= 2 or np.count_nonzero(block) == len(block) or _is_outer_product(block)
        for block in blocks
    )


def _is_outer_product(matrix: Array) -> bool:
    return np.allclose(matrix * matrix[0, 0], np.outer(matrix[:, 0], matrix[0]), 1e-11, 0)


def _totals(number: ReproductionNumber, states: list[Any]) -> dict[int, tuple[Any, Any]] | None:
    """Each sum of states that is at rest and its value, by a state whose equation it replaces.

    None if what is at rest is not plain sums.
    """
    free = np.flatnonzero(~number._mask)
    weights = echelon(resting_totals(number._flows, number.disease_free, ~number._mask))
    if not np.allclose(weights, weights != 0) or (weights != 0).sum(axis=0).max(initial=0) > 1:
        return None
    groups = [free[row != 0] for row in weights]
    return {
        group[number.disease_free[group].argmax()]: (
            sympy.Add(*(states[i] for i in group)),
            _total(number, group),
        )
        for group in groups
    }


def _disease_free(
    number: ReproductionNumber,
    states: list[Any],
    equations: list[Any],
    totals: dict[int, tuple[Any, Any]] | None,
) -> dict[Any, Any]:
    """The uninfected states in the parameters, where their equations are linear.

    Where there is no closed form they keep their symbols.
    """
    y, free = number.disease_free, ~number._mask
    if totals is None:
        return {states[i]: _total(number, [i]) for i in np.flatnonzero(free)}
    equations = [totals[i][1] - totals[i][0] if i in totals else f for i, f in enumerate(equations)]
    zeros = {states[i]: sympy.S.Zero for i in np.flatnonzero(free & (y == 0))}
    for fixed in ({}, zeros):
        chosen = [i for i in np.flatnonzero(free) if states[i] not in fixed]
        unknowns = [states[i] for i in chosen]
        if not chosen:
            return fixed
        # A positive state may be divided out of its equation, as in logistic growth.
        rows = [equations[i].xreplace(fixed) for i in chosen]
        rows = [
            sympy.Add(*(term / states[i] for term in sympy.Add.make_args(row)))
            if y[i] and row.xreplace({states[i]: 0}) == 0
            else row
            for i, row in zip(chosen, rows, strict=True)
        ]
        slopes = sympy.Matrix(rows).jacobian(unknowns)
        if not slopes.has(*unknowns):
            solution = _solve(
                -slopes, sympy.Matrix(rows).xreplace(dict.fromkeys(unknowns, sympy.S.Zero))
            )
            if solution is not None:
                return fixed | dict(zip(unknowns, solution, strict=True))
    return zeros


def _total(number: ReproductionNumber, states: Array | list[Any]) -> Any:
    """Their sum at rest, as a share of the parameter that their population follows, if any."""
    value = number.disease_free[states].sum()
    for name, follows in number._sizes.items():
        if follows[states].all():
            share = sympy.nsimplify(value / number._model.params[name], rational=True)
            return (share if share.q <= _MOST_SHARES else share.evalf()) * sympy.Symbol(name)
    return _number(value)


def _number(value: float) -> Any:
    whole = math.isclose(value, round(value), rel_tol=1e-13)
    return sympy.Integer(round(value)) if whole else sympy.Float(value)


def _pattern(matrix: Any) -> Array:
    return np.array([[entry != 0 for entry in row] for row in matrix.tolist()])


def _solve(matrix: Any, right: Any) -> Any:
    """matrix^-1 right, with a symbol in the place of each entry, so that none is multiplied out."""
    pattern = _pattern(matrix)
    blocks = components(pattern)
    if pattern.sum() > _MOST_ENTRIES or max(map(len, blocks)) > _MOST_COUPLED:
        return None
    entries: dict[Any, Any] = {}

    def hidden(entry: Any) -> Any:
        if entry.is_Number:
            return entry
        sign = -1 if entry.could_extract_minus_sign() else 1
        return sign * entries.setdefault(sign * entry, sympy.Dummy())

    try:
        solution = matrix.applyfunc(hidden).LUsolve(right.applyfunc(hidden))
    except ValueError:  # singular
        return None
    shown = {symbol: _tidy(entry) for entry, symbol in entries.items()}
    return solution.applyfunc(lambda entry: _tidy(_tidy(entry).xreplace(shown)))


def _tidy(expression: Any) -> Any:
    """Common factors taken out. Unlike `factor`, this expands nothing."""
    if sympy.count_ops(expression) > _MOST_TO_FACTOR:
        return expression
    return sympy.factor_terms(sympy.together(expression))


def _radius(matrix: Any, values: dict[Any, Any]) -> Any:
    radii = []
    for block in components(_pattern(matrix)):
        part = matrix.extract(block.tolist(), block.tolist())
        entries = [entry for entry in part if entry != 0]
        if len(block) == 1 or _has_rank_one(part, values):
            radii.append(_tidy(part.trace()))
        elif len(entries) == len(block):  # one cycle
            radii.append(sympy.root(sympy.Mul(*entries), len(block)))
        elif len(block) == 2:
            a, b, c, d = part
            radii.append((a + d + sympy.sqrt((a - d) ** 2 + 4 * b * c)) / 2)
        else:
            return None
    radii = [radius for radius in radii if radius != 0] or [sympy.S.Zero]
    return radii[0] if len(radii) == 1 else sympy.Max(*radii, evaluate=False)


def _has_rank_one(matrix: Any, values: dict[Any, Any]) -> bool:
    """For all parameters: it is tested at arbitrary ones near those given."""
    random = np.random.default_rng(0)
    moved = {key: (value or 0.1) * random.uniform(0.8, 1) for key, value in values.items()}
    try:
        numbers = np.array(matrix.xreplace(moved).tolist(), float)
    except TypeError:
        return False
    return _is_outer_product(numbers)
