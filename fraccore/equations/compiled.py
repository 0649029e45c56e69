"""All that the other packages may know of a `Model`, beyond its public interface."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._core.rhs.tape import Tape, TapeRhs
from .._support.arrays import Array
from .._support.names import suggestion
from .graph import Graph
from .system import System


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
    rhs : the equations as `Formulas`
    equation_texts, definition_texts : by name
    """

    def __init__(self, system: System, values: Sequence[float]) -> None:
        self._system, self.values = system, np.array(values, float)
        self.values.flags.writeable = False
        self.states, self.params = system.states, system.params
        self.graph, self.outputs = system.graph, system.outputs
        self.equation_texts, self.definition_texts = system.equation_texts, system.definition_texts
        self.rhs = Formulas(system.tape, self.values)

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

    def extend(self, sources: Iterable[Any], role: str) -> tuple[Graph, list[int]]:
        """Further expressions as nodes of a copy of the graph. Errors call them `role`."""
        return self._system.extend(sources, role)

    def lower(self, graph: Graph, nodes: Sequence[int]) -> Formulas:
        return Formulas(self._system.lower(graph, nodes), self.values)

    def formulas(self, sources: Iterable[Any], role: str) -> Formulas:
        return self.lower(*self.extend(sources, role))

    def spelling(self, name: Any) -> str:
        """A state's or parameter's name as the model spells it; any other comes back as it is."""
        return self._system.spelling(name)

    def parameter_index(self, name: str) -> int:
        try:
            return self.params.index(self.spelling(name))
        except ValueError:
            hint = suggestion(name, self.params)
            raise ValueError(f"{name!r} is not a parameter. {hint}") from None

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
        names = tuple(dict.fromkeys(map(self.spelling, infected)))
        for name in names:
            if name not in self.states:
                hint = suggestion(name, self.states)
                raise ValueError(f"infected names {name!r}, which is not a state. {hint}")
        return names
