"""Interval arithmetic on the equations, for non-negative states and times."""

import math
from collections.abc import Mapping

import numpy as np

from .._core.rhs.functions import enclose
from ..equations.functions import COMPARISONS, OPERATORS
from ..equations.model import Model, compiled

Range = tuple[float, float]
_ANY: Range = (-math.inf, math.inf)


def constant_values(model: Model) -> dict[int, float]:
    """The value of each node that depends on neither the states nor the time."""
    equations = compiled(model)
    nodes = equations.graph.nodes
    fixed = [i for i, node in enumerate(nodes) if not (node.uses_state or node.uses_time)]
    fixed = [i for i in fixed if nodes[i].op != "table"]
    known = {i: value for i in fixed if (value := nodes[i].value) is not None}
    if computed := [i for i in fixed if i not in known]:  # a contact matrix needs no tape
        values = equations.lower(equations.graph, computed)(0, np.zeros((len(model.states), 1)))
        known.update(zip(computed, values[:, 0].tolist(), strict=True))
    return {i: known[i] for i in fixed}


def node_ranges(model: Model, constants: Mapping[int, float], zero: str = "") -> list[Range]:
    """Bounds on every node where it is defined, with the state called `zero` held at 0."""
    ranges: list[Range] = []
    with np.errstate(all="ignore"):
        for index, node in enumerate(compiled(model).graph.nodes):
            if index in constants:
                low = high = constants[index]
            elif node.op == "table":
                values = model.tables[node.name].values
                low, high = values.min(), values.max()
            elif node.op in OPERATORS:  # the others stand only in definitions that nothing uses
                low, high = ranges[node.args[0]] if node.op == "lookup" else _ANY
            elif node.name:
                low, high = 0, (0 if node.name == zero else math.inf)
            else:
                low, high = _apply(node.op, [ranges[arg] for arg in node.args])
            ranges.append((float(low), float(high)) if low <= high else _ANY)
    return ranges


def product(a: Range, b: Range) -> Range:
    corners = [x * y if x and y else 0 for x in a for y in b]
    return min(corners), max(corners)


def raised(base: Range, exponent: float) -> Range:
    if base[0] < 0:
        return (0, math.inf) if exponent % 2 == 0 else _ANY
    with np.errstate(all="ignore"):
        low, high = sorted(np.power(np.abs(base, dtype=float), exponent).tolist())
    return low, high


def _apply(op: str, args: list[Range]) -> Range:
    (low, high), last = args[0], args[-1]
    if op in ("sum", "min", "max"):
        lows, highs = zip(*args, strict=True)
        combine = {"sum": np.sum, "min": np.min, "max": np.max}[op]
        return combine(lows), combine(highs)  # type: ignore[operator]
    if op == "neg":
        return -high, -low
    if op in ("mul", "div"):
        return product(args[0], last if op == "mul" else raised(last, -1))
    if op == "pow" and last[0] != last[1]:
        return (0, math.inf) if low >= 0 else _ANY
    if op in ("pow", "sqrt"):
        return raised(args[0], last[0] if op == "pow" else 0.5)
    if op == "log":  # where it is defined
        return enclose(op, (max(low, 0), high))
    if op == "where":
        return min(args[1][0], last[0]), max(args[1][1], last[1])
    if op in COMPARISONS:
        return 0, 1
    return enclose(op, *args)
