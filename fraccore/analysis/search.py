"""The search for all non-negative equilibria: many starts on every face that can hold one."""

from __future__ import annotations

import numpy as np
from scipy.linalg import null_space

from .._support.arrays import Array
from .balance import Balance, Root
from .faces import MOST_FACES, possible_supports
from .flows import Flows
from .populations import populations
from .spectrum import echelon

_STARTS = 96  # per face and round
_FEWEST_STARTS = 8
_MOST_ROUNDS = 5
_ENOUGH_HITS = 3  # a root reached less often suggests others that were not reached at all
_APART = 1e-3  # a relative distance that not even a multiple root is uncertain by
_WORK = 1.5e6  # starts times states^2 in one round over all faces


class Search:
    """`roots` on the faces where the states `zero` vanish, and `doubts` that they are all.

    Conserved totals are held at their values in `y0`. Without it they take a typical value, and
    a continuum that does not reach that value is still found.
    """

    def __init__(self, flows: Flows, y0: Array | None, zero: Array | None = None) -> None:
        n = len(flows.model.states)
        self._flows, self._random = flows, np.random.default_rng(0)
        supports, listed = possible_supports(flows, np.zeros(n, bool) if zero is None else zero)
        self.doubts = _doubts_from_equations(flows)
        if not listed:
            self.doubts.append(
                f"there are too many ways for states to be zero, and {len(supports)} were "
                f"searched (the limit is {MOST_FACES})"
            )
        affordable = _WORK / (max(len(supports), 1) * max(n * n, 150))
        self._starts = int(np.clip(affordable, _FEWEST_STARTS, _STARTS))
        self.start = typical_state(flows) if y0 is None else y0
        self.weights = conserved_weights(flows)
        totals = self.weights @ self.start
        totals[abs(totals) < 1e-13 * (abs(self.weights) @ self.start)] = 0
        found: list[tuple[Root, Balance]] = []
        for support in supports:
            balance = Balance(flows, support, self.weights, totals)
            roots = self._distinct_roots(balance)
            if not roots and y0 is None and len(self.weights):
                roots = self._distinct_roots(balance := Balance(flows, support))
            found += [(root, balance) for root in roots]
        if y0 is None:  # a continuum's ends lie at other totals
            found = [(root, Balance(flows, balance.support)) for root, balance in found]
            found = [((b.roots(_positive(r.y)) or [r])[0], b) for r, b in found]
        self.roots = [
            root for root, _ in found if not any(_is_end_of(root, *other) for other in found)
        ]

    def _distinct_roots(self, balance: Balance) -> list[Root]:
        if not balance.support.any():
            return balance.roots(np.ones((1, len(balance.support))))
        isolated: list[list[Root]] = []
        members: list[Root] = []
        for _ in range(_MOST_ROUNDS):
            for root in balance.roots(self._draw(len(balance.support))):
                if root.freedom:
                    members.append(root)
                elif same := next((hits for hits in isolated if _coincide(hits[0], root)), None):
                    same.append(root)
                else:
                    isolated.append([root])
            if all(len(hits) >= _ENOUGH_HITS for hits in isolated):
                break
        else:
            doubt = "some equilibria were reached from very few starts"
            self.doubts += [doubt] * (doubt not in self.doubts)
        return [hits[0] for hits in isolated] + _one_per_continuum(members, balance)

    def _draw(self, n: int) -> Array:
        """States of a common size from 1e-7 to 1e9, spread about it by up to 1e5."""
        common = self._random.uniform(-7, 9, (self._starts, 1))
        if self.start.any():  # a third of them near the sizes that the model suggests
            common[::3] = np.log10(self.start.max()) + self._random.uniform(
                -2, 2, common[::3].shape
            )
        spread = self._random.uniform(0.5, 5, (self._starts, 1))
        return 10 ** (common + spread * self._random.uniform(-1, 1, (self._starts, n)))


def _one_per_continuum(members: list[Root], balance: Balance) -> list[Root]:
    """The least lopsided of each. Two are distinct if they hold a state at different values."""
    chosen: list[tuple[Root, Array]] = []
    for root in sorted(members, key=lambda root: np.ptp(np.log(root.y[balance.support]))):
        apart = [held & ~np.isclose(root.y, other.y, _APART, 0) for other, held in chosen]
        if all(map(np.any, apart)):
            held = balance.held(root)
            if all((states & held).any() for states in apart):
                chosen.append((root, held))
    return [root for root, _ in chosen]


def conserved_weights(flows: Flows) -> Array:
    """Rows w with w f(y) = 0 for all y."""
    columns = flows.matrix / np.maximum(abs(flows.matrix).max(axis=0), 1e-300)
    sizes = abs(columns).max(axis=1)
    sizes[sizes == 0] = 1
    return echelon(null_space((columns / sizes[:, None]).T, 1e-13).T) / sizes


def typical_state(flows: Flows) -> Array:
    """Each population at the size that divides its contacts, as N does in S I/N, or else at 1."""
    y = np.ones(len(flows.model.states))
    for group in populations(flows):
        divisors = [
            flows.constants[node]
            for i in group
            for term in flows.terms[i]
            for node, power in term.constants
            if power == -1 and flows.needs[flows.columns[term.monomial]].sum() > 1
        ]
        y[group] = max([1, *divisors]) / len(group)
    return y


def _doubts_from_equations(flows: Flows) -> list[str]:
    doubts = []
    if periodic := sorted(flows.operations & {"sin", "cos", "tan"}):
        doubts.append(f"with {periodic[0]} of a state there may be infinitely many")
    if flows.switches:
        doubts.append("the equations switch with the state, and a narrow branch can be missed")
    return doubts


def _positive(y: Array) -> Array:
    return np.where(y > 0, y, 1)[None]


def _coincide(a: Root, b: Root) -> bool:
    # A multiple root is located less sharply than a simple one.
    tolerance = min(max(1e-11 / max(min(a.firmness, b.firmness), 1e-300), 1e-8), 1e-2)
    return bool((abs(a.y - b.y) <= tolerance * b.y).all())


def _is_end_of(root: Root, continuum: Root, balance: Balance) -> bool:
    """Whether `root` lies where a continuum of higher dimension meets a smaller face."""
    own = root.y > 0
    if continuum.freedom <= root.freedom or (own & ~balance.support).any():
        return False
    between = (root.y + share * (continuum.y - root.y) for share in (0.13, 0.5, 0.91))
    if all(map(balance.flows.is_at_rest, between)):
        return True
    size = (root.y if own.any() else continuum.y).max()
    nearby = np.where(own, root.y, 1e-7 * size * _positive(continuum.y)[0] / continuum.y.max())
    return any(
        np.allclose(end.y[own], root.y[own], rtol=1e-3, atol=0)
        and (end.y[~own] < 1e-3 * size).all()
        for end in balance.roots(nearby[None])
    )
