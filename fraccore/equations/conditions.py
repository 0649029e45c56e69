"""From an event's condition to a function that changes sign at the event."""

from collections.abc import Sequence

from .functions import COMPARISONS, PARITY
from .graph import Graph
from .parser import formula_at
from .printer import to_text

_STEPS = ("floor", "ceil", "sign", "heaviside", *COMPARISONS)


def crossing_of(graph: Graph, index: int) -> tuple[int, bool]:
    """That function, and whether the event is a comparison's becoming true."""
    op, args = graph.nodes[index][:2]
    if (count := _repeats(graph, index)) is not None:
        return formula_at(PARITY, graph, count), False
    if op in ("eq", "ne"):
        wraps = any(graph.having(name, args) for name in ("mod", "floor", "ceil"))
        if wraps and not _has_steps(graph, args):
            raise ValueError(
                f"the event {to_text(graph, index)} may only touch equality, which cannot be "
                "found. Write it as mod(x, period) == value, or use Event.at."
            )
        return graph.difference(*args), False
    if not graph.is_condition(index):
        return index, False
    for equality in graph.having("eq", [index]):
        if not _has_steps(graph, graph.nodes[equality].args):
            raise ValueError(
                f"in the event {to_text(graph, index)}, an equality holds for no length of time, "
                "so it cannot be joined with 'and' or 'or'. Use < or >, two events, or Event.at."
            )
    return graph.difference(index, graph.number(0.5)), True


def _repeats(graph: Graph, index: int) -> int | None:
    """For mod(x, y) == c, the whole number that changes at each occurrence."""
    op, args = graph.nodes[index][:2]
    if op == "mod":
        remainder, value = index, graph.number(0.0)
    elif op == "eq" or (op == "le" and graph.nodes[args[1]].value == 0):
        remainder, value = args if op == "le" or graph.nodes[args[0]].op == "mod" else args[::-1]
    else:
        return None
    varies = graph.nodes[value].uses_time or graph.nodes[value].uses_state
    if graph.nodes[remainder].op != "mod" or varies or _has_steps(graph, [remainder]):
        return None
    (x, y), apply = graph.nodes[remainder].args, graph.apply
    is_reached = apply("eq", apply("floor", apply("div", value, y)), graph.number(0.0))
    return apply("mul", is_reached, apply("floor", apply("div", graph.difference(x, value), y)))


def _has_steps(graph: Graph, nodes: Sequence[int]) -> bool:
    """Whether they are all constant between their jumps."""
    return all(
        node.op in _STEPS
        or not (node.uses_time or node.uses_state)
        or (bool(node.args) and _has_steps(graph, node.args))
        for node in (graph.nodes[index] for index in nodes)
    )
