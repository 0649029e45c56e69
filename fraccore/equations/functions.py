"""The table of functions: what an expression may apply, beyond sums, products and quotients.

A row's value, partial derivatives, enclosure and series run natively, under the same name, in
_core/rhs/functions.pyx. A name that is missing from either raises a KeyError.
"""

from typing import NamedTuple


class Function(NamedTuple):
    arity: int
    sympy: str  # empty if SymPy has no such function
    # The derivative of a smooth function of one argument, in that argument x and the value w.
    # Without it, and pow aside, there is no power series.
    derivative: str = ""
    # Changes sign at each jump or kink, in the arguments x and y and the value w
    switch: str = ""
    smooth: bool = True  # it has neither a jump nor a kink


PARITY = "w - 2*floor(w/2) - 0.5"  # changes sign whenever the whole number w does
FUNCTIONS = {
    "exp": Function(1, "exp", "w"),
    "log": Function(1, "log", "1/x"),
    "sqrt": Function(1, "sqrt", "0.5/w"),
    "sin": Function(1, "sin", "cos(x)"),
    "cos": Function(1, "cos", "-sin(x)"),
    "tan": Function(1, "tan", "1 + w*w"),
    "tanh": Function(1, "tanh", "1 - w*w"),
    "erf": Function(1, "erf", "2/sqrt(pi)*exp(-(x*x))"),
    "erfc": Function(1, "erfc", "-2/sqrt(pi)*exp(-(x*x))"),
    "sinh": Function(1, "sinh", "cosh(x)"),
    "cosh": Function(1, "cosh", "sinh(x)"),
    "asin": Function(1, "asin", "1/sqrt(1 - x*x)"),
    "acos": Function(1, "acos", "-1/sqrt(1 - x*x)"),
    "atan": Function(1, "atan", "1/(1 + x*x)"),
    "log10": Function(1, "", "1/(log(10)*x)"),
    "log1p": Function(1, "", "1/(1 + x)"),
    "expm1": Function(1, "", "exp(x)"),
    "Gamma": Function(1, "gamma"),
    "sign": Function(1, "sign", switch="x", smooth=False),
    "heaviside": Function(1, "Heaviside", switch="x", smooth=False),
    "floor": Function(1, "floor", switch=PARITY, smooth=False),
    "ceil": Function(1, "ceiling", switch=PARITY, smooth=False),
    "mod": Function(2, "Mod", switch="floor(x/y) - 2*floor(floor(x/y)/2) - 0.5", smooth=False),
    "blend": Function(3, "", smooth=False),  # the solver's own, for a state that slides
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
# These take a state or a table, and then an expression. "cell" numbers a table's intervals.
OPERATORS = ("delayed", "derivative", "lookup", "cell")
CALLED_BY_NAME = tuple(name for name in FUNCTIONS if name not in ("pow", "blend", *COMPARISONS))
ALIASES = {"ln": "log", "gamma": "Gamma"}
# A model's own name hides a function, except these, which models of release 0.1 could still call.
NEVER_HIDDEN = (
    "exp",
    "log",
    "sqrt",
    "sin",
    "cos",
    "tan",
    "tanh",
    "erf",
    "abs",
    "min",
    "max",
    "where",
)
