"""Rewrites orders above 2, and lower derivatives on a right-hand side, as orders up to 1.

With m = ceil(a) - 1, the states are y, y', ..., y^(m). All have the order 1, but the last has a - m
and the right-hand side f. D(y, b) is one more state, which starts at 0: with k = ceil(b), it is the
integral of order k - b of y^(k), or if k > m that of order a - b of f. Diethelm (2010), The
Analysis of Fractional Differential Equations, chapter 8.

The orders are parameters of the rewritten equations, so that one tape serves a whole sweep.
"""

from collections.abc import Sequence

import numpy as np

from .._support.arrays import Array
from .graph import Graph
from .printer import to_text
from .system import System


class Chains:
    """`highest` is each state's highest order, rounded up. `nodes` may hold D, as may `outputs`.

    Attributes
    ----------
    states, params : the names that are added
    columns : for each chained state, where y, y', ... stand among all states
    owners : for each added state, the state that it serves
    outputs, nodes : rewritten; the outputs of the added states follow the others
    """

    def __init__(
        self,
        system: System,
        graph: Graph,
        highest: Sequence[int],
        outputs: Sequence[int],
        nodes: Sequence[int],
    ) -> None:
        self._graph, self._names, n = graph, system.states, len(outputs)
        self.states: list[str] = []
        self.owners: list[int] = []
        terms = graph.having("derivative", [*outputs, *nodes])
        self._owners_of_terms = [system.states.index(self._operand(term, 0)) for term in terms]
        chained = sorted({i for i in range(n) if highest[i] > 2} | set(self._owners_of_terms))
        self.params = [f"order of {system.states[i]}" for i in chained]
        self._orders = dict(zip(chained, map(graph.parameter, self.params), strict=True))
        self.columns = {i: [i, *(self._add(i) for _ in range(highest[i] - 1))] for i in chained}
        self._term_columns = [self._add(owner) for owner in self._owners_of_terms]
        self.has_terms = bool(terms)
        self._term_texts = [to_text(graph, term) for term in terms]
        lower = [graph.nodes[term].args[1] for term in terms]
        self.order_params = graph.names(lower)
        self._lower_orders = system.lower(graph, lower) if terms else None
        triples = list(zip(lower, self._owners_of_terms, self._term_columns, strict=True))
        values = {term: self._value(*triple) for term, triple in zip(terms, triples, strict=True)}
        rewritten = graph.substitute([*outputs, *nodes], values)
        self.outputs, self.nodes = rewritten[:n] + [0] * len(self.states), rewritten[n:]
        for i, columns in self.columns.items():
            for j, column in enumerate(columns):
                self.outputs[column] = self._slope(i, j, rewritten[i])
        for order, owner, column in triples:
            self.outputs[column] = self._derivative_above(order, owner, rewritten[owner])

    def rows(
        self, params: Array, y0: Array, derivatives: Array, alpha: Array
    ) -> tuple[Array, Array, Array, Array]:
        """(params, y0, dy0, alpha) by run. `derivatives` is y', y'', ... side by side."""
        n, added = len(self._names), np.zeros((len(y0), len(self.states)))
        start, orders = np.hstack([y0, added]), np.hstack([alpha, added + 1])
        for i, columns in self.columns.items():
            for j, column in enumerate(columns):
                orders[:, column] = np.where(np.ceil(alpha[:, i]) == j + 1, alpha[:, i] - j, 1)
                if j:
                    start[:, column] = np.where(alpha[:, i] > j, derivatives[:, (j - 1) * n + i], 0)
        if self._lower_orders is not None:
            origin = np.zeros(1), np.zeros((n, 1))
            lower = np.hstack([self._lower_orders.evaluate(row, *origin) for row in params])
            for b, text, i, column in zip(
                lower, self._term_texts, self._owners_of_terms, self._term_columns, strict=True
            ):
                for run in np.flatnonzero(~((b >= 0) & (b < alpha[:, i]))):
                    raise ValueError(
                        f"the order of {text} is {b[run]:g}, and it must be at least 0 and below "
                        f"{alpha[run, i]:g}, the order of {self._names[i]}"
                    )
                orders[:, column] = np.where(b % 1, np.minimum(np.ceil(b), alpha[:, i]) - b, 1)
        slopes = np.where(orders > 1, np.hstack([derivatives[:, :n], added]), 0)
        return np.hstack([params, alpha[:, list(self.columns)]]), start, slopes, orders

    def _operand(self, term: int, position: int) -> str:
        return self._graph.nodes[self._graph.nodes[term].args[position]].name

    def _add(self, owner: int) -> int:
        self.states.append(f"helper {len(self.states)}")
        self.owners.append(owner)
        return len(self._names) + len(self.states) - 1

    def _state(self, column: int) -> int:
        return self._graph.state((*self._names, *self.states)[column])

    def _exceeds(self, owner: int, j: int) -> int:
        return self._graph.apply("lt", self._graph.number(float(j)), self._orders[owner])

    def _slope(self, owner: int, j: int, f: int) -> int:
        """The right-hand side of y^(j)."""
        graph, columns = self._graph, self.columns[owner]
        last = graph.apply("where", self._exceeds(owner, j), f, graph.number(0.0)) if j else f
        if j + 1 == len(columns):
            return last
        return graph.apply("where", self._exceeds(owner, j + 1), self._state(columns[j + 1]), last)

    def _derivative_above(self, order: int, owner: int, beyond: int) -> int:
        """y^(k) for k = ceil(order), or `beyond` if that is no state."""
        graph, node = self._graph, beyond
        for j, column in reversed(list(enumerate(self.columns[owner]))):
            within = graph.apply("le", order, graph.number(float(j)))
            exists = graph.apply("mul", within, self._exceeds(owner, j))
            node = graph.apply("where", exists, self._state(column), node)
        return node

    def _value(self, order: int, owner: int, column: int) -> int:
        graph, helper = self._graph, self._state(column)
        whole = graph.apply("eq", order, graph.apply("ceil", order))
        return graph.apply("where", whole, self._derivative_above(order, owner, helper), helper)
