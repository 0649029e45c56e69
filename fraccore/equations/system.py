"""The compiled part of a model: names, graph and tapes, shared by all parameter values."""

import numbers
import sys
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

from .._core.rhs.tape import Tape
from .._support.groups import grouped, rows_in
from .._support.names import suggestion
from .functions import NEVER_HIDDEN
from .graph import ExpressionError, Graph
from .lowering import lower
from .parser import Scope, names_in, parse
from .printer import to_text
from .switches import switching_functions
from .tables import Table
from .thresholds import find_thresholds

MAX_NAMES = 200_000  # of each kind: states, parameters, definitions, tables
MAX_TOTAL_LENGTH = 10_000_000


def canonical(name: str) -> str:
    """Python folds keywords this way, so that the micro sign and the letter mu are one name."""
    return unicodedata.normalize("NFKC", name)


def ambiguous_order(name: str, states: Sequence[str]) -> str:
    return (
        f"{name} follows the order, but the states have different orders; say whose it follows, "
        f"as in Model(..., order={{{name!r}: {states[0]!r}}})"
    )


class System:
    """Equations checked and compiled. Of the names, only `t` is reserved."""

    def __init__(
        self,
        equations: Mapping[str, Any],
        params: Sequence[str],
        definitions: Mapping[str, Any],
        tables: Mapping[str, Table],
        order: Mapping[str, str | None],
        labels: Sequence[str] = (),
    ) -> None:
        """`order` maps the parameters that follow an order to its state, or to None for all."""
        self.states, self.params = grouped(equations, labels), tuple(params)
        if labels and not rows_in(self.states):
            example = ", ".join(f"S_{label}" for label in labels[:2])
            raise ValueError(f"with groups, name the states as in {example}, ..., in that order")
        self.tables, self.order = dict(tables), dict(order)
        kinds = {"state": self.states, "parameter": self.params, "definition": tuple(definitions)}
        kinds |= {"table": tuple(tables), "state with groups": tuple(rows_in(self.states))}
        self._names, self._kinds = _distinct_names(kinds)
        _check_total_length((*equations.values(), *definitions.values()))
        self.graph = graph = Graph()
        self._nodes = {"t": graph.time(), "pi": graph.pi()}
        self._nodes.update({canonical(name): graph.state(name) for name in self.states})
        self._nodes.update({canonical(name): graph.parameter(name) for name in self.params})
        self._nodes.update({canonical(name): graph.table(name) for name in self.tables})
        self._totals = {
            base: graph.apply("sum", *map(graph.state, self.states[rows]))
            for base, rows in rows_in(self.states).items()
        }
        for name in self._dependency_order(definitions):
            label = f"the definition of {name}"
            self._nodes[canonical(name)] = self._add(graph, definitions[name], label)
        self.outputs = [
            self._add(graph, source, f"the equation of {name}")
            for name, source in equations.items()
        ]
        self._check_constants((*equations.values(), *definitions.values()))
        self.equation_texts = self._texts(equations, self.outputs)
        self.definition_texts = self._texts(
            definitions, [self._nodes[canonical(name)] for name in definitions]
        )
        self.operations = frozenset(graph.nodes[i].op for i in graph.reachable(self.outputs))
        # The solver's forms of these equations, by what else a run needs compiled
        self.expansions: dict[object, Any] = {}

    @cached_property
    def tape(self) -> Tape:
        return self.lower(self.graph, self.outputs)

    @cached_property
    def compares_states(self) -> bool:
        return bool(find_thresholds(self.graph.copy(limited=False), self.outputs))

    @cached_property
    def loose_exponent(self) -> str | None:
        graph = self.graph
        exponents = [graph.nodes[index].args[1] for index in graph.having("pow", self.outputs)]
        loose = graph.names(exponents).intersection(self.params) - self.order.keys()
        return next((name for name in loose if canonical(name) in ("alpha", "α")), None)

    @cached_property
    def switch_tape(self) -> Tape | None:
        graph = self.graph.copy(limited=False)
        functions = switching_functions(graph, self.outputs)
        return self.lower(graph, functions) if functions else None

    @cached_property
    def expressions(self) -> list[Any]:
        from .symbolic import to_sympy

        return to_sympy(self.graph, self.outputs)

    def extend(
        self, sources: Iterable[Any], role: str, graph: Graph | None = None
    ) -> tuple[Graph, list[int]]:
        """Add to `graph`, or else to a new copy of the equations' own."""
        graph = graph or self.graph.copy()
        return graph, [self._add(graph, source, role) for source in sources]

    def lower(self, graph: Graph, outputs: Sequence[int]) -> Tape:
        for index in graph.reachable(outputs):
            if graph.nodes[index].op in ("delayed", "derivative"):
                raise ValueError(
                    f"{to_text(graph, index)} depends on the past, so it has no value from t and y "
                    "alone. It can stand in a model's equations, events and resets."
                )
        return lower(graph, outputs, self.states, self.params, self.tables)

    def spelling(self, name: Any) -> str:
        return self._names.get(canonical(str(name)), str(name))

    def _add(self, graph: Graph, source: Any, label: str) -> int:
        scope = Scope(self._resolve, lambda name: self._kinds.get(canonical(name)), self._totals)
        try:
            if isinstance(source, str):
                return parse(source, graph, scope)
            if _is_sympy(source):
                from .symbolic import from_sympy

                return from_sympy(source, graph, scope)
            if isinstance(source, numbers.Real) and not isinstance(source, bool):
                return parse(str(source), graph, scope)
        except ExpressionError as error:
            raise _located(error, source, label) from None
        raise TypeError(
            f"{label} must be a string, a number or a SymPy expression, not {type(source).__name__}"
        )

    def _check_constants(self, sources: Iterable[Any]) -> None:
        """sympify("sigma*E") holds Euler's number, where the model means its own E."""
        expressions = [source for source in sources if _is_sympy(source)]
        for name in ("E", "pi"):
            if not expressions or name not in self._names:
                continue
            constant = getattr(sys.modules["sympy"], name)
            if any(item.has(constant) for item in expressions) and not any(
                name in _sympy_names(item) for item in expressions
            ):
                raise ValueError(
                    f"the equations hold SymPy's constant {name} = {float(constant):.5f}, and "
                    f"never the model's own {name}. Write sympy.Symbol({name!r}) for the name, "
                    "or a float for the constant."
                )

    def _resolve(self, name: str) -> int:
        node = self._nodes.get(canonical(name))
        if node is None and (rows := rows_in(self.states).get(name)):
            raise ExpressionError(
                f"{name} has groups; write sum({name}) for their total, or name one, as in "
                f"{self.states[rows.start]}"
            )
        if node is None:
            hint = suggestion(name, [*self._names.values(), "t", "pi"])
            raise ExpressionError(f"unknown name {name[:40]!r}. {hint}")
        return node

    def _dependency_order(self, definitions: Mapping[str, Any]) -> list[str]:
        needs = {}
        for name, source in definitions.items():
            try:
                mentioned = names_in(source) if isinstance(source, str) else _sympy_names(source)
            except ExpressionError as error:
                raise _located(error, source, f"the definition of {name}") from None
            needs[name] = [other for other in map(self.spelling, mentioned) if other in definitions]
        try:
            return list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            circle = " -> ".join(error.args[1][:20])
            raise ValueError(f"definitions refer to each other in a circle: {circle}") from None

    def _texts(self, sources: Mapping[str, Any], nodes: list[int]) -> dict[str, str]:
        return {
            name: source if isinstance(source, str) else to_text(self.graph, node)
            for (name, source), node in zip(sources.items(), nodes, strict=True)
        }


