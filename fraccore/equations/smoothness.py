"""Whether equations have a power series."""

from collections.abc import Iterator, Sequence

from .compiled import CompiledModel
from .functions import COMPARISONS, FUNCTIONS, OPERATORS
from .graph import Graph, Node

_NAMES = {
    **dict.fromkeys(COMPARISONS, "a comparison"),
    "lookup": "a table",
    "delayed": "a delay",
    "derivative": "D",
}


def kinks(graph: Graph, outputs: Sequence[int]) -> Iterator[tuple[str, Node]]:
    """Each function with a jump or a kink, outermost first, and the node that decides where."""
    for index in reversed(graph.reachable(outputs)):
        op, args = graph.nodes[index][:2]
        if op in OPERATORS or (op in FUNCTIONS and not FUNCTIONS[op].smooth):
            yield op, graph.nodes[args[0] if op == "where" else index]


def check_smooth(model: CompiledModel, user: str) -> None:
    """Refuse what has no series in time or in the states. In the parameters it does no harm."""
    graph = model.graph
    for state, output in zip(model.states, model.outputs, strict=True):
        gammas = [("Gamma", graph.nodes[index]) for index in graph.having("Gamma", [output])]
        for op, deciding in (*kinks(graph, [output]), *gammas):
            if deciding.uses_time or deciding.uses_state:
                raise ValueError(
                    f"{user} needs a power series, and {_NAMES.get(op, op)} in the equation of "
                    f"{state} has none here. The default method of solve handles it."
                )
