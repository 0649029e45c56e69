"""The equations multiplied out: f(t, y) = C m(t, y), a matrix times a vector of monomials.

A monomial is a product of powers of states, and of whatever cannot be multiplied out, such as
1/(S + I + R). Gains and losses, transfers and totals are then read off C.
"""

from __future__ import annotations

import math
import operator
from collections import Counter
from collections.abc import Iterable
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from .._support.arrays import Array
from ..equations.compiled import Formulas
from ..equations.functions import FUNCTIONS
from ..equations.graph import Graph
from ..equations.model import Model, compiled
from .arguments import MOST_OPERATIONS, MOST_STATES
from .ranges import Range, constant_values, node_ranges, product, raised

ROUNDING = 1e-13  # a sum this much smaller than its parts is zero
MOST_MONOMIALS = 2000
_MOST_MONOMIALS_IF_LARGE = 20_000
_LONGEST_OPEN_SUM = 30  # operations in a factor that a large model still multiplies out
_MOST_TERMS_OF_A_PRODUCT = 400  # a larger product stays as it is

Factors = tuple[tuple[int, int], ...]  # (node, power), by node


class Term(NamedTuple):
    sign: int
    constants: Factors
    monomial: Factors


class Flows:
    """With `keep_remainders`, a factor such as (N - I - R) or (1 - exp(-I)) stays whole.

    Attributes
    ----------
    large : whether long sums, such as a force of infection over groups, stay whole in a product
    terms : for each equation, its terms
    monomials : the distinct monomials
    matrix : C, shaped (states, monomials)
    """

    def __init__(self, model: Model, *, keep_remainders: bool = False) -> None:
        self.model, self._keep_remainders = model, keep_remainders
        self.nodes = compiled(model).graph.nodes
        self.large = len(model.states) > MOST_STATES or len(self.nodes) > MOST_OPERATIONS
        self.constants = constant_values(model)
        self._expanded: dict[int, list[Term]] = {}
        self.terms = [
            [term for term in self._expand(output) if self.coefficient(term)]
            for output in compiled(model).outputs
        ]
        self.monomials = list(dict.fromkeys(term.monomial for row in self.terms for term in row))
        most = _MOST_MONOMIALS_IF_LARGE if self.large else MOST_MONOMIALS
        if len(self.monomials) > most:
            raise ValueError(
                f"multiplied out, the equations have {len(self.monomials)} different terms, and "
                f"the analysis takes up to {most}"
            )
        self.monomials = self.monomials or [()]
        self.columns = {monomial: k for k, monomial in enumerate(self.monomials)}
        sums, self._gross = np.zeros((2, len(self.terms), len(self.monomials)))
        for i, row in enumerate(self.terms):
            for term in row:
                if not math.isfinite(value := self.coefficient(term)):
                    raise ValueError(
                        f"with these parameters, the equation of {model.states[i]} has a "
                        f"coefficient of {value}"
                    )
                sums[i, self.columns[term.monomial]] += value
                self._gross[i, self.columns[term.monomial]] += abs(value)
        self.matrix = without_rounding(sums, self._gross)

    @cached_property
    def _monomials(self) -> Formulas:
        graph = compiled(self.model).graph.copy()
        outputs = [product_node(graph, monomial) for monomial in self.monomials]
        return compiled(self.model).lower(graph, outputs)

    def coefficient(self, term: Term) -> float:
        with np.errstate(all="ignore"):
            powers = (np.float64(self.constants[node]) ** power for node, power in term.constants)
            return float(term.sign * math.prod(powers))

    def values(self, points: Array, t: Array | float = 0) -> Array:
        """m, shaped (points, monomials), for `points` shaped (points, states)."""
        return self._monomials(t, points.T).T

    def slopes(self, y: Array) -> Array:
        """dm/dy, shaped (monomials, states)."""
        return self._monomials.jacobian(0, y)

    def jacobian(self, y: Array) -> Array:
        """The model's, with exact zeros where gains and losses cancel."""
        with np.errstate(invalid="ignore"):
            gross = self._gross @ np.nan_to_num(abs(self.slopes(y)), posinf=0)
        return without_rounding(self.model.jacobian(y), gross)

    def is_at_rest(self, y: Array) -> bool:
        with np.errstate(invalid="ignore"):
            gross = self._gross @ abs(self.values(y[None])[0])
        return bool((abs(self.model(0, y)) <= 1e-10 * gross).all())

    def row_sum(self, states: Iterable[int]) -> Array:
        """The coefficients in the equation of the sum of `states`."""
        rows = list(states)
        return without_rounding(self.matrix[rows].sum(axis=0), self._gross[rows].sum(axis=0))

    def ranges(self, zero: str = "") -> Array:
        """Bounds shaped (monomials, 2), with the state called `zero` held at 0."""
        known = node_ranges(self.model, self.constants, zero)
        one: Range = (1, 1)
        return np.array(
            [
                reduce(product, (raised(known[n], p) if p != 1 else known[n] for n, p in m), one)
                for m in self.monomials
            ],
            float,
        )

    @cached_property
    def operations(self) -> set[str]:
        """Those applied to the states. A choice by parameters alone does not count."""
        equations = compiled(self.model)
        nodes = [self.nodes[i] for i in equations.graph.reachable(equations.outputs)]
        return {n.op for n in nodes if (self.nodes[n.args[0]] if n.op == "where" else n).uses_state}

    @property
    def switches(self) -> bool:
        return any(not FUNCTIONS[op].smooth for op in self.operations & FUNCTIONS.keys())

    @cached_property
    def bounds(self) -> Array:
        return self.ranges()

    @cached_property
    def depends(self) -> Array:
        """Booleans shaped (monomials, states): which states each monomial contains."""
        return self._states_in("depends")

    @cached_property
    def drivers(self) -> Array:
        """As `needs`, with the states that the terms of a long sum need."""
        return self.needs | self._states_in("drivers") if self.large else self.needs

    def _states_in(self, kind: str) -> Array:
        """`depends`, `needs` or `drivers` by the form of the expressions, with sets as bits."""
        n, bits = len(self.model.states), list[int]()
        positions = {name: i for i, name in enumerate(self.model.states)}
        for node in self.nodes:
            parts = [bits[arg] for arg in node.args]
            if node.op == "state":
                parts = [1 << positions[node.name]]
            elif kind == "depends" or node.op in ("mul", "neg"):
                pass
            elif node.op == "sum":
                if kind == "needs" or node.size <= _LONGEST_OPEN_SUM or not all(parts):
                    parts = [reduce(operator.and_, parts)]
            elif node.op == "pow":
                parts = parts[:1] if self.constants.get(node.args[1], 0) > 0 else []
            else:
                parts = parts[:1] if node.op in ("div", "sqrt", "tanh", "log1p", "expm1") else []
            bits.append(reduce(operator.or_, parts, 0))
        sets = (
            reduce(operator.or_, (bits[i] for i, power in m if power > 0 or kind == "depends"), 0)
            for m in self.monomials
        )
        packed = np.array([list(found.to_bytes(n // 8 + 1, "little")) for found in sets], np.uint8)
        return np.unpackbits(packed, axis=1, count=n, bitorder="little").astype(bool)

    @cached_property
    def needs(self) -> Array:
        """Booleans shaped (monomials, states): without which states each monomial is zero."""
        if self.large:
            return self._states_in("needs")
        return np.array([~self.ranges(state).any(axis=1) for state in self.model.states]).T

    @cached_property
    def counters(self) -> Array:
        """Booleans: the states that appear in no equation, as a count of deaths does."""
        return np.asarray(~self.depends[self.matrix.any(axis=0)].any(axis=0))

    def is_linear_without(self, states: Array) -> bool:
        """Whether only constants and lone states remain where `states` are zero."""
        others = ~self.needs[:, states].any(axis=1) & (self.lone_states < 0)
        return not any(self.monomials[k] for k in np.flatnonzero(others).tolist())

    @cached_property
    def lone_states(self) -> Array:
        """For each monomial, the position of the state that it is; -1 if it is not just that."""
        positions: dict[Factors, int] = {
            ((i, 1),): self.model.states.index(node.name)
            for i, node in enumerate(self.nodes)
            if node.op == "state"
        }
        return np.array([positions.get(monomial, -1) for monomial in self.monomials])

    def _expand(self, index: int) -> list[Term]:
        if index not in self._expanded:
            terms = self._multiply_out(index)
            fits = self.nodes[index].op == "sum" or len(terms) <= _MOST_TERMS_OF_A_PRODUCT
            self._expanded[index] = terms if terms and fits else [self._atom(index)]
        return self._expanded[index]

    def _atom(self, index: int, power: int = 1) -> Term:
        factors = ((index, power),)
        return Term(1, factors, ()) if index in self.constants else Term(1, (), factors)

    def _multiply_out(self, index: int) -> list[Term]:
        op, args = self.nodes[index][:2]
        if op == "neg":
            return [term._replace(sign=-term.sign) for term in self._expand(args[0])]
        if op == "sum" and index not in self.constants:
            return [term for arg in args for term in self._expand(arg)]
        if op == "where" and args[0] in self.constants:
            return self._expand(args[1 if self.constants[args[0]] else 2])
        if op == "mul":
            contact = self.large and all(arg not in self.constants for arg in args)
            left, right = map(self._whole if contact else self._factor, args)
            if len(left) * len(right) <= _MOST_TERMS_OF_A_PRODUCT:
                return [_times(a, b) for a in left for b in right]
        if op == "div":
            inverse = self._inverse(args[1])
            return [_times(term, inverse) for term in self._factor(args[0])]
        if op == "pow" and self.nodes[args[1]].value in range(-8, 9):
            base, exponent = self._expand(args[0]), int(self.constants[args[1]])
            return [_power(base[0] if len(base) == 1 else self._atom(args[0]), exponent)]
        return []

    def _whole(self, index: int) -> list[Term]:
        """As `_factor`, but a long sum stays as it is."""
        node = self.nodes[index]
        if node.size <= _LONGEST_OPEN_SUM or node.op not in ("sum", "neg", "mul", "div"):
            return self._factor(index)
        if node.op == "sum":
            return [self._atom(index)]
        first = self._whole(node.args[0])
        if node.op == "neg":
            return [term._replace(sign=-term.sign) for term in first]
        last = self._whole(node.args[1]) if node.op == "mul" else [self._inverse(node.args[1])]
        return [_times(a, b) for a in first for b in last]

    def _inverse(self, index: int) -> Term:
        below = self._expand(index)
        return _power(below[0], -1) if len(below) == 1 else self._atom(index, -1)

    def _factor(self, index: int) -> list[Term]:
        terms = self._expand(index)
        if self._keep_remainders and self.nodes[index].op == "sum":
            kinds = {(bool(term.monomial), self.coefficient(term) > 0) for term in terms}
            if kinds == {(False, True), (True, False)}:
                return [self._atom(index)]
        return terms


def without_rounding(sums: Array, gross: Array) -> Array:
    return np.where(abs(sums) <= ROUNDING * gross, 0, sums)


def product_node(graph: Graph, factors: Factors) -> int:
    def chain(sign: int) -> int | None:
        nodes = [
            node if abs(power) == 1 else graph.apply("pow", node, graph.number(float(abs(power))))
            for node, power in factors
            if power * sign > 0
        ]
        return reduce(lambda a, b: graph.apply("mul", a, b), nodes) if nodes else None

    above, below = chain(1), chain(-1)
    above = graph.number(1.0) if above is None else above
    return above if below is None else graph.apply("div", above, below)


def _merged(a: Factors, b: Factors) -> Factors:
    powers = Counter(dict(a))
    powers.update(dict(b))
    return tuple(sorted(item for item in powers.items() if item[1]))


def _times(a: Term, b: Term) -> Term:
    return Term(a.sign * b.sign, _merged(a.constants, b.constants), _merged(a.monomial, b.monomial))


def _power(term: Term, exponent: int) -> Term:
    constants, monomial = (
        tuple((node, power * exponent) for node, power in factors if exponent)
        for factors in (term.constants, term.monomial)
    )
    return Term(term.sign ** abs(exponent), constants, monomial)
