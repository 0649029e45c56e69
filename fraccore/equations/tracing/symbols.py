"""Single traced values, and what each of NumPy's elementwise functions makes of them.

An element is a `Symbol` or a plain number. NaN stands for one that has no value, which is an
error only if it reaches the result.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from ..._support.arrays import Array
from .. import operators
from ..graph import Graph
from ..tables import Table

# More would not fit in a model's text.
MAX_TERMS = 500_000  # of one operation on arrays
MAX_NODES = 2_000_000
_LARGEST_EXPONENT = 700.0  # exp overflows at 710, and its derivative would then be NaN


class Untraceable(Exception):
    """Says what to write instead. Not a TypeError, which NumPy would swallow or reword."""


class Recording:
    """What one call of a function has built."""

    def __init__(self, kind: type["Symbol"], prefix: str) -> None:
        """`prefix` starts no name of the model."""
        self.graph, self.kind, self.prefix = Graph().copy(limited=False), kind, prefix
        self.tables: dict[Table, str] = {}

    def node(self, element: Any) -> int:
        if not isinstance(element, Symbol):
            return self.graph.number(float(element))
        if element.recording is not self:
            raise Untraceable("it keeps values from one call to the next")
        return element.node


class Symbol:
    """A node of the graph. It is `boolean` where NumPy would have True or False."""

    __slots__ = ("boolean", "node", "recording")

    def __init__(self, recording: Recording, node: int, boolean: bool = False) -> None:
        self.recording, self.node, self.boolean = recording, node, boolean


def check_size(count: int, limit: int = MAX_TERMS) -> None:
    if count > limit:
        raise Untraceable(
            f"it takes {count} terms, and the limit is {limit}. Use @ with a sparse matrix, or "
            "give the function itself to solve"
        )


def apply(op: str, *args: Any, boolean: bool = False) -> Any:
    """At least one of `args` is a Symbol."""
    for arg in args:
        if isinstance(arg, Symbol):
            recording = arg.recording
        elif not math.isfinite(arg):
            return math.nan
    check_size(len(recording.graph.nodes), MAX_NODES)
    return recording.kind(recording, recording.graph.apply(op, *map(recording.node, args)), boolean)


def is_number(element: Any, value: float) -> bool:
    return not isinstance(element, Symbol) and element == value


def is_boolean(element: Any) -> bool:
    return element.boolean if isinstance(element, Symbol) else isinstance(element, bool)


def as_float(x: Any) -> Any:
    return type(x)(x.recording, x.node) if isinstance(x, Symbol) else float(x)


def total(elements: Array) -> Any:
    terms: list[Any] = [x for x in elements if isinstance(x, Symbol)]
    constant = sum(x for x in elements if not isinstance(x, Symbol))
    if constant or not terms:
        terms.append(constant)
    return apply("sum", *terms) if len(terms) > 1 else as_float(terms[0])


def where(condition: Any, a: Any, b: Any) -> Any:
    if not isinstance(condition, Symbol):
        return a if condition else b
    return apply("where", condition, a, b, boolean=is_boolean(a) and is_boolean(b))


def lookup(table: Table, x: Any) -> Any:
    if not isinstance(x, Symbol):
        return float(table(x))
    recording = x.recording
    name = recording.tables.setdefault(table, f"{recording.prefix}table{len(recording.tables)}")
    return apply("lookup", Symbol(recording, recording.graph.table(name)), x)


def _add(a: Any, b: Any) -> Any:
    if is_boolean(a) and is_boolean(b):
        symbols = [x for x in (a, b) if isinstance(x, Symbol)]
        if any(x.recording.graph.nodes[x.node].uses_state for x in symbols):
            raise Untraceable(
                "NumPy's sum of two conditions is their 'or'; write a | b or 1.0*a + b"
            )
    if is_number(a, 0) or is_number(b, 0):
        return as_float(b if is_number(a, 0) else a)
    return apply("sum", a, b)


def _multiply(a: Any, b: Any) -> Any:
    boolean = is_boolean(a) and is_boolean(b)
    for factor, other in ((a, b), (b, a)):
        if not isinstance(factor, Symbol) and factor in (0, 1):
            return factor if factor == 0 else other if boolean else as_float(other)
    return apply("mul", a, b, boolean=boolean)


def _extreme(op: str, neutral: float, a: Any, b: Any) -> Any:
    if is_number(a, neutral) or is_number(b, neutral):
        return b if is_number(a, neutral) else a
    return apply(op, a, b, boolean=is_boolean(a) and is_boolean(b))


def _compare(op: str, a: Any, b: Any) -> Any:
    if any(not isinstance(x, Symbol) and not math.isfinite(x) for x in (a, b)):
        a, b = (0.0 if isinstance(x, Symbol) else x for x in (a, b))
        return getattr(float(a), f"__{op}__")(b)
    return apply(op, a, b, boolean=True)


def _truth(x: Any) -> Any:
    return x if is_boolean(x) else x != 0


def _not(x: Symbol) -> Symbol:
    return type(x)(x.recording, operators.negation(x.recording.graph, x.node), True)


def _heaviside(x: Any, at_zero: Any) -> Any:
    if is_number(at_zero, 0.5):
        return apply("heaviside", x)
    if is_number(at_zero, 0) or is_number(at_zero, 1):
        return as_float(x >= 0 if at_zero else x > 0)
    return where(x == 0, at_zero, as_float(x > 0))


_SAME_NAME = "exp expm1 log log10 log1p sqrt sin cos tan sinh cosh tanh erf erfc sign floor ceil"
_RENAMED = {
    **{"arcsin": "asin", "arccos": "acos", "arctan": "atan", "gamma": "Gamma"},
    **{"absolute": "abs", "fabs": "abs", "negative": "neg", "remainder": "mod"},
    **{"power": "pow", "float_power": "pow"},
}
# By the name of the ufunc, in NumPy or scipy.special
ELEMENTWISE: dict[str, Callable[..., Any]] = {
    **{name: partial(apply, name) for name in _SAME_NAME.split()},
    **{name: partial(apply, op) for name, op in _RENAMED.items()},
    **dict.fromkeys(("minimum", "fmin"), partial(_extreme, "min", math.inf)),
    **dict.fromkeys(("maximum", "fmax"), partial(_extreme, "max", -math.inf)),
    **dict.fromkeys(("positive", "conjugate"), as_float),
    **dict.fromkeys(("logical_not", "invert"), _not),
    **dict.fromkeys(("logical_and", "bitwise_and"), lambda a, b: _multiply(_truth(a), _truth(b))),
    **dict.fromkeys(
        ("logical_or", "bitwise_or"), lambda a, b: apply("max", _truth(a), _truth(b), boolean=True)
    ),
    "add": _add,
    "subtract": lambda a, b: _add(a, -b),
    "multiply": _multiply,
    "divide": lambda a, b: math.nan if is_number(b, 0) else apply("div", a, b),
    "floor_divide": lambda a, b: apply("floor", a / b) if not is_number(b, 0) else math.nan,
    "less": partial(_compare, "lt"),
    "less_equal": partial(_compare, "le"),
    "greater": lambda a, b: _compare("lt", b, a),
    "greater_equal": lambda a, b: _compare("le", b, a),
    "equal": partial(_compare, "eq"),
    "not_equal": partial(_compare, "ne"),
    "heaviside": _heaviside,
    "square": lambda x: x**2,
    "reciprocal": lambda x: 1 / x,
    "exp2": lambda x: 2**x,
    "log2": lambda x: apply("log", x) / math.log(2),
    "hypot": lambda a, b: apply("sqrt", a * a + b * b),
    "expit": lambda x: 1 / (1 + apply("exp", apply("min", -x, _LARGEST_EXPONENT))),
}
