"""Populations, and the Mittag-Leffler bounds on their totals."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import chain, combinations, islice
from typing import Any

import numpy as np

from .._support.arrays import Array, real_array, real_number
from ..special import mittag_leffler
from .flows import Flows
from .spectrum import components

_MOST_SUBSETS = 64


@dataclass(frozen=True)
class PopulationBound:
    """D^alpha N <= inflow - rate N, for the total N of some states.

    Attributes
    ----------
    states : tuple of str
        The states that add up to N.
    inflow, rate, alpha : float
        The constants of the inequality.
    exact : bool
        Whether it holds with equality.
    initial : float or None
        N(0), if initial values were given.
    """

    states: tuple[str, ...]
    inflow: float
    rate: float
    exact: bool
    alpha: float
    initial: float | None

    @property
    def conserved(self) -> bool:
        """Whether the total is constant."""
        return self.exact and self.inflow == self.rate == 0

    @property
    def limit(self) -> float | None:
        """Where the bound tends. None if that depends on an N(0) that was not given."""
        if self.rate > 0:
            return self.inflow / self.rate
        if self.rate == 0 and self.inflow:
            return math.copysign(math.inf, self.inflow)
        return self.initial if self.rate == 0 else math.inf

    def __call__(self, t: Any, initial: float | None = None) -> Any:
        """The bound at the times `t` since the start, shaped like `t`.

        It is ``N(0) E_a(-rate t^a) + inflow t^a E_{a,a+1}(-rate t^a)``, where a is `alpha` and
        N(0) is `initial`.
        """
        start = self.initial if initial is None else real_number("initial", initial)
        if start is None:
            raise ValueError(
                "the bound needs the total at the start: give initial, or y0 to analyze"
            )
        times = real_array("t", t)
        if not (times >= 0).all():
            raise ValueError("t is the time since the start, and must not be negative")
        power = times**self.alpha
        z = -self.rate * power
        arrivals = self.inflow * power * mittag_leffler(z, self.alpha, self.alpha + 1)
        return start * mittag_leffler(z, self.alpha) + arrivals


def populations(flows: Flows) -> list[Array]:
    """The sets of states between which individuals move."""
    gains, losses = flows.matrix > 0, (flows.matrix < 0) & flows.needs.T
    moves = losses.astype(float) @ gains.T.astype(float) > 0  # from, to; BLAS takes no booleans
    np.fill_diagonal(moves, False)
    groups = []
    for group in components(moves, "weak"):
        by_products = _by_products(flows, group, group[~moves[group].any(axis=1)])
        groups += [np.setdiff1d(group, by_products), *(np.array([end]) for end in by_products)]
    return sorted(groups, key=min)


def _by_products(flows: Flows, group: Array, ends: Array) -> tuple[int, ...]:
    """The dead ends that only spoil the bound: a count of cases, or a pathogen that is shed."""
    whole = comparison(flows, group)
    if whole == (0, 0, True):
        return ()
    best, chosen = -math.inf if whole is None else whole[1], tuple[int, ...]()
    sizes = range(1, min(len(ends), len(group) - 1) + 1)
    subsets = chain.from_iterable(combinations(ends.tolist(), size) for size in sizes)
    for subset in islice(subsets, _MOST_SUBSETS):
        part = comparison(flows, np.setdiff1d(group, subset))
        if part and part[1] > best and not math.isclose(part[1], best):
            best, chosen = part[1], subset
    return chosen


def comparison(flows: Flows, group: Array) -> tuple[float, float, bool] | None:
    """(inflow, rate, exact) of the best linear bound on the total's equation, if there is one."""
    inflow, exact = 0.0, True
    rates = dict.fromkeys(group.tolist(), 0.0)
    sums = flows.row_sum(group)
    for column in np.flatnonzero(sums).tolist():
        coefficient = float(sums[column])
        if (state := int(flows.lone_states[column])) in rates:
            rates[state] = 0.0 - coefficient
        else:
            low, high = flows.bounds[column].tolist()
            inflow += coefficient * (high if coefficient > 0 else low)
            exact &= low == high
    if not math.isfinite(inflow):
        return None
    rate = min(rates.values())
    return inflow, rate, exact and math.isclose(rate, max(rates.values()), rel_tol=1e-11)
