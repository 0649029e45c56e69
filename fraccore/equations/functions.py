"""The table of functions: what an expression may apply, beyond sums, products and quotients.

A row's value, partial derivatives, enclosure and series run natively, under the same name, in
_core/rhs/functions.pyx. A name that is missing from either raises a KeyError.
"""

from typing import NamedTuple


class Function(NamedTuple):
    arity: int
    sympy: str
    # The derivative of a smooth function of one argument, in that argument x and the value w
    derivative: str = ""
    # Zero at the jump or kink, in the arguments x and y
    switch: str = ""
    smooth: bool = True  # it has a power series, and neither a jump nor a kink


FUNCTIONS = {
    "exp": Function(1, "exp", "w"),
    "log": Function(1, "log", "1/x"),
    "sqrt": Function(1, "sqrt", "0.5/w"),
    "sin": Function(1, "sin", "cos(x)"),
    "cos": Function(1, "cos", "-sin(x)"),
    "tan": Function(1, "tan", "1 + w*w"),
    "tanh": Function(1, "tanh", "1 - w*w"),
    "erf": Function(1, "erf", "2/sqrt(pi)*exp(-(x*x))"),
    "abs": Function(1, "Abs", switch="x", smooth=False),
    "min": Function(2, "Min", switch="x - y", smooth=False),
    "max": Function(2, "Max", switch="x - y", smooth=False),
    "where": Function(3, "Piecewise", smooth=False),
    "pow": Function(2, "Pow"),
    "lt": Function(2, "Lt", switch="x - y", smooth=False),
    "le": Function(2, "Le", switch="x - y", smooth=False),
    "eq": Function(2, "Eq", switch="x - y", smooth=False),
    "ne": Function(2, "Ne", switch="x - y", smooth=False),
}
ARITHMETIC = ("sum", "neg", "mul", "div")
COMPARISONS = ("lt", "le", "eq", "ne")
# The others are written with an operator.
CALLED_BY_NAME = tuple(name for name in FUNCTIONS if name not in ("pow", *COMPARISONS))
