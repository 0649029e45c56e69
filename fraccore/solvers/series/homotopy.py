"""The terms y_k of y = y_0 + p y_1 + p^2 y_2 + ..., where y = y(0) + p J^alpha f(p t, y).

Every node of the equations is a power series in p whose coefficients are sums of powers of t.
They follow from the recurrences of Taylor arithmetic. The time, and with it t y'(0), counts as
first order in p: each term is then a finite sum, and at order 1 it is that of the Taylor series.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from ..._support.arrays import Array
from ...equations.compiled import CompiledModel
from ...equations.functions import FUNCTIONS
from ...equations.graph import Graph
from ...equations.model import Model, compiled
from ...equations.parser import formula_at
from .powers import ZERO, Powers, power, total

MOST_WORK = 2e7  # products of two coefficients; about two seconds
_WORK_PER_CALL = 40  # what one NumPy product costs beyond its arithmetic


class TooLarge(ValueError):
    """The next term would take too long, or does not fit floating point."""


class Expansion:
    """A power series in p. `rule(k)` gives the coefficient k > 0, when it is first needed."""

    def __init__(self, start: float, rule: Callable[[int], Powers]) -> None:
        self.start, self.rule, self._known = start, rule, [power(0, start)]

    def __getitem__(self, k: int) -> Powers:
        while len(self._known) <= k:
            self._known.append(self.rule(len(self._known)))
        return self._known[k]


def homotopy_terms(model: Model, y0: Array, dy0: Array, alpha: Array) -> Iterator[list[Powers]]:
    """The terms 0, 1, 2, ..., each with an entry per state."""
    equations = compiled(model)
    terms = [[power(0, value) for value in y0]]
    algebra = _Algebra(equations, y0, terms)
    for state, output in zip(model.states, equations.outputs, strict=True):
        try:
            algebra.expansion(output)
        except ArithmeticError as error:
            raise ValueError(
                f"the equation of {state} has no power series at t = 0 and y0: {error}. "
                "The default method of solve needs none."
            ) from None
    yield terms[0]
    for k in count():
        with np.errstate(over="ignore", invalid="ignore"):
            for expansion in algebra.made:  # operands first, which keeps the recursion shallow
                expansion[k]
            term = [
                total([algebra.expansion(output)[k].integral(order), power(1, slope * (k == 0))])
                for output, order, slope in zip(equations.outputs, alpha, dy0, strict=True)
            ]
        if not all(np.isfinite(entry.coefficients).all() for entry in term):
            raise TooLarge(
                f"term {k + 1} overflows; ask for fewer terms, or change the unit of time"
            )
        terms.append(term)
        yield term


class _Algebra:
    def __init__(self, model: CompiledModel, y0: Array, terms: list[list[Powers]]) -> None:
        graph = model.graph.copy(limited=False)
        self._slopes = _derivatives(graph, model.outputs)
        needed = graph.reachable([*model.outputs, *self._slopes.values()])
        starts = model.lower(graph, needed)(0, y0[:, None])[:, 0]
        self._starts = dict(zip(needed, starts, strict=True))
        self._nodes, self._terms = graph.nodes, terms
        self._positions = {name: i for i, name in enumerate(model.states)}
        self._expansions: dict[int, Expansion] = {}
        self._work = 0
        self.made: list[Expansion] = []

    def expansion(self, index: int) -> Expansion:
        if index not in self._expansions:
            self._expansions[index] = self._expand(index)
            if not math.isfinite(self._starts[index]):
                raise ArithmeticError(f"{self._nodes[index].op} gives {self._starts[index]}")
        return self._expansions[index]

    def _new(self, start: float, rule: Callable[[int], Powers] = lambda k: ZERO) -> Expansion:
        self.made.append(Expansion(start, rule))
        return self.made[-1]

    def _varies(self, index: int) -> bool:
        return self._nodes[index].uses_state or self._nodes[index].uses_time

    def _expand(self, index: int) -> Expansion:
        node, start = self._nodes[index], float(self._starts[index])
        if not self._varies(index):
            return self._new(start)
        if node.op == "state":
            position = self._positions[node.name]
            return self._new(start, lambda k: self._terms[k][position])
        if node.op == "time":
            return self._power_of_time(1)
        if node.op == "where":  # on parameters alone
            return self.expansion(node.args[1 if self._starts[node.args[0]] else 2])
        if node.op == "sqrt":
            return self._fixed_power(node.args[0], 0.5, start)
        if node.op == "pow" and not self._varies(node.args[1]):
            return self._fixed_power(node.args[0], float(self._starts[node.args[1]]), start)
        a, *others = operands = [self.expansion(arg) for arg in node.args]
        if node.op == "sum":
            return self._new(start, lambda k: total(operand[k] for operand in operands))
        if node.op == "neg":
            return self._new(start, lambda k: a[k].scaled(-1))
        if node.op == "mul":
            if not self._varies(node.args[0]):
                return self._new(start, lambda k: others[0][k].scaled(a.start))
            return self._product(a, others[0])
        if node.op == "div":
            return self._product(a, self._real_power(others[0], -1))
        if node.op == "pow":
            w = self._new(start)  # exp(b log a)
            w.rule = self._chain(self._product(others[0], self._logarithm(a)), w)
            return w
        return self._logarithm(a) if node.op == "log" else self._function(index, a, start)

    def _convolution(
        self, a: Expansion, b: Expansion, k: int, weight: Callable[[int], float], first: int = 1
    ) -> Powers:
        """The sum of weight(j) a_j b_(k-j) over j from `first` to k."""
        pairs = [(j, a[j], b[k - j]) for j in range(first, k + 1)]
        sizes = [len(x.exponents) * len(y.exponents) for _, x, y in pairs]
        self._work += sum(size + _WORK_PER_CALL for size in sizes if size) + 2 * k
        if self._work > MOST_WORK:
            raise TooLarge(
                f"term {k + 1} takes the series past the limit of {MOST_WORK:.0e} products; ask "
                f"for at most {k} terms, or use fewer different orders"
            )
        return total(
            x.times(y, weight(j)) for (j, x, y), size in zip(pairs, sizes, strict=True) if size
        )

    def _product(self, a: Expansion, b: Expansion) -> Expansion:
        return self._new(a.start * b.start, lambda k: self._convolution(a, b, k, lambda j: 1, 0))

    def _power_of_time(self, exponent: float) -> Expansion:
        return self._new(0, lambda k: power(exponent) if k == math.ceil(exponent) else ZERO)

    def _fixed_power(self, base_index: int, exponent: float, start: float) -> Expansion:
        if self._nodes[base_index].op == "time" and exponent > 0:
            return self._power_of_time(exponent)
        base = self.expansion(base_index)
        if not (exponent.is_integer() and 0 <= exponent <= 1024):
            return self._real_power(base, exponent)
        result = self._new(1)  # by products, which need no division by the base
        for bit in f"{int(exponent):b}":
            result = self._product(result, result)
            if bit == "1":
                result = self._product(result, base)
        return result

    def _real_power(self, a: Expansion, c: float) -> Expansion:
        """From a w' = c a' w."""
        if a.start == 0 or (a.start < 0 and c != round(c)):
            raise ArithmeticError(f"it takes {a.start:g} to the power {c:g}")
        w: Expansion = self._new(
            a.start**c,
            lambda k: self._convolution(a, w, k, lambda j: (c * j - (k - j)) / (k * a.start)),
        )
        return w

    def _chain(self, a: Expansion, slope: Expansion) -> Callable[[int], Powers]:
        """The rule of w, from w' = slope a'."""
        return lambda k: self._convolution(a, slope, k, lambda j: j / k)

    def _logarithm(self, a: Expansion) -> Expansion:
        if a.start <= 0:
            raise ArithmeticError(f"it needs the logarithm of {a.start:g}")
        return self._new(math.log(a.start), self._chain(a, self._real_power(a, -1)))

    def _function(self, index: int, a: Expansion, start: float) -> Expansion:
        w = self._expansions[index] = self._new(start)  # first, as its derivative may refer to it
        w.rule = self._chain(a, self.expansion(self._slopes[index]))
        return w


def _derivatives(graph: Graph, outputs: list[int]) -> dict[int, int]:
    """Add to `graph` the derivative of each function of a varying argument, and so on."""
    slopes: dict[int, int] = {}
    pending = outputs
    while pending:
        fresh = {
            index: formula_at(FUNCTIONS[node.op].derivative, graph, index)
            for index in graph.reachable(pending)
            if index not in slopes
            and (node := graph.nodes[index]).op in FUNCTIONS
            and FUNCTIONS[node.op].derivative
            and (node.uses_state or node.uses_time)
        }
        slopes |= fresh
        pending = list(fresh.values())
    return slopes
