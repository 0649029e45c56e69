"""Expressions as a graph in which equal sub-expressions are one node.

The graph keeps an expression as it was written. A computer algebra system would not: it turns
exp(-2*(t - 400.0)) into exp(800)*exp(-2*t), which overflows.
"""

import math
import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from .._core.rhs.functions import evaluate
from .functions import COMPARISONS, FUNCTIONS, OPERATORS

MAX_DEPTH = 100  # keeps every recursive walk, SymPy's included, within Python's stack
MAX_EXPANDED_SIZE = 200_000  # operations in one expression with its definitions written out

_ARITHMETIC: dict[str, Any] = {
    "sum": lambda *terms: sum(terms),
    "neg": operator.neg,
    "mul": operator.mul,
    "div": operator.truediv,
}


class ExpressionError(ValueError):
    """A fault in one expression. The caller adds which expression it was."""


class Node(NamedTuple):
    op: str
    args: tuple[int, ...]  # earlier nodes
    value: float | None  # known where the node is made of numbers alone
    name: str  # of a state, a parameter or a table
    uses_time: bool
    uses_state: bool
    depth: int
    size: int


class Graph:
    """Nodes in an order in which they can be computed. A node is known by its index."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self._index: dict[tuple[object, ...], int] = {}
        self.limited = True

    def copy(self, *, limited: bool = True) -> "Graph":
        """Unless `limited`, the copy is exempt from the limits on users' expressions."""
        other = Graph()
        other.limited = limited
        other.nodes, other._index = self.nodes.copy(), self._index.copy()
        return other

    def number(self, value: float) -> int:
        if not math.isfinite(value):
            raise ExpressionError("a number is too large for floating point (above 1.8e308)")
        return self._intern(Node("number", (), value, "", False, False, 0, 1))

    def pi(self) -> int:
        return self._intern(Node("pi", (), math.pi, "", False, False, 0, 1))

    def time(self) -> int:
        return self._intern(Node("time", (), None, "t", True, False, 0, 1))

    def state(self, name: str) -> int:
        return self._intern(Node("state", (), None, name, False, True, 0, 1))

    def parameter(self, name: str) -> int:
        return self._intern(Node("parameter", (), None, name, False, False, 0, 1))

    def table(self, name: str) -> int:
        return self._intern(Node("table", (), None, name, False, False, 0, 1))

    def apply(self, op: str, *args: int) -> int:
        if op not in _ARITHMETIC and op not in OPERATORS and FUNCTIONS[op].arity != len(args):
            raise ExpressionError(f"{op} takes {FUNCTIONS[op].arity} argument(s), not {len(args)}")
        depth, size, uses_time, uses_state, values = 1, 1, False, False, []
        for arg in args:
            _, _, known, _, has_time, has_state, its_depth, its_size = self.nodes[arg]
            depth, size = its_depth + 1 if its_depth >= depth else depth, size + its_size
            uses_time, uses_state = uses_time or has_time, uses_state or has_state
            values.append(known)
        if self.limited and depth > MAX_DEPTH:
            raise ExpressionError(f"operations are nested more than {MAX_DEPTH} deep")
        if self.limited and size > MAX_EXPANDED_SIZE:
            raise ExpressionError(
                f"it has more than {MAX_EXPANDED_SIZE} operations with its definitions written out"
            )
        value = _fold(op, values)
        return self._intern(Node(op, args, value, "", uses_time, uses_state, depth, size))

    def difference(self, a: int, b: int) -> int:
        """a - b as a final output, exempt from the limits on users' expressions."""
        negated = self._intern(Node("neg", (b,), None, "", True, True, 0, 1))
        return self._intern(Node("sum", (a, negated), None, "", True, True, 0, 1))

    def is_condition(self, index: int) -> bool:
        """Whether the node is a comparison, or several joined by `and` and `or`."""
        op, args = self.nodes[index][:2]
        return (
            all(map(self.is_condition, args)) if op in ("mul", "min", "max") else op in COMPARISONS
        )

    def terms(self, index: int, factor: float = 1) -> dict[int | None, float]:
        """The node as a sum of numbers times other nodes. The key None holds the constant."""
        node = self.nodes[index]
        values = [self.nodes[arg].value for arg in node.args]
        if node.value is not None:
            return {None: factor * node.value}
        if node.op == "neg":
            return self.terms(node.args[0], -factor)
        if node.op == "mul" and values[0]:
            return self.terms(node.args[1], factor * values[0])
        if node.op in ("mul", "div") and values[1]:
            return self.terms(node.args[0], _ARITHMETIC[node.op](factor, values[1]))
        if node.op != "sum":
            return {index: factor}
        total: dict[int | None, float] = {}
        for arg in node.args:
            for term, coefficient in self.terms(arg, factor).items():
                total[term] = total.get(term, 0) + coefficient
        return total

    def substitute(self, outputs: Sequence[int], replacements: Mapping[int, int]) -> list[int]:
        """The nodes `outputs`, with each key of `replacements` in them replaced by its value."""
        new = dict(replacements)
        for index in self.reachable(outputs) if new else ():
            op, args = self.nodes[index][:2]
            if index not in new and not new.keys().isdisjoint(args):
                new[index] = self.apply(op, *(new.get(arg, arg) for arg in args))
        return [new.get(output, output) for output in outputs]

    def having(self, op: str, outputs: Iterable[int]) -> list[int]:
        """The nodes of one operation among those that `outputs` need."""
        return [index for index in self.reachable(outputs) if self.nodes[index].op == op]

    def names(self, outputs: Iterable[int]) -> set[str]:
        return {self.nodes[index].name for index in self.reachable(outputs)} - {""}

    def reachable(self, outputs: Iterable[int]) -> list[int]:
        """The nodes that `outputs` need, in an order in which they can be computed."""
        found = set(outputs)
        pending = list(found)
        while pending:
            fresh = set(self.nodes[pending.pop()].args) - found
            found |= fresh
            pending += fresh
        return sorted(found)

    def _intern(self, node: Node) -> int:
        index = self._index.setdefault(node[:4], len(self.nodes))
        if index == len(self.nodes):
            self.nodes.append(node)
        return index


def _fold(op: str, values: Sequence[float | None]) -> float | None:
    if op == "div" and values[1] == 0:
        raise ExpressionError("it divides by zero")
    if None in values:
        return None
    numbers = [value for value in values if value is not None]
    result = _ARITHMETIC[op](*numbers) if op in _ARITHMETIC else evaluate(op, *numbers)
    if math.isnan(result) or (math.isinf(result) and numbers[0] == 0 and op in FUNCTIONS):
        raise ExpressionError(f"{op}({', '.join(f'{x:g}' for x in numbers)}) has no real value")
    if math.isinf(result):
        raise ExpressionError("a constant in it is too large for floating point (above 1.8e308)")
    return float(result)
