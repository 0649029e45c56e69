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
    for column, needs in zip(flows.matrix.T, flows.drivers, strict=True):
        sources, targets = needs & (column < 0), column > 0
        others = needs & ~sources
        if not others.any() or not sources.any():
            leads[needs] |= targets
        elif _is_transfer(column):
            susceptible |= sources
            entered |= targets
            infectious |= others
    leads[:, susceptible & ~entered] = False
    reaches = np.isfinite(shortest_path(leads, unweighted=True))
    infected = reaches[entered].any(axis=0) & reaches[:, infectious].any(axis=1)
    return infected if infected.any() and infected[infectious].all() else _inferred_loosely(flows)


def _inferred_loosely(flows: Flows) -> Array:
    """As `_inferred`, for contacts that are no plain transfer.

    The susceptibles may be a remainder, as in z (1 - x). A contact may cost both sides, as by
    crowding or as a virus is used up; the susceptible side is then the one that renews itself.
    """
    n = len(flows.model.states)
    susceptible, entered = np.zeros((2, n), bool)
    leads, contacts = np.zeros((n, n), bool), []
    gains = flows.matrix > 0
    renewed = (gains & ((flows.needs.T & (flows.needs.sum(1) == 1)) | ~flows.needs.any(1))).any(1)
    for k, (column, needs) in enumerate(zip(flows.matrix.T, flows.drivers, strict=True)):
        sources, targets = needs & (column < 0), gains[:, k] & ~flows.needs[k]
        if sources.sum() > 1:
            sources &= renewed
            is_contact = sources.sum() == 1
        elif sources.any():
            is_contact = needs.sum() > 1 and _is_transfer(column)
        elif any(
            _shares_remainder(flows, k, i) for i in np.flatnonzero(needs & gains[:, k]).tolist()
        ):
            is_contact, targets = True, gains[:, k]
        else:
            is_contact = (needs & ~targets).any() and any(
                _has_remainder(flows, k, i) for i in np.flatnonzero(targets).tolist()
            )
        if is_contact and targets.any():
            susceptible, entered = susceptible | sources, entered | targets
            contacts.append(needs & ~sources)
        elif needs.sum() == 1:
            leads[needs] |= targets
    leads[:, susceptible & ~entered] = False
    reaches = np.isfinite(shortest_path(leads, unweighted=True))
    reached, infectious = reaches[entered].any(axis=0), np.reshape(contacts, (-1, n)).astype(bool)
    infected = reached & reaches[:, infectious.any(axis=0) & reached].any(axis=1)
    # An enzyme and its complex have the same form, but their sum is constant.
    found = (
        infectious[:, infected].any(axis=1).all() and flows.row_sum(np.flatnonzero(infected)).any()
    )
    return infected if found else np.zeros(n, bool)


def _has_remainder(flows: Flows, column: int, state: int) -> bool:
    """Whether the monomial has a factor such as N - x, in which `state` is x."""
    graph, name = compiled(flows.model).graph, flows.model.states[state]
    return any(
        power == 1 and flows.nodes[node].op == "sum" and factor < 0 and name in graph.names([part])
        for node, power in flows.monomials[column]
        for part, factor in graph.terms(node).items()
        if part is not None
    )


def _shares_remainder(flows: Flows, column: int, state: int) -> bool:
    """Whether a remainder holds `state` and the recovered or the vaccinated, as N - I - R does.

    With N - I alone, or with a rival in it, the term could as well be logistic growth.
    """
    exits = (flows.lone_states == state) & (flows.matrix[state] < 0)
    if not (exits.any() and _has_remainder(flows, column, state)):
        return False
    unaided = np.flatnonzero(~flows.needs.any(axis=1)).tolist()
    inflows = [*np.flatnonzero(exits), *(k for k in unaided if _has_remainder(flows, k, state))]
    others = np.flatnonzero((flows.matrix[:, inflows] > 0).any(axis=1)).tolist()
    return any(_has_remainder(flows, column, i) for i in others if i != state)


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
