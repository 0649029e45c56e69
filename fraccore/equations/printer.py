"""Graph nodes back to equation text, so that a model given in SymPy can be stored as text."""

from .graph import Graph

_COMPARISON, _SUM, _PRODUCT, _SIGNED, _POWER, _ATOM = range(6)
_INFIX = {  # op: symbol, own precedence, least precedence of the left and the right operand
    "lt": (" < ", _COMPARISON, _SUM, _SUM),
    "le": (" <= ", _COMPARISON, _SUM, _SUM),
    "eq": (" == ", _COMPARISON, _SUM, _SUM),
    "ne": (" != ", _COMPARISON, _SUM, _SUM),
    "mul": ("*", _PRODUCT, _PRODUCT, _SIGNED),
    "div": ("/", _PRODUCT, _PRODUCT, _SIGNED),
    "pow": ("**", _POWER, _ATOM, _SIGNED),
}


def to_text(graph: Graph, index: int, least: int = _COMPARISON) -> str:
    """Text that parses to the same arithmetic, in brackets if it binds less than `least`."""
    node = graph.nodes[index]
    if node.name:
        text, precedence = node.name, _ATOM
    elif not node.args:
        text = repr(node.value).removesuffix(".0")
        precedence = _SIGNED if text.startswith("-") else _ATOM
    elif node.op in _INFIX:
        symbol, precedence, left, right = _INFIX[node.op]
        text = to_text(graph, node.args[0], left) + symbol + to_text(graph, node.args[1], right)
    elif node.op == "sum":
        text = " + ".join(to_text(graph, arg, _PRODUCT) for arg in node.args).replace("+ -", "- ")
        precedence = _SUM
    elif node.op == "neg":
        text, precedence = "-" + to_text(graph, node.args[0], _POWER), _SIGNED
    elif node.op in ("delayed", "lookup"):
        name, argument = graph.nodes[node.args[0]].name, node.args[1]
        inner = to_text(graph, argument, _PRODUCT if node.op == "delayed" else _COMPARISON)
        text, precedence = f"{name}({'t - ' * (node.op == 'delayed')}{inner})", _ATOM
    else:
        name = "D" if node.op == "derivative" else node.op
        text = f"{name}({', '.join(to_text(graph, arg) for arg in node.args)})"
        precedence = _ATOM
    return text if precedence >= least else f"({text})"
