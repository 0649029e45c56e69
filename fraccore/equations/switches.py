"""The functions of time alone whose sign changes mark where an adaptive step must stop."""

from collections.abc import Sequence

from .functions import ARITHMETIC, FUNCTIONS
from .graph import Graph
from .parser import formula_at


def switching_functions(graph: Graph, outputs: Sequence[int]) -> list[int]:
    """Add them to `graph`: one per jump or kink."""
    found = []
    for index in graph.reachable(outputs):
        node = graph.nodes[index]
        switch = node.args and node.op not in ARITHMETIC and FUNCTIONS[node.op].switch
        if switch and node.uses_time and not node.uses_state:
            found.append(formula_at(switch, graph, index))
    return list(dict.fromkeys(found))
