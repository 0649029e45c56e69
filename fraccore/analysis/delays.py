"""Two models without delays that stand in for one with them.

At rest y(t - lag) is y. What must hold at all times must hold whatever the delayed values are.
"""

from collections.abc import Sequence

import numpy as np

from .._support.arrays import Array
from ..equations.graph import Graph
from ..equations.model import Model, compiled
from ..equations.printer import to_text
from .flows import Flows
from .search import conserved_weights


def drop_lags(graph: Graph, nodes: Sequence[int]) -> list[int]:
    return graph.substitute(
        nodes, {i: graph.nodes[i].args[0] for i in graph.having("delayed", nodes)}
    )


def at_rest(model: Model) -> Model:
    """The model with y in the place of each y(t - lag)."""
    equations = compiled(model)
    if not equations.has_delays:
        return model
    graph = equations.graph.copy()
    return _rewritten(model, graph, drop_lags(graph, equations.outputs), [])


def with_free_past(model: Model) -> Model:
    """The model with a further, constant state in the place of each y(t - lag)."""
    equations = compiled(model)
    if not equations.has_delays:
        return model
    graph = equations.graph.copy()
    longest = max(
        map(len, (*model.states, *model.params, *model.tables, *equations.definition_texts))
    )
    names = {i: f"{'_' * longest}{i}" for i in graph.having("delayed", equations.outputs)}
    outputs = graph.substitute(equations.outputs, {i: graph.state(names[i]) for i in names})
    return _rewritten(model, graph, outputs, list(names.values()))


def check_totals(model: Model) -> None:
    """Refuse y0 where a total is constant at rest only: the rest of it is under way in a delay."""
    if not compiled(model).has_delays:
        return
    free = with_free_past(model)
    kept = len(conserved_weights(Flows(free))) - len(free.states) + len(model.states)
    if kept < len(conserved_weights(Flows(at_rest(model)))):
        raise ValueError(
            "with these delays, which equilibrium y0 leads to depends on the lags and the history"
        )


def check_next_generation(model: Model, infected: Array, unique: bool) -> None:
    """Refuse delays on which R0 depends. `unique` is said of the disease-free state."""
    equations, n = compiled(model), len(model.states)
    if not equations.has_delays:
        return
    graph, flows = equations.graph, Flows(with_free_past(model))
    owners = [
        model.states.index(graph.nodes[graph.nodes[i].args[0]].name)
        for i in graph.having("delayed", equations.outputs)
    ]
    delayed = flows.depends[:, n:].any(axis=1)
    # A loss that a delayed infected state drives; a saturation by one vanishes to first order.
    driven = flows.depends[:, n:][:, infected[owners]].any(axis=1)
    driven &= ~flows.needs[:, :n][:, infected].any(axis=1)
    for i in np.flatnonzero(infected & (flows.matrix[:n, driven] < 0).any(axis=1)):
        raise ValueError(
            f"the infected state {model.states[i]} has a delayed loss, so R0 depends on how the "
            "lag acts. If that state infects nobody, leave it out of infected (--infected)."
        )
    healthy = ~flows.needs[:, np.append(infected, infected[owners])].any(axis=1)
    if not unique and flows.matrix[:, delayed & healthy].any():
        raise ValueError(
            "the uninfected move with a delay and have many states of rest, so R0 depends on the "
            "lags and the history"
        )


def _rewritten(model: Model, graph: Graph, outputs: list[int], added: list[str]) -> Model:
    texts = {state: to_text(graph, node) for state, node in zip(model.states, outputs, strict=True)}
    return Model(
        texts | dict.fromkeys(added, "0"),
        model.params,
        definitions=compiled(model).definition_texts,
        infected=model.infected,
        groups=model.groups,
        tables=model.tables,
        order=compiled(model).order,
    )
