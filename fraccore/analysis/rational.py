"""Derivatives of rational expressions as nodes, so that one call gives them at many points."""

from collections.abc import Sequence

from ..equations.functions import ARITHMETIC
from ..equations.graph import Graph


def jacobian_nodes(graph: Graph, outputs: Sequence[int], states: Sequence[str]) -> list[int] | None:
    """The Jacobian's entries row by row, added to `graph`. None if a function of a state occurs."""
    slopes: dict[int, dict[str, int]] = {}
    for index in graph.reachable(outputs):
        node = graph.nodes[index]
        slopes[index] = {node.name: graph.number(1.0)} if node.op == "state" else {}
        if node.op == "state" or not node.uses_state:
            continue
        if node.op not in ARITHMETIC:
            return None
        terms: dict[str, list[int]] = {}
        for position, arg in enumerate(node.args):
            for state, slope in slopes[arg].items():
                terms.setdefault(state, []).append(_chained(graph, index, position, slope))
        for state, parts in terms.items():
            slopes[index][state] = graph.apply("sum", *parts) if len(parts) > 1 else parts[0]
    return [slopes[output].get(state, graph.number(0.0)) for output in outputs for state in states]


def _chained(graph: Graph, index: int, position: int, slope: int) -> int:
    """What the `slope` of its argument at `position` adds to that of a node."""
    op, args = graph.nodes[index][:2]
    if op == "mul":
        return graph.apply("mul", slope, args[1 - position])
    if op == "div":
        above = graph.apply("neg", graph.apply("mul", index, slope)) if position else slope
        return graph.apply("div", above, args[1])
    return graph.apply("neg", slope) if op == "neg" else slope
