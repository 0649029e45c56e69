"""Equation text to graph nodes. The grammar below is all that text can do; nothing is evaluated.

expression = conjunction {"or" conjunction}
conjunction = {"not"} comparison {"and" {"not"} comparison}
comparison = sum {("<" | "<=" | ">" | ">=" | "==" | "!=") sum}
sum        = product {("+" | "-") product}
product    = signed {("*" | "/" | "%") signed}
signed     = {"+" | "-"} atom [("**" | "^") signed]
atom       = number | name | name "(" expression {"," expression} ")" | "(" expression ")"

Python's own parser would refuse `lambda` as a name and give `^` the wrong precedence.
"""

import re
from collections.abc import Callable, Container, Mapping
from functools import reduce
from typing import NamedTuple

from .._support.names import listing, suggestion
from . import operators
from .functions import ALIASES, CALLED_BY_NAME, NEVER_HIDDEN
from .graph import ExpressionError, Graph

MAX_LENGTH = 100_000
MAX_NESTING = 50

# Names are folded to plain digits, which would make x² the name x2.
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>[^\W\d{_SUPERSCRIPTS}](?:[^\W{_SUPERSCRIPTS}]|[\u0300-\u036f])*)"
    r"|(?P<symbol>\*\*|[<>=!]=|[-+*/%^(),<>])"
    r"|(?P<other>\S)"
)
_COMPARISONS = {"<": "lt", "<=": "le", ">": "lt", ">=": "le", "==": "eq", "!=": "ne"}
_PRODUCTS = {"*": "mul", "/": "div", "%": "mod"}
_HINTS = {
    "=": "write only the right-hand side, and == to compare",
    "&": "write 'and', or a chain such as 1 < t < 2",
    "|": "write 'or'",
    "\u2212": "that is a typographic minus; write -",
    "\u2013": "that is a dash; write -",
    "·": "write * to multiply",
    "×": "write * to multiply",
    ".": "write functions without a module, as in exp(x)",
    **dict.fromkeys(_SUPERSCRIPTS, "write a power as in x**2"),
}


class _Token(NamedTuple):
    kind: str
    text: str
    column: int


class Scope(NamedTuple):
    resolve: Callable[[str], int]  # the node of a name; it raises if there is none
    kind: Callable[[str], str | None]  # "state", "parameter", "definition", "table" or None
    totals: Mapping[str, int] = {}  # for each state with groups, the node of their sum


def parse(text: str, graph: Graph, scope: Scope) -> int:
    """Add `text` to `graph` and return its node."""
    return _Parser(_tokens(text), graph, scope).whole()


def called(name: str, args: list[int], graph: Graph, scope: Scope) -> int:
    """A state at an earlier time, or a table's value."""
    if len(args) != 1:
        raise ExpressionError(f"the {scope.kind(name)} {name} takes 1 argument, not {len(args)}")
    if scope.kind(name) == "table":
        return graph.apply("lookup", scope.resolve(name), args[0])
    return operators.delayed(graph, scope.resolve(name), args[0])


def formula_at(text: str, graph: Graph, index: int) -> int:
    """Add a formula from the table of functions, for the function at the node `index`."""
    names = {"w": index, "pi": graph.pi(), **dict(zip("xy", graph.nodes[index].args, strict=False))}
    return parse(text, graph, Scope(names.__getitem__, lambda name: None))


def names_in(text: str) -> list[str]:
    """The variables that `text` mentions."""
    tokens = _tokens(text)
    return [
        token.text
        for position, token in enumerate(tokens)
        if token.kind == "name" and tokens[position + 1].text != "("
    ]


def for_group(text: str, bases: Container[str], label: str) -> str:
    """With the label added to each of the names `bases`, except in sum(name)."""
    tokens = _tokens(text)
    words = ["", "", *(token.text for token in tokens)]
    for position, token in reversed(list(enumerate(tokens))):
        if token.text in bases and words[position : position + 2] != ["sum", "("]:
            end = token.column - 1 + len(token.text)
            text = f"{text[:end]}_{label}{text[end:]}"
    return text


def _tokens(text: str) -> list[_Token]:
    if len(text) > MAX_LENGTH:
        raise ExpressionError(f"it has {len(text)} characters, and the limit is {MAX_LENGTH}")
    tokens = [
        _Token(match.lastgroup or "", match.group(), match.start() + 1)
        for match in _TOKEN.finditer(text)
    ]
    for token in tokens:
        if token.kind == "other":
            hint = f": {_HINTS[token.text]}" if token.text in _HINTS else ""
            raise ExpressionError(f"{token.text!r} at column {token.column} is not allowed{hint}")
    if not tokens:
        raise ExpressionError("it is empty")
    return [*tokens, _Token("end", "", len(text) + 1)]


