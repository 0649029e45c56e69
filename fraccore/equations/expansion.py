"""The equations as the solver runs them, with all that a run adds: lags, events, a history.

The solver's states are the model's, then the helpers of `Chains`, then the shares of thresholds.
Its parameters are the model's, then the chained states' orders, then the thresholds' modes.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._core.rhs.tape import Tape
from .._support.arrays import Array
from .chains import Chains
from .conditions import crossing_of
from .graph import Graph
from .lowering import lower
from .switches import switching_functions
from .system import System, ambiguous_order
from .thresholds import with_sliding


class Request(NamedTuple):
    """Expressions as the user gave them."""

    highest: tuple[int, ...]  # each state's order, rounded up
    is_model: bool  # or else the equations only stand in for a function
    thresholds: bool = False  # whether the method can slide
    conditions: tuple[Any, ...] = ()  # of events
    resets: tuple[tuple[Any, ...], ...] = ()  # for each event, the new values
    history: tuple[Any, ...] = ()  # one for each state, if any is written
    delays: tuple[Any, ...] = ()  # of a function, which gets every state at each
    orders: tuple[Any, ...] = ()  # the distinct ones, if they vary and are written
    order_groups: tuple[int, ...] = ()  # which of them each state has


class Expansion:
    """Immutable once made, so threads may share it. A tape that is not needed is None.

    Attributes
    ----------
    states, params : the solver's names
    rhs, switches, thresholds, lags, lagged_times, conditions, history, history_switches, orders
        Tapes.
    resets : a tape for each event
    becomes_true : for each condition, whether it is a comparison
    lagged_states, lag_numbers : (lagged values,) arrays: whose past each is, and at which lag
    lags_vary, lag_params : whether the lags hold t, and which parameters
    """

    def __init__(self, system: System, request: Request) -> None:
        self._system, self._graph = system, system.graph.copy()
        graph = self._graph
        conditions = system.extend(request.conditions, "the event", graph)[1]
        resets = [system.extend(values, "the reset", graph)[1] for values in request.resets]
        history = self._of_time(request.history, "the history")
        lags = self._of_time(request.delays, "the delay")
        orders, outputs = self._of_time(request.orders, "the order"), system.outputs
        graph.limited = False
        if orders:
            tied = self._tied(orders, request.order_groups)
            outputs, conditions, history, lags, *resets = (
                graph.substitute(nodes, tied)
                for nodes in (outputs, conditions, history, lags, *resets)
            )
        pairs = [crossing_of(graph, node) for node in conditions]
        crossing, self.becomes_true = [node for node, _ in pairs], [rises for _, rises in pairs]
        n, extras = len(system.states), crossing + [node for nodes in resets for node in nodes]
        nodes = self._replace_delayed([*outputs, *extras], lags)
        self.chains = chains = Chains(system, graph, request.highest, nodes[:n], nodes[n:])
        outputs = chains.outputs
        self.states, self.params = (
            [*system.states, *chains.states],
            [*system.params, *chains.params],
        )
        if not request.is_model:  # a function has no parameters to hand on
            self.params = []
        switches = switching_functions(graph, [*outputs, *lags, *orders])
        sliding = with_sliding(graph, outputs) if request.thresholds else None
        if sliding:
            outputs = sliding.outputs
            self.states, self.params = self.states + sliding.states, self.params + sliding.params
        if request.is_model:
            self.rhs = lower(graph, outputs, self.states, self.params, system.tables, self._lagged)
        self.thresholds = self._tape(sliding.functions if sliding else ())
        self.conditions = self._tape(chains.nodes[: len(crossing)])
        remaining = iter(chains.nodes[len(crossing) :])
        self.resets = [self._tape([next(remaining) for _ in nodes]) for nodes in resets]
        self.switches, self.lags = self._time_tape(switches), self._time_tape(lags)
        self.lagged_times = self._time_tape([_lagged_time(graph, lag) for lag in lags])
        self.history, self.orders = self._time_tape(history), self._time_tape(orders)
        self.history_switches = self._time_tape(switching_functions(graph, history))
        self.lags_vary = any(graph.nodes[lag].uses_time for lag in lags)
        self.lag_params = graph.names(lags)

    def rows(self, params: Array, y0: Array, dy0: Array, alpha: Array) -> tuple[Array, ...]:
        """The solver's (params, y0, dy0, alpha) from the model's, with a row per run."""
        rows = (
            self.chains.rows(params, y0, dy0, alpha)
            if self.chains.columns
            else (params, y0, dy0[:, : y0.shape[1]], alpha)
        )
        widths = len(self.params), *[len(self.states)] * 3
        padded = tuple(np.zeros((len(y0), width)) for width in widths)
        for array, given in zip(padded, rows, strict=True):
            array[:, : given.shape[1]] = given[:, : array.shape[1]]
        return padded

    def _of_time(self, sources: Sequence[Any], role: str) -> list[int]:
        nodes = self._system.extend(sources, role, self._graph)[1]
        for source, node in zip(sources, nodes, strict=True):
            if self._graph.nodes[node].uses_state:
                raise ValueError(f"{role} {source!r} may hold t and parameters, but no state")
        return nodes

    def _tied(self, orders: list[int], groups: Sequence[int]) -> dict[int, int]:
        """For each parameter that follows an order, the node of that order."""
        system, tied = self._system, {}
        for name, state in system.order.items():
            if name in self._graph.names(orders):
                raise ValueError(f"{name} follows the order, so the order cannot be made of it")
            if state is None and len(set(orders)) > 1:
                raise ValueError(ambiguous_order(name, system.states))
            tied[self._graph.parameter(name)] = orders[
                groups[system.states.index(state) if state else 0]
            ]
        return tied

    def _replace_delayed(self, nodes: list[int], lags: list[int]) -> list[int]:
        """Give each delayed state a name of its own, and add its lag to `lags`."""
        graph, states = self._graph, self._system.states
        pairs = [(i, k) for i in range(len(states)) for k in range(len(lags))]
        replacements = {}
        for index in graph.having("delayed", nodes):
            state, lag = graph.nodes[index].args
            if lag not in lags:
                lags.append(lag)
            replacements[index] = graph.state(f"lagged {len(pairs)}")
            pairs.append((states.index(graph.nodes[state].name), lags.index(lag)))
        self._lagged = [f"lagged {k}" for k in range(len(pairs))]
        self.lagged_states, self.lag_numbers = np.array(pairs, np.intp).reshape(-1, 2).T.copy()
        return graph.substitute(nodes, replacements)

    def _tape(self, nodes: Sequence[int]) -> Tape | None:
        if not nodes:
            return None
        lagged = () if self._graph.names(nodes).isdisjoint(self._lagged) else self._lagged
        return lower(self._graph, nodes, self.states, self.params, self._system.tables, lagged)

    def _time_tape(self, nodes: Sequence[int]) -> Tape | None:
        return lower(self._graph, nodes, (), self.params, self._system.tables) if nodes else None


def _lagged_time(graph: Graph, lag: int) -> int:
    """t - lag with like terms collected, since on intervals t - t is not 0."""
    apply, unfolded = graph.apply, {}
    for index in graph.having("mod", [lag]):
        x, y = graph.nodes[index].args
        unfolded[index] = graph.difference(x, apply("mul", y, apply("floor", apply("div", x, y))))
    terms = graph.terms(graph.difference(graph.time(), *graph.substitute([lag], unfolded)))
    parts = [
        graph.number(factor) if term is None else apply("mul", graph.number(factor), term)
        for term, factor in terms.items()
        if factor
    ]
    return apply("sum", graph.number(0.0), *parts)
