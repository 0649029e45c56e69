"""Between the expression graph and SymPy. Only models that need SymPy import this module."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from . import operators
from .functions import COMPARISONS, FUNCTIONS, NEVER_HIDDEN
from .graph import MAX_DEPTH, ExpressionError, Graph, Node
from .parser import Scope, called

_FUNCTIONS = {name: getattr(sympy, row.sympy) for name, row in FUNCTIONS.items() if row.sympy}
_OPS = {
    kind: op for op, kind in _FUNCTIONS.items() if op not in ("min", "max", "where", "heaviside")
}
_FUNCTIONS |= {
    "log10": lambda x: sympy.log(x, 10),
    "log1p": lambda x: sympy.log(1 + x),
    "expm1": lambda x: sympy.exp(x) - 1,
    "derivative": sympy.Function("D"),
    "delayed": lambda state, lag: sympy.Function(state.name)(sympy.Symbol("t") - lag),
    "lookup": lambda table, x: sympy.Function(table.name)(x),
}
_SWAPPED = {sympy.Gt: "lt", sympy.Ge: "le"}
_CHAINS = {sympy.Min: "min", sympy.Max: "max", sympy.And: "mul", sympy.Or: "max"}


def from_sympy(expression: Any, graph: Graph, scope: Scope) -> int:
    """Add a SymPy expression to `graph`. Symbols, and functions such as S(t), go by name."""
    seen: dict[int, tuple[Any, int]] = {}  # holding the expression keeps its id unique

    def convert(item: Any, depth: int) -> int:
        if depth > MAX_DEPTH:
            raise ExpressionError(f"operations are nested more than {MAX_DEPTH} deep")
        if id(item) not in seen:
            seen[id(item)] = item, _add(item, graph, scope, lambda arg: convert(arg, depth + 1))
        return seen[id(item)][1]

    return convert(expression, 0)


def _add(item: Any, graph: Graph, scope: Scope, convert: Callable[[Any], int]) -> int:
    def chain(op: str, items: Sequence[Any]) -> int:
        return reduce(lambda a, b: graph.apply(op, a, b), map(convert, items))

    kind = type(item)
    if isinstance(item, AppliedUndef):
        if scope.kind(item.name) in ("state", "table"):
            return called(item.name, list(map(convert, item.args)), graph, scope)
        if item.name == "D" and not scope.kind("D"):
            return operators.derivative(graph, *map(convert, item.args))
        if [str(arg) for arg in item.args] == ["t"]:
            return scope.resolve(item.name)
    if item.is_Symbol:
        if scope.kind(item.name) == "table":
            raise ExpressionError(f"{item.name!r} is a table; write Function({item.name!r})(t)")
        return scope.resolve(item.name)
    if item is sympy.pi:
        return graph.pi()
    if item is sympy.true or item is sympy.false:
        return graph.number(float(bool(item)))
    if item.is_Number or item.is_NumberSymbol:
        if not item.is_finite:
            raise ExpressionError(f"{item} is not a finite number")
        return graph.number(float(item))
    if item.is_Add:
        return graph.apply("sum", *map(convert, item.args))
    if item.is_Mul:
        below = [arg.base for arg in item.args if arg.is_Pow and arg.exp == -1]
        above = [arg for arg in item.args if not (arg.is_Pow and arg.exp == -1)]
        top = chain("mul", above) if above else graph.number(1.0)
        return graph.apply("div", top, chain("mul", below)) if below else top
    if item.is_Pow:
        return graph.apply("pow", convert(item.base), convert(item.exp))
    if kind in _OPS:
        if _OPS[kind] not in NEVER_HIDDEN + COMPARISONS and scope.kind(_OPS[kind]):
            raise ExpressionError(f"the model's name {_OPS[kind]!r} hides that function; rename it")
        return graph.apply(_OPS[kind], *map(convert, item.args))
    if kind in _SWAPPED:
        return graph.apply(_SWAPPED[kind], convert(item.rhs), convert(item.lhs))
    if kind in _CHAINS:
        return chain(_CHAINS[kind], item.args)
    if kind is sympy.Heaviside:
        return convert(item.rewrite(sympy.Piecewise, deep=False))
    if kind is sympy.Not:
        return graph.apply("where", convert(item.args[0]), graph.number(0.0), graph.number(1.0))
    if kind is sympy.ITE:
        return graph.apply("where", *map(convert, item.args))
    if kind is sympy.Piecewise:
        *branches, (otherwise, last_condition) = item.args
        if last_condition is not sympy.true:
            raise ExpressionError("a Piecewise needs a last branch (value, True)")
        node = convert(otherwise)
        for value, condition in reversed(branches):
            node = graph.apply("where", convert(condition), convert(value), node)
        return node
    raise ExpressionError(f"SymPy's {kind.__name__} is not supported")


def to_sympy(graph: Graph, outputs: Sequence[int]) -> list[Any]:
    """The nodes `outputs` as SymPy expressions in plain symbols, definitions written out."""
    done: dict[int, Any] = {}
    for index in graph.reachable(outputs):
        node = graph.nodes[index]
        done[index] = _expression(node, [done[arg] for arg in node.args])
    return [_as_number(done[output]) for output in outputs]


def _expression(node: Node, args: list[Any]) -> Any:
    if node.name:
        return sympy.Symbol(node.name)
    if node.op == "pi":
        return sympy.pi
    # Exact powers of numbers are left to floating point: SymPy would write out every digit.
    if node.value is not None and node.op in ("number", "pow"):
        exact = node.value.is_integer() and abs(node.value) < 2**53
        return sympy.Integer(int(node.value)) if exact else sympy.Float(node.value)
    if node.op == "where":
        condition = args[0] if _is_condition(args[0]) else sympy.Ne(args[0], 0)
        return sympy.Piecewise((_as_number(args[1]), condition), (_as_number(args[2]), True))
    if node.op in ("mul", "max") and all(map(_is_condition, args)):
        return (sympy.And if node.op == "mul" else sympy.Or)(*args)
    return _arithmetic(node.op, [_as_number(arg) for arg in args])


def _arithmetic(op: str, args: list[Any]) -> Any:
    if op == "sum":
        return sympy.Add(*args)
    if op == "neg":
        return -args[0]
    if op == "mul":
        return args[0] * args[1]
    if op == "div":
        return args[0] / args[1]
    if op == "pow":
        base, exponent = args
        if exponent == sympy.Float(0.5):
            return sympy.sqrt(base)
        large = exponent.is_Number and abs(exponent) > 4
        return sympy.Pow(base, exponent, evaluate=not (large and not base.is_Symbol))
    if op in ("min", "max"):
        return _FUNCTIONS[op](*args, evaluate=False)
    if op == "exp":
        # SymPy would split exp(800.0 - 2*t) into factors that overflow; it leaves a fraction in.
        constant, rest = args[0].as_coeff_Add()
        return sympy.exp(sympy.Rational(str(constant)) + rest)
    return _FUNCTIONS[op](*args)


def _is_condition(expression: Any) -> bool:
    return isinstance(expression, Boolean) and not expression.is_Symbol


def _as_number(expression: Any) -> Any:
    return sympy.Piecewise((1, expression), (0, True)) if _is_condition(expression) else expression


def latex(states: Sequence[str], expressions: Sequence[Any]) -> str:
    rows = (
        rf"D^{{\alpha}} {sympy.latex(sympy.Symbol(state))} &= {sympy.latex(expression)}"
        for state, expression in zip(states, expressions, strict=True)
    )
    return "$$\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}$$"
