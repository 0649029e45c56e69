"""The functions of time alone whose sign changes mark where an adaptive step must stop."""

from collections.abc import Sequence

from .graph import COMPARISONS, Graph

# exp(u) is at the foot of a pulse when u is here: small, yet plain to the error estimate.
_FOOT_OF_EXPONENTIAL = -4.0


def switching_functions(graph: Graph, outputs: Sequence[int]) -> list[int]:
    """Add them to `graph`: one per jump or kink, and one per smooth switch such as tanh."""
    found = []
    for index in graph.reachable(outputs):
        op, args = graph.nodes[index][:2]
        if op in (*COMPARISONS, "min", "max"):
            sides = args
        elif op in ("abs", "tanh", "erf"):
            sides = (args[0], graph.number(0.0))
        elif op == "exp":
            sides = (args[0], graph.number(_FOOT_OF_EXPONENTIAL))
        else:
            continue
        nodes = [graph.nodes[side] for side in sides]
        if any(node.uses_time for node in nodes) and not any(node.uses_state for node in nodes):
            found.append(graph.difference(*sides))
    return list(dict.fromkeys(found))