def _is_sympy(source: Any) -> bool:
    return "sympy" in sys.modules and isinstance(source, sys.modules["sympy"].Basic)


def _sympy_names(source: Any) -> list[str]:
    if not _is_sympy(source):
        return []
    applied = source.atoms(sys.modules["sympy"].core.function.AppliedUndef)
    return [item.name for item in (*source.free_symbols, *applied)]


def _located(error: ExpressionError, source: Any, label: str) -> ValueError:
    if not isinstance(source, str):
        return ValueError(f"in {label}: {error}")
    shown = source if len(source) <= 120 else source[:117] + "..."
    return ValueError(f"in {label}, {shown!r}: {error}")


def _check_total_length(sources: Iterable[Any]) -> None:
    length = sum(len(source) for source in sources if isinstance(source, str))
    if length > MAX_TOTAL_LENGTH:
        raise ValueError(
            f"the equations have {length} characters in all, and the limit is {MAX_TOTAL_LENGTH}"
        )


def _distinct_names(groups: Mapping[str, Sequence[str]]) -> tuple[dict[str, str], dict[str, str]]:
    """Map canonical names to their spellings and their kinds, after checking them."""
    spellings: dict[str, str] = {}
    kinds: dict[str, str] = {}
    for kind, names in groups.items():
        if len(names) > MAX_NAMES:
            raise ValueError(f"there are {len(names)} {kind}s, and the limit is {MAX_NAMES}")
        for name in names:
            key = canonical(name)
            if not name.isidentifier():
                raise ValueError(
                    f"{name[:40]!r} cannot name a {kind}: use letters, digits and underscores, "
                    "and do not start with a digit"
                )
            if key == "t":
                raise ValueError(f"'t' is the time and cannot name a {kind}")
            if kind == "table" and key in NEVER_HIDDEN:
                raise ValueError(f"{name!r} is a function and cannot name a table")
            if key in spellings:
                raise ValueError(f"{name!r} names both a {kinds[key]} and a {kind}")
            spellings[key], kinds[key] = name, kind
    return spellings, kinds
