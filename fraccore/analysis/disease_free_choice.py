"""The disease-free state at which R0 is taken, or the reason why there is no single one."""

from collections.abc import Callable

import numpy as np

from .._support.arrays import Array
from .._support.names import listing
from .disease_free import attracts, rest_from, resting_totals, steady_growth
from .equilibrium import find_equilibria
from .flows import Flows
from .hosts import Hosts
from .search import typical_state
from .spectrum import components

_FACTORS = (1e-6, 1e6)  # on a population, to see whether its size matters
_NOT_UNIQUE = (
    "the disease-free state is not unique, and the reproduction number depends on it. Give it as y0"
)


class DiseaseFreeChoice:
    """`mask` marks the infected states, and `split` gives the matrices F and V at a state."""

    grows = False  # the uninfected have no state of rest, only a steady make-up

    def __init__(
        self,
        flows: Flows,
        hosts: Hosts,
        mask: Array,
        y0: Array | None,
        split: Callable[[Array], tuple[Array, Array]],
    ) -> None:
        self._flows, self._hosts, self._mask, self._y0, self._split = flows, hosts, mask, y0, split

    def find(self, start: Array | None) -> Array:
        """`start` is y0 without its infected. A search for equilibria is the last resort."""
        flows, mask = self._flows, self._mask
        if start is not None and (start == self._y0).all() and flows.is_at_rest(start):
            return start
        seed = self._all_susceptible() if start is None else start
        y = rest_from(flows, mask, seed)
        if y is not None and y.any() and start is not None:
            return y
        if y is not None and y.any() and attracts(flows.jacobian(y), mask):
            dimension = len(resting_totals(flows, y, ~mask))
            if dimension - flows.counters.sum() > 1:
                raise ValueError(f"{_NOT_UNIQUE}, or give the initial values.")
            if not dimension and flows.is_linear_without(mask):
                return y
        found = [] if flows.large else find_equilibria(flows, mask, self._y0, disease_free=True)
        states = [(e.y, e.dimension) for e in found if attracts(e.jacobian, mask)]
        if start is None:  # else the population would have to get there
            states = states or [(e.y, e.dimension) for e in found]
        if flows.large and y is not None and attracts(flows.jacobian(y), mask):
            states = [(y, len(resting_totals(flows, y, ~mask)))]
        states = [state for state in states if state[0].any()] or states
        if not any(state[0].any() for state in states) and (mix := self._growing(seed)) is not None:
            return mix
        if start is not None and y is not None:  # the population dies out
            return y
        if found and not states:
            raise ValueError(
                "without infection, the population does not come to rest from y0: every "
                "disease-free equilibrium is unstable at order 1. For R0 at one, give it as y0."
            )
        if not states:
            infected = listing(np.array(flows.model.states)[mask].tolist())
            raise ValueError(
                f"no equilibrium was found at which {infected} vanish, so there is "
                "no reproduction number. Imported cases, or a population that grows without "
                "limit, have that effect." + " If there is one, give it as y0." * flows.large
            )
        first, dimension = states[0]
        if len(states) == 1 and (
            not dimension or (start is None and self._any_will_do(first, dimension))
        ):
            return first
        raise ValueError(_NOT_UNIQUE + (", or give the initial values." if start is None else "."))

    def _all_susceptible(self) -> Array:
        typical, susceptible = typical_state(self._flows), self._hosts.susceptible
        y = np.zeros(len(typical))
        for group in components(self._hosts.moves, "weak"):
            takers = group[susceptible[group]]
            y[takers] = typical[group].sum() / max(len(takers), 1)
        return y

    def _growing(self, seed: Array) -> Array | None:
        """The steady make-up of a population that never rests, if its size does not matter."""
        y = steady_growth(self._flows.model, seed, ~self._mask)
        if y is None or self._flows.is_at_rest(y) or not self._ignores_size(y):
            return None
        for group in components(self._hosts.moves, "weak"):
            if seed[group].any() and not y[group].any():  # another population outgrows it
                return None
        self.grows = True
        return y

    def _ignores_size(self, y: Array) -> bool:
        here = self._split(y)
        return all(np.allclose(self._split(factor * y), here, 1e-12, 0) for factor in _FACTORS)

    def _any_will_do(self, y: Array, dimension: int) -> bool:
        """Whether all that is open is counters, and a size on which the matrices do not depend."""
        open_totals = dimension - int(self._flows.counters.sum())
        return open_totals == 0 or (
            open_totals == 1
            and all(self._flows.is_at_rest(factor * y) for factor in _FACTORS)
            and self._ignores_size(y)
        )
