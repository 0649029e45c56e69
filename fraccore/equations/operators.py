"""What text and SymPy share beyond arithmetic: delayed states, lower derivatives and logic."""

from .graph import ExpressionError, Graph

_OPPOSITES = {"lt": "le", "le": "lt", "eq": "ne", "ne": "eq"}


def delayed(graph: Graph, state: int, time: int) -> int:
    """The state at `time`, which must be written as t - lag."""
    name = graph.nodes[state].name
    terms = _summands(graph, time)
    if graph.time() not in terms or graph.nodes[time].uses_state:
        raise ExpressionError(
            f"{name!r} is a state, not a function. Write * to multiply, or {name}(t - lag) for a "
            "delay, with a lag that holds no state."
        )
    terms.remove(graph.time())
    if not terms:
        return state
    parts = [
        node.args[0] if (node := graph.nodes[term]).op == "neg" else graph.apply("neg", term)
        for term in terms
    ]
    lag = graph.apply("sum", *parts) if len(parts) > 1 else parts[0]
    if (graph.nodes[lag].value or 0) < 0:
        raise ExpressionError(f"{name} is read at a later time than t; a lag must not be negative")
    return graph.apply("delayed", state, lag)


def _summands(graph: Graph, index: int) -> list[int]:
    op, args = graph.nodes[index][:2]
    return [term for arg in args for term in _summands(graph, arg)] if op == "sum" else [index]


def derivative(graph: Graph, *args: int) -> int:
    """D(state, order)"""
    if len(args) != 2 or graph.nodes[args[0]].op != "state":
        raise ExpressionError("D takes a state and an order, as in D(y, 0.5)")
    order = graph.nodes[args[1]]
    if order.uses_time or order.uses_state or (order.value or 0) < 0:
        raise ExpressionError("the order in D must be a number from 0 on, or made of parameters")
    return graph.apply("derivative", *args)


def truth(graph: Graph, index: int) -> int:
    """The node as a condition, which is 0 or 1."""
    return index if graph.is_condition(index) else graph.apply("ne", index, graph.number(0.0))


def negation(graph: Graph, index: int) -> int:
    """By De Morgan's laws, so that the result is a condition too."""
    op, args = graph.nodes[truth(graph, index)][:2]
    if op in _OPPOSITES:
        return graph.apply(_OPPOSITES[op], *args[::-1])
    return graph.apply("mul" if op == "max" else "max", *(negation(graph, arg) for arg in args))
