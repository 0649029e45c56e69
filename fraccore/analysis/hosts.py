"""Which states hold cases, and to which susceptibles those belong, read off the equations.

Hosts move: what one state gains, another loses. A pathogen is shed at no cost to its source.
"""

from __future__ import annotations

import math
from itertools import combinations

import numpy as np
from scipy.sparse.csgraph import shortest_path

from .._support.arrays import Array
from .flows import Flows
from .infection import susceptible_mask
from .spectrum import components

_MOST_PARTS = 10  # gains from one term, among which sums are tried


class Hosts:
    """`moves` holds booleans shaped (from, to), and `susceptible` one per state.

    `assumed` is like `moves`: gains that are taken for shedding, although hosts could supply them.
    """

    def __init__(self, flows: Flows, infected: Array) -> None:
        self._flows, self._infected = flows, infected
        self.susceptible = susceptible_mask(flows, infected)
        self.moves, self._may_move, self._recovers = np.zeros((3, *infected.shape * 2), bool)
        self.assumed = np.zeros_like(self.moves)
        self._rates: dict[tuple[int, int], set[str]] = {}
        for i, row in enumerate(flows.terms):
            for term in row:
                names = self._rates.setdefault((i, flows.columns[term.monomial]), set())
                names.update(*(self._parameters(node) for node, _ in term.constants))
        self._losses = (flows.matrix < 0) & flows.needs.T
        # A pathogen that is used up by infecting does not become the case.
        self._losses[np.ix_(infected, self._losses[~infected].any(axis=0))] = False
        self._onward = self._losses @ (flows.matrix[~infected] > 0).any(axis=0)
        for source, column in np.argwhere(self._losses).tolist():
            for target in np.flatnonzero(flows.matrix[:, column] > 0).tolist():
                staged = infected[source] and infected[target]
                if flows.counters[target] and self._is_copy(source, target, column):
                    continue
                verdict = self._is_move(source, target, column) if staged else True
                self.moves[source, target] |= verdict is True
                self._may_move[source, target] |= verdict is None
                if flows.lone_states[column] == source and not self._is_demographic(source, column):
                    self._recovers[source, target] = True

    @property
    def doubtful(self) -> Array:
        """Booleans: the states that may hold cases, or else a pathogen or the immune."""
        return self._may_move.any(axis=0) | (self._isolated(True) & ~self._isolated(False))

    def counted_back(
        self, y0: Array, *, with_doubtful: bool = False, with_assumed: bool = False
    ) -> Array:
        """`y0` with each case among the nearest susceptibles, and without the other infected."""
        moves = self.moves | (self._may_move & with_doubtful) | (self.assumed & with_assumed)
        cases = self._infected | self._isolated(with_doubtful)
        y = np.where(cases, 0.0, y0)
        before, takers = y.copy(), np.flatnonzero(self.susceptible)
        steps = shortest_path(moves, unweighted=True, indices=takers)
        for case in np.flatnonzero(cases & (y0 > 0)):
            reach = np.isfinite(steps[:, case])
            if (reach & (before[takers] > 0)).any():
                reach &= before[takers] > 0
            if reach.any():
                nearest = takers[reach & (steps[:, case] == steps[reach, case].min())]
                shares = before[nearest] if before[nearest].any() else np.ones(len(nearest))
                y[nearest] += y0[case] * shares / shares.sum()
        return y

    def sizes(self, y: Array) -> dict[str, Array]:
        """The parameters that divide contacts and equal a population in `y`, with its states."""
        flows = self._flows
        groups = components(self.moves, "weak")
        member = np.array([np.isin(range(len(y)), group) for group in groups])
        touched: dict[int, list[Array]] = {}
        for term in (term for row in flows.terms for term in row):
            states = flows.depends[flows.columns[term.monomial]]
            for node, power in term.constants:
                if power == -1 and flows.nodes[node].op == "parameter" and states.sum() > 1:
                    touched.setdefault(node, []).append(member @ states)
        sizes, taken = {}, np.zeros(len(y), bool)
        for node, rows in touched.items():
            size, some = flows.constants[node], np.any(rows, axis=0)
            equal = np.isclose(member @ y, size, rtol=1e-9, atol=0)
            together = some & np.isclose((member @ y)[some].sum(), size, rtol=1e-9, atol=0)
            for chosen in (equal & np.all(rows, axis=0), equal & some, together):
                if chosen.any() and not taken[states := member[chosen].any(axis=0)].any():
                    sizes[flows.nodes[node].name], taken = states, taken | states
                    break
        return sizes

    def _isolated(self, with_doubtful: bool) -> Array:
        """Cases that infect nobody, as in quarantine: a stage between the infected and immunity."""
        moves, others = self.moves, ~self._infected & ~self.susceptible
        among = np.isfinite(shortest_path(self._recovers & np.outer(others, others)))
        ends = others.copy()
        if not with_doubtful:  # immunity that wanes in stages looks the same, but has one way in
            wanes = among @ moves[:, self.susceptible].any(axis=1)
            ends &= ~wanes | moves[self._infected].any(axis=0)
        passing = (self._recovers & ends & ~among.T).any(axis=1) & others
        for _ in range(passing.sum()):  # each must be entered by cases alone
            passing &= moves.any(axis=0) & ~moves[~(self._infected | passing)].any(axis=0)
        return np.asarray(passing)

    def _is_demographic(self, source: int, column: int) -> bool:
        """Whether the susceptibles leave at these rates too, as by ageing or death."""
        flows = self._flows
        if self._infected[source] or self.susceptible[source]:
            return False
        own = np.flatnonzero(self._losses[self.susceptible].any(axis=0))
        own = own[flows.depends[own].sum(axis=1) == 1]
        rates = flows.matrix[np.ix_(self.susceptible, own)]
        return bool(np.isclose(rates, flows.matrix[source, column], rtol=1e-12, atol=0).any())

    def _is_copy(self, source: int, target: int, column: int) -> bool:
        """Whether `target` only counts what the infected gain."""
        entries = self._flows.matrix[:, column]
        gains = np.maximum(entries, 0)
        counted = [*gains[self._infected], gains[self._infected].sum()]
        spare = gains.sum() > -entries[source] * (1 + 1e-9)
        return bool(spare and np.isclose(counted, gains[target], rtol=1e-9, atol=0).any())

    def _is_move(self, source: int, target: int, column: int) -> bool | None:
        """Whether the gain of one infected state is a loss of another. None if that is open."""
        entries = self._flows.matrix[:, column]
        loss, gainers = -entries[source], np.flatnonzero(entries > 0).tolist()
        if entries[target] > loss * (1 + 1e-9):
            return False
        counts = range(1, len(gainers) + 1) if len(gainers) <= _MOST_PARTS else [len(gainers)]
        parts = (part for count in counts for part in combinations(gainers, count))
        exact = [target in part for part in parts if math.isclose(entries[list(part)].sum(), loss)]
        lost, gained = self._rates[source, column], self._rates[target, column]
        if gained and not lost & gained and not self._onward[target]:
            spare = loss - entries[~self._infected & ~self._flows.counters].clip(0).sum()
            self.assumed[source, target] |= not exact and entries[target] <= spare
            return None if exact and all(exact) else False
        if exact:
            return any(exact)
        # A further factor may be a share of the hosts, or the particles that each releases.
        return True if (gained and gained <= lost) or self._onward[target] else None

    def _parameters(self, index: int) -> set[str]:
        """Those of a rate, without its exponents."""
        node = self._flows.nodes[index]
        args = node.args[:1] if node.op == "pow" else node.args
        return ({node.name} - {""}).union(*map(self._parameters, args))
