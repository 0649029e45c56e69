"""The functions of time alone whose sign changes mark where an adaptive step must stop."""

from collections.abc import Sequence

from .functions import FUNCTIONS, PARITY
from .graph import Graph
from .parser import formula_at


def switching_functions(graph: Graph, outputs: Sequence[int]) -> list[int]:
    """Add them to `graph`: one per jump or kink, and one for all knots of a table."""
    found = []
    for index in graph.reachable(outputs):
        node = graph.nodes[index]
        if not node.uses_time or node.uses_state:
            continue
        if node.op == "lookup":
            found.append(formula_at(PARITY, graph, graph.apply("cell", *node.args)))
        elif node.op in FUNCTIONS and FUNCTIONS[node.op].switch:
            found.append(formula_at(FUNCTIONS[node.op].switch, graph, index))
    return list(dict.fromkeys(found))
