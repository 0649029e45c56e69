"""Which states can be zero together at an equilibrium, judged by the signs of the terms."""

import numpy as np

from .._support.arrays import Array
from .flows import Flows

MOST_FACES = 300
_MOST_VISITS = 20_000


def possible_supports(flows: Flows, zero: Array) -> tuple[list[Array], bool]:
    """Masks of the positive states, and whether these are all. The states `zero` stay at zero.

    A face is ruled out by an equation that keeps a gain and no loss on it, or the reverse.
    """
    n = len(flows.model.states)
    nonnegative = flows.bounds[:, 0] >= 0
    positive = nonnegative & [_vanishes_only_with_a_state(flows, m) for m in flows.monomials]
    gains, losses = flows.matrix > 0, flows.matrix < 0
    unsigned = (flows.matrix != 0) & ~nonnegative
    may_gain, may_lose = gains | unsigned, losses | unsigned
    found: list[Array] = []
    pending = [(0, np.zeros(n, bool), zero.copy())]
    for _ in range(_MOST_VISITS):
        if not pending or len(found) == MOST_FACES:
            break
        depth, present, absent = pending.pop()
        may_stay = ~flows.needs[:, absent].any(axis=1)
        stays = positive & ~flows.needs[:, ~present].any(axis=1)
        rises = (gains @ stays) & ~(may_lose @ may_stay)
        falls = (losses @ stays) & ~(may_gain @ may_stay)
        if (rises | falls).any():
            continue
        if depth == n:
            found.append(present)
            continue
        this = np.arange(n) == depth
        if not zero[depth]:
            pending.append((depth + 1, present | this, absent))
        pending.append((depth + 1, present, absent | this))
    return found, not pending


def _vanishes_only_with_a_state(flows: Flows, monomial: tuple[tuple[int, int], ...]) -> bool:
    def plain(index: int) -> bool:
        node = flows.nodes[index]
        return node.op in ("state", "exp") or (node.op in ("pow", "sqrt") and plain(node.args[0]))

    return all(power < 0 or plain(node) for node, power in monomial)
