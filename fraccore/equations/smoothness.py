"""Whether equations have a power series."""

from collections.abc import Iterator, Sequence

from .compiled import CompiledModel
from .functions import ARITHMETIC, COMPARISONS, FUNCTIONS
from .graph import Graph, Node


def kinks(graph: Graph, outputs: Sequence[int]) -> Iterator[tuple[str, Node]]:
    """Each function with a jump or a kink, outermost first, and the node that decides where."""
    for index in reversed(graph.reachable(outputs)):
        op, args = graph.nodes[index][:2]
        if args and op not in ARITHMETIC and not FUNCTIONS[op].smooth:
            yield op, graph.nodes[args[0] if op == "where" else index]


def check_smooth(model: CompiledModel, user: str) -> None:
    """Refuse a jump or a kink in time or in the states. One in the parameters does no harm."""
    for state, output in zip(model.states, model.outputs, strict=True):
        for op, deciding in kinks(model.graph, [output]):
            if deciding.uses_time or deciding.uses_state:
                what = "a comparison" if op in COMPARISONS else op
                raise ValueError(
                    f"{user} needs a power series, and {what} in the equation of {state} has "
                    "none. The default method of solve handles it."
                )
