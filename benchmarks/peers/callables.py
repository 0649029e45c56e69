"""A problem's equations as plain Python functions, so that every solver gets the same ones."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy

import fraccore as fc

from .problems import Function, Problem


def list_rhs(problem: Problem) -> Function:
    """``f(t, y)`` giving a list. It is only arithmetic, so `y` may hold floats or tensors."""
    states, slopes = _symbolic(problem)
    return _function(states, slopes)


def array_rhs(problem: Problem) -> Function:
    return _returning_array(list_rhs(problem))


def array_jacobian(problem: Problem) -> Function:
    states, slopes = _symbolic(problem)
    return _returning_array(_function(states, sympy.Matrix(slopes).jacobian(states).tolist()))


def _symbolic(problem: Problem) -> tuple[list[sympy.Symbol], list[sympy.Expr]]:
    equations = fc.Model(problem.equations, problem.params).equations
    expressions = [equations[state] for state in problem.equations]
    symbols = {symbol.name: symbol for each in expressions for symbol in each.free_symbols}
    values = {symbols[name]: value for name, value in problem.params.items()}
    states = [symbols.get(name, sympy.Symbol(name)) for name in problem.equations]
    # 17 digits, so that the constants survive being printed into the function's source.
    return states, [each.subs(values).evalf(17) for each in expressions]


def _function(states: list[sympy.Symbol], expressions: list[Any]) -> Function:
    return sympy.lambdify([sympy.Symbol("t"), states], expressions, modules="math")


def _returning_array(function: Function) -> Callable[[float, np.ndarray], np.ndarray]:
    return lambda t, y: np.array(function(t, y))
