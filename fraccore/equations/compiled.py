"""All that the other packages may know of a `Model`, beyond its public interface."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._core.rhs.tape import Tape, TapeRhs
from .._support.arrays import Array
from .._support.groups import labels_in, members
from .._support.names import listing, suggestion
from ..errors import warn_accuracy
from .graph import Graph
from .lowering import lower
from .system import System, ambiguous_order
from .tables import outside_message

if TYPE_CHECKING:
    from .expansion import Expansion, Request

_KEPT_EXPANSIONS = 32


class Formulas(NamedTuple):
    """Compiled expressions in a model's names, with its parameter values."""

    tape: Tape
    values: Array

    def __call__(self, t: Array | float, y: Array, values: Array | None = None) -> Array:
        """Shaped (expressions, times), from `y` shaped (states, times)."""
        times = np.full(y.shape[1], t, float)
        return self.tape.evaluate(self.values if values is None else values, times, y)

    def jacobian(self, t: float, y: Array, values: Array | None = None) -> Array:
        """Shaped (expressions, states)."""
        return self.tape.jacobian(self.values if values is None else values, t, y)

    def native(self) -> TapeRhs:
        """A new one on each call, with working memory of its own."""
        return TapeRhs(self.tape, self.values)


class CompiledModel:
    """A model's graph, tapes and parameter values. `compiled(model)` gives it.

    Attributes
    ----------
    states, params : names
    values : (params,) array, read-only
    graph, outputs : the equations are the nodes `outputs`. Copy the graph before adding to it.
    equation_texts, definition_texts, tables : by name
    order : for each parameter that follows an order, its state, or None if that is every state
    has_delays, has_derivatives : whether the equations hold y(t - lag), or D(y, order)
    """

    def __init__(self, system: System, values: Sequence[float]) -> None:
        self._system, self.values = system, np.array(values, float)
        self.values.flags.writeable = False
        self.states, self.params = system.states, system.params
        self.graph, self.outputs = system.graph, system.outputs
        self.equation_texts, self.definition_texts = system.equation_texts, system.definition_texts
        self.tables, self.order = system.tables, system.order
        self.has_delays = "delayed" in system.operations
        self.has_derivatives = "derivative" in system.operations

    @cached_property
    def rhs(self) -> Formulas:
        """The equations. It raises a ValueError if they depend on the past."""
        return Formulas(self._system.tape, self.values)

    @cached_property
    def compares_states(self) -> bool:
        return self._system.compares_states

    def with_values(self, values: Sequence[float]) -> CompiledModel:
        return CompiledModel(self._system, values)

    @property
    def uses_time(self) -> bool:
        return any(self.graph.nodes[output].uses_time for output in self.outputs)

    @property
    def expressions(self) -> list[Any]:
        """The equations in SymPy."""
        return self._system.expressions

    def switches(self) -> TapeRhs | None:
        """The functions of time whose sign changes are break points, if there are any."""
        tape = self._system.switch_tape
        return None if tape is None else TapeRhs(tape, self.values)

    def expansion(self, request: Request) -> Expansion:
        from .expansion import Expansion

        kept = self._system.expansions
        if (found := kept.get(request)) is None:
            if len(kept) >= _KEPT_EXPANSIONS:
                kept.clear()
            found = kept[request] = Expansion(self._system, request)
        return found

    def follow_orders(self, params: Array, alpha: Array) -> None:
        """Write the orders into the parameters that follow them. Both have a row per run."""
        for name, state in self.order.items():
            if state is None and (alpha != alpha[:, :1]).any():
                raise ValueError(ambiguous_order(name, self.states))
            params[:, self.params.index(name)] = alpha[:, self.states.index(state) if state else 0]

    def check_exponent(self, params: Array, alpha: Array) -> None:
        """Warn if a parameter that looks like the order is not the order. See `follow_orders`."""
        if name := self.loose_exponent:
            values = params[:, self.params.index(name)]
            for run in np.flatnonzero((abs(alpha - values[:, None]) > 1e-12).all(axis=1))[:1]:
                warn_accuracy(
                    f"the parameter {name} = {values[run]:g} is an exponent in the equations, but "
                    f"the order is {alpha[run, 0]:g}. To make it follow the order, write "
                    f"Model(..., order={name!r}); if it is something else, rename it."
                )

    @cached_property
    def loose_exponent(self) -> str | None:
        """A parameter named alpha that is an exponent, and does not follow the order."""
        return self._system.loose_exponent

    def table_failure(self, t: float) -> str | None:
        """Which table is, or may be, read outside its times at `t`."""
        graph, doubt = self.graph, None
        for index in graph.having("lookup", self.outputs):
            name, argument = (
                graph.nodes[graph.nodes[index].args[0]].name,
                graph.nodes[index].args[1],
            )
            table = self.tables[name]
            if graph.nodes[argument].uses_state:
                if table.outside == "error":
                    doubt = (
                        f"the right-hand side is not finite. The table {name} may be read outside "
                        f'{table.t[0]:g} to {table.t[-1]:g}; if so, give it outside="hold".'
                    )
            else:
                at, value = self.lower(graph, [argument, index])(t, np.zeros((len(self.states), 1)))
                if np.isnan(value[0]) and not np.isnan(at[0]):
                    return outside_message(f"the table {name}", table, at[0])
        return doubt

    def extend(self, sources: Iterable[Any], role: str) -> tuple[Graph, list[int]]:
        """Further expressions as nodes of a copy of the graph. Errors call them `role`."""
        return self._system.extend(sources, role)

    def lower(self, graph: Graph, nodes: Sequence[int]) -> Formulas:
        return Formulas(self._system.lower(graph, nodes), self.values)

    def lower_over(self, graph: Graph, nodes: Sequence[int], names: Sequence[str]) -> Formulas:
        """As `lower`, with the parameters `names` as further states, to vary by column."""
        graph = graph.copy(limited=False)
        nodes = graph.substitute(nodes, {graph.parameter(p): graph.state(p) for p in names})
        kept = [i for i, name in enumerate(self.params) if name not in names]
        params = tuple(self.params[i] for i in kept)
        tape = lower(graph, nodes, (*self.states, *names), params, self.tables)
        return Formulas(tape, self.values[kept])

    def formulas(self, sources: Iterable[Any], role: str) -> Formulas:
        return self.lower(*self.extend(sources, role))

    def spelling(self, name: Any) -> str:
        """A state's or parameter's name as the model spells it; any other comes back as it is."""
        return self._system.spelling(name)

    def parameter_index(self, name: str) -> int:
        """Of a parameter that users may set."""
        if self.spelling(name) in self.order:
            raise ValueError(f"{name} follows the order, so it cannot be set; change alpha instead")
        try:
            return self.params.index(self.spelling(name))
        except ValueError:
            hint = suggestion(name, self.params)
            if elements := self.elements(name):
                hint = f"Name its elements one by one: {listing(elements)}."
            raise ValueError(f"{name!r} is not a parameter. {hint}") from None

    def elements(self, name: str) -> list[str]:
        """If `name` stands for an array, the parameters name_0, name_0_1 or name_<label>."""
        if self.spelling(name) in self.params:
            return []
        index = "|".join([r"\d+", *labels_in(self.states)])
        pattern = re.compile(f"{re.escape(str(name))}(_({index}))+")
        return [param for param in self.params if pattern.fullmatch(param)]

    def infected_states(self, infected: Iterable[str] | None) -> tuple[str, ...]:
        """The argument `infected`, checked."""
        if infected is None:
            return ()
        if isinstance(infected, str):
            infected = [infected]
        if not isinstance(infected, Iterable):
            raise TypeError(
                f"infected must be a list of state names, not {type(infected).__name__}"
            )
        listed = (members(self.spelling(name), self.states) for name in infected)
        names, known = tuple(dict.fromkeys(chain.from_iterable(listed))), set(self.states)
        for name in names:
            if name not in known:
                hint = suggestion(name, self.states)
                raise ValueError(f"infected names {name!r}, which is not a state. {hint}")
        return names
