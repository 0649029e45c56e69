"""A traced graph as equations and definitions, in text that is linear in its size."""

from collections import Counter
from collections.abc import Sequence

from ..graph import Graph
from ..printer import to_text

# A definition is cut off at these, well within the parser's limits.
_MOST_NESTING = 20
_MOST_OPERANDS = 500


def write_out(
    graph: Graph, outputs: Sequence[int], prefix: str
) -> tuple[list[str], dict[str, str]]:
    """The outputs' texts, and a definition for all that is used twice. This spoils the graph."""
    nodes, needed = graph.nodes, graph.reachable(outputs)
    uses = Counter([*outputs, *(arg for index in needed for arg in nodes[index].args)])
    sums = _joined_sums(graph, needed, uses)
    definitions: dict[str, str] = {}

    def place(index: int, args: Sequence[int], shared: bool) -> None:
        """Depth and size now count only what is written in place."""
        depth = 1 + max([nodes[arg].depth for arg in args])
        size = sum([nodes[arg].size for arg in args])
        node = nodes[index] = nodes[index]._replace(args=tuple(args), depth=depth, size=size)
        if shared or depth >= _MOST_NESTING or size >= _MOST_OPERANDS:
            name = f"{prefix}{len(definitions)}"
            definitions[name] = to_text(graph, index)
            nodes[index] = node._replace(op="definition", name=name, args=(), depth=0, size=1)

    for index in needed:
        node = nodes[index]
        args = sums.get(index, ()) if node.op == "sum" else node.args
        while len(args) > 2 and sum([nodes[arg].size for arg in args]) > 2 * _MOST_OPERANDS:
            parts = _parts(graph, args)
            args = range(len(nodes), len(nodes) + len(parts))
            nodes += [node] * len(parts)
            for part, terms in zip(args, parts, strict=True):
                place(part, terms, True)
        if args:
            is_short = node.op == "neg" and not nodes[args[0]].args
            place(index, args, uses[index] > 1 and not is_short)
    return [to_text(graph, output) for output in outputs], definitions


def _joined_sums(graph: Graph, needed: list[int], uses: Counter[int]) -> dict[int, Sequence[int]]:
    """The terms of each sum. One that only continues in another is left out."""
    sums: dict[int, list[int]] = {}
    for index in needed:
        if graph.nodes[index].op == "sum":
            terms = list(graph.nodes[index].args)
            inner = [term for term in terms[:2] if term in sums and uses[term] == 1]
            if inner:
                longest = max(inner, key=lambda term: len(sums[term]))
                terms.remove(longest)
                sums[longest] += terms
                terms = sums.pop(longest)
            sums[index] = terms
    return dict(sums)


def _parts(graph: Graph, terms: Sequence[int]) -> list[list[int]]:
    parts, size = [list[int]()], 0
    for term in terms:
        if size >= _MOST_OPERANDS:
            parts.append([])
            size = 0
        parts[-1].append(term)
        size += graph.nodes[term].size
    return parts
