"""Which states are infected, and which terms are new infections, read off the equations."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.sparse.csgraph import shortest_path

from .._support.arrays import Array
from ..equations.graph import Graph
from ..equations.model import compiled
from .flows import Flows, Term, product_node


def infected_mask(flows: Flows, given: Any = None) -> Array:
    """The infected states: as given, else as the model says, else inferred. It may be empty."""
    model = flows.model
    names = model.infected if given is None else compiled(model).infected_states(given)
    return np.isin(model.states, names) if names else _inferred(flows)


def _inferred(flows: Flows) -> Array:
    """The states on a way from being infected to infecting others.

    An infection is a term that moves individuals out of one state into others, and needs a
    further state, the infectious one.
    """
    n = len(flows.model.states)
    susceptible, entered, infectious = np.zeros((3, n), bool)
    leads = np.zeros((n, n), bool)
    for column, needs in zip(flows.matrix.T, flows.needs, strict=True):
        sources, targets = needs & (column < 0), column > 0
        others = needs & ~sources
        if not others.any() or not sources.any():
            leads |= np.outer(needs, targets)
        elif _is_transfer(column):
            susceptible |= sources
            entered |= targets
            infectious |= others
    leads[:, susceptible & ~entered] = False
    reaches = np.isfinite(shortest_path(leads, unweighted=True))
    infected = reaches[entered].any(axis=0) & reaches[:, infectious].any(axis=1)
    return infected if infected[infectious].all() else np.zeros(n, bool)


def _is_transfer(column: Array) -> bool:
    """Whether what is lost arrives, in parts or whole. A count of cases may get it as well."""
    gains, loss = column[column > 0], -column[column < 0].sum()
    return bool(np.isclose([*gains, gains.sum(), gains.sum() / 2], loss, rtol=1e-9, atol=0).any())


def susceptible_mask(flows: Flows, infected: Array) -> Array:
    """The uninfected states that lose individuals through the infected ones."""
    contacts = flows.needs[:, infected].any(axis=1) | (flows.matrix[infected] > 0).any(axis=0)
    return ~infected & (flows.matrix[:, contacts] < 0).any(axis=1)


def new_infection_terms(flows: Flows, infected: Array) -> dict[int, list[Term]]:
    """For each infected state, the gains that are no transfer from another infected state.

    Those are gains that involve the uninfected, by name or as a remainder such as N - I, and
    gains of a state from itself.
    """

    def is_new(i: int, term: Term) -> bool:
        column = flows.columns[term.monomial]
        depends = flows.depends[column]
        if flows.coefficient(term) < 0 or not depends[infected].any():
            return False
        drained = flows.needs[column] & (flows.matrix[:, column] < 0)
        drained[i] = False
        if drained[infected].any() and not drained[~infected].any():
            return False
        remainder = any(
            flows.nodes[node].op == "sum" and power > 0 for node, power in term.monomial
        )
        return bool(depends[~infected].any() or depends[i] or remainder)

    return {
        i: [term for term in flows.terms[i] if is_new(i, term)]
        for i in np.flatnonzero(infected).tolist()
    }


def other_terms(flows: Flows, new: dict[int, list[Term]]) -> list[list[Term]]:
    """The rest of each infected state's equation, with losses counted as positive."""
    return [
        [term._replace(sign=-term.sign) for term in flows.terms[i] if term not in terms]
        for i, terms in new.items()
    ]


def sum_node(graph: Graph, terms: list[Term]) -> int:
    nodes = []
    for term in terms:
        node = product_node(graph, term.constants + term.monomial)
        nodes.append(node if term.sign > 0 else graph.apply("neg", node))
    if len(nodes) > 1:
        return graph.apply("sum", *nodes)
    return nodes[0] if nodes else graph.number(0.0)
