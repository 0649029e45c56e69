"""Rewrites comparisons of the states, so that the solver can hold them fixed or slide on them.

_core/adaptive/thresholds.pyx says how it does that.
"""

from collections.abc import Sequence
from typing import NamedTuple

from .graph import Graph

# Beyond these, comparisons are evaluated as they stand: they are crossed, but nothing can slide.
MAX_THRESHOLDS, MAX_STATES = 200, 400
_MAX_NEW_NODES = 100_000

_MODE = ("side", "sliding", "live", "level", "gain")  # as in thresholds.pxd
_SIDES = {"lt": (0.0, 1.0), "le": (0.0, 1.0), "heaviside": (0.0, 1.0), "sign": (-1.0, 1.0)}


class Threshold(NamedTuple):
    function: int  # g
    values: dict[int, tuple[float, ...]]  # of each node that switches on it, for g < 0 and g > 0


class Sliding(NamedTuple):
    outputs: list[int]  # the equations, and then one for each share
    states: list[str]
    params: list[str]
    functions: list[int]  # each g, and then for each what is positive where its mode is wrong


def find_thresholds(graph: Graph, outputs: Sequence[int]) -> list[Threshold]:
    """Outermost first. I > 100 and 2*I - 200 <= 0 share one."""
    found: dict[object, tuple[Threshold, bool]] = {}
    for index in reversed(graph.reachable(outputs)):
        node = graph.nodes[index]
        if node.op not in _SIDES or not node.uses_state:
            continue
        g = graph.difference(*node.args[::-1]) if len(node.args) == 2 else node.args[0]
        terms = {term: factor for term, factor in graph.terms(g).items() if factor}
        if varying := terms.keys() - {None}:
            lead = terms[min(varying)]  # type: ignore[type-var]
            key = frozenset((term, f"{factor / lead:.14g}") for term, factor in terms.items())
            threshold, rising = found.setdefault(key, (Threshold(g, {}), lead > 0))
            threshold.values[index] = _SIDES[node.op][:: 1 if rising == (lead > 0) else -1]
    return [threshold for threshold, _ in found.values()]


def with_sliding(graph: Graph, outputs: Sequence[int]) -> Sliding | None:
    """None if there is no threshold, or there are too many."""
    thresholds, limit = find_thresholds(graph, outputs), len(graph.nodes) + _MAX_NEW_NODES
    if not 0 < len(thresholds) <= MAX_THRESHOLDS or len(outputs) > MAX_STATES:
        return None
    apply, one = graph.apply, graph.number(1.0)
    states, params, constraints, wrong = [], [], [], []
    for k, (g, values) in enumerate(thresholds):
        states.append(f"share {k}")
        params += [f"{name} {k}" for name in _MODE]
        share = graph.state(states[-1])
        side, sliding, live, level, gain = map(graph.parameter, params[-len(_MODE) :])
        held = {
            index: [apply("where", live, index, graph.number(value)) for value in sides]
            for index, sides in values.items()
        }
        outputs = _blended(graph, outputs, held, apply("where", sliding, share, side))
        if len(graph.nodes) > limit:
            return None
        height = graph.difference(g, level)
        residual = apply("mul", gain, height)
        constraints.append(apply("where", sliding, apply("sum", share, residual), side))
        outside = apply("max", graph.difference(share, one), apply("neg", share))
        crossed = apply("where", side, apply("neg", height), height)
        wrong.append(
            apply("where", live, graph.number(-1.0), apply("where", sliding, outside, crossed))
        )
    functions = [threshold.function for threshold in thresholds] + wrong
    return Sliding([*outputs, *constraints], states, params, functions)


def _blended(
    graph: Graph, outputs: Sequence[int], sides: dict[int, list[int]], share: int
) -> list[int]:
    """share f(above) + (1 - share) f(below). The blend moves in as far as f is linear in it."""
    blends = {index: graph.apply("blend", share, *pair[::-1]) for index, pair in sides.items()}
    for index in graph.reachable(outputs):
        op, args = graph.nodes[index][:2]
        switching = [arg in sides for arg in args]
        if index in sides or not any(switching):
            continue
        sides[index] = [
            graph.apply(op, *(sides[arg][side] if arg in sides else arg for arg in args))
            for side in (0, 1)
        ]
        if _is_linear(op, switching):
            blends[index] = graph.apply(op, *(blends.get(arg, arg) for arg in args))
        else:
            blends[index] = graph.apply("blend", share, *sides[index][::-1])
    return [blends.get(output, output) for output in outputs]


def _is_linear(op: str, switching: list[bool]) -> bool:
    if op in ("where", "blend"):
        return not switching[0]
    return (
        op in ("sum", "neg")
        or (op == "mul" and not all(switching))
        or (op == "div" and not switching[1])
    )