class _Parser:
    def __init__(self, tokens: list[_Token], graph: Graph, scope: Scope) -> None:
        self._pending = tokens[::-1]
        self._graph = graph
        self._scope = scope
        self._nesting = -1

    def whole(self) -> int:
        node = self._expression()
        self._close("", "an operator")
        return node

    def _take(self, *texts: str) -> str | None:
        return self._pending.pop().text if self._pending[-1].text in texts else None

    def _unexpected(self, expected: str, hint: str = "") -> ExpressionError:
        token = self._pending[-1]
        found = "the end" if token.kind == "end" else repr(token.text[:40])
        return ExpressionError(f"expected {expected} at column {token.column}, not {found}{hint}")

    def _close(self, text: str, expected: str) -> None:
        token = self._pending[-1]
        if self._take(text) is not None:
            return
        if token.text == "if":
            raise self._unexpected(expected, "; write conditions as where(1 < t < 2, a, b)")
        juxtaposed = token.kind in ("name", "number") or token.text == "("
        raise self._unexpected(expected, "; write * to multiply" if juxtaposed else "")

    def _expression(self) -> int:
        return self._joined("or", "max", lambda: self._joined("and", "mul", self._negation))

    def _joined(self, word: str, op: str, operand: Callable[[], int]) -> int:
        nodes = [operand()]
        while self._take(word):
            nodes.append(operand())
        if len(nodes) == 1:
            return nodes[0]
        return self._chain(op, [operators.truth(self._graph, node) for node in nodes])

    def _negation(self) -> int:
        count = 0
        while self._pending[-1].text == "not" and not self._scope.kind("not"):
            count += bool(self._take("not"))
        node = self._comparison()
        for _ in range(count and 2 - count % 2):
            node = operators.negation(self._graph, node)
        return node

    def _comparison(self) -> int:
        left = self._sum()
        links = []
        while symbol := self._take(*_COMPARISONS):
            right = self._sum()
            sides = (right, left) if symbol[0] == ">" else (left, right)
            links.append(self._graph.apply(_COMPARISONS[symbol], *sides))
            left = right
        return self._chain("mul", links) if links else left

    def _sum(self) -> int:
        terms = [self._product()]
        while symbol := self._take("+", "-"):
            term = self._product()
            terms.append(self._graph.apply("neg", term) if symbol == "-" else term)
        return self._graph.apply("sum", *terms) if len(terms) > 1 else terms[0]

    def _product(self) -> int:
        node = self._signed()
        while symbol := self._take(*_PRODUCTS):
            node = self._graph.apply(_PRODUCTS[symbol], node, self._signed())
        return node

    def _signed(self) -> int:
        self._nesting += 1
        if self._nesting > MAX_NESTING:
            raise ExpressionError(f"brackets and powers are nested more than {MAX_NESTING} deep")
        negative = False
        while symbol := self._take("+", "-"):
            negative ^= symbol == "-"
        node = self._atom()
        if self._take("**", "^"):
            node = self._graph.apply("pow", node, self._signed())
        self._nesting -= 1
        return self._graph.apply("neg", node) if negative else node

    def _atom(self) -> int:
        if self._take("("):
            node = self._expression()
            self._close(")", "')'")
            return node
        if self._pending[-1].kind == "number":
            return self._graph.number(float(self._pending.pop().text))
        if self._pending[-1].kind != "name":
            raise self._unexpected("a number, a name or '('")
        name = self._pending.pop().text
        if self._take("("):
            return self._call(name)
        if self._scope.kind(name) == "table":
            raise ExpressionError(f"{name!r} is a table; say where to read it, as in {name}(t)")
        return self._scope.resolve(name)

    def _call(self, name: str) -> int:
        kind = None if name in NEVER_HIDDEN else self._scope.kind(name)
        op = ALIASES.get(name, name)
        if kind in ("parameter", "definition"):
            raise ExpressionError(
                f"{name[:40]!r} is not a function, but a {kind} of the model. It is written "
                "without brackets, and * multiplies."
            )
        if not kind and name == "sum" and self._scope.totals:
            return self._total()
        if not kind and op != "D" and op not in CALLED_BY_NAME:
            hint = suggestion(name, [*CALLED_BY_NAME, "D"])
            raise ExpressionError(
                f"{name[:40]!r} is not a function. {hint} A variable is written without "
                "brackets, and * multiplies."
            )
        args = [self._expression()]
        while self._take(","):
            args.append(self._expression())
        self._close(")", "',' or ')'")
        if kind:
            return called(name, args, self._graph, self._scope)
        if op == "D":
            return operators.derivative(self._graph, *args)
        if op in ("min", "max"):
            if len(args) < 2:
                raise ExpressionError(f"{name} takes two or more arguments, not 1")
            return self._chain(op, args)
        return self._graph.apply(op, *args)

    def _total(self) -> int:
        name = self._pending.pop().text
        if name not in self._scope.totals or not self._take(")"):
            raise ExpressionError(
                f"sum takes one state with groups ({listing(self._scope.totals)}); write a total "
                "of several as sum(a) + sum(b)"
            )
        return self._scope.totals[name]

    def _chain(self, op: str, nodes: list[int]) -> int:
        return reduce(lambda a, b: self._graph.apply(op, a, b), nodes)
