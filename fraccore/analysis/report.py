"""`analyze`: all the analyses of a model in one report."""

from __future__ import annotations

import html
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.arrays import Array
from .._support.names import listing
from ..models.scenario import Scenario
from ..solvers.derivatives import Nonsingular, normalizations
from .arguments import (
    WITHOUT_RESETS,
    check_autonomous,
    check_populations,
    constant_orders,
    derivative_for,
    has_resets,
    model_and_start,
)
from .delays import at_rest, check_totals, with_free_past
from .equilibrium import Equilibria, find_equilibria
from .facts import facts
from .flows import Flows
from .infection import infected_mask
from .populations import PopulationBound, comparison, populations
from .positivity import Positivity, positivity
from .reproduction import ReproductionNumber, find_number
from .search import conserved_weights
from .text import report_text

if TYPE_CHECKING:
    from collections.abc import Mapping

    from .._support.hints import Derivative, Expression, Names, PerState
    from ..equations.model import Model


@dataclass(frozen=True, repr=False, eq=False)
class Analysis:
    """The result of `analyze`. It prints as a report, and `to_dict` gives it as plain data.

    Attributes
    ----------
    names : tuple of str
        The names of the states.
    alpha : (states,) array
        The orders.
    derivative : str
        The derivative that was analysed.
    equilibria : Equilibria or None
        As from `equilibria`.
    reproduction_number : ReproductionNumber or None
        As from `reproduction_number`.
    positivity : `analysis.Positivity`
        Whether states that start non-negative stay so.
    bounds : tuple of `analysis.PopulationBound`
        A bound on the total of each population that has one.
    notes : tuple of str
        Why a part is None or left out.
    """

    names: tuple[str, ...]
    alpha: Array
    equilibria: Equilibria | None
    reproduction_number: ReproductionNumber | None
    positivity: Positivity
    bounds: tuple[PopulationBound, ...]
    notes: tuple[str, ...]
    derivative: str = "caputo"

    def to_dict(self) -> dict[str, Any]:
        """The report as data for JSON: complex numbers are pairs, and what is not finite None."""
        return facts(self)

    def __repr__(self) -> str:
        return report_text(self.to_dict())

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


def analyze(
    model: Model | Scenario,
    alpha: PerState | None = None,
    y0: PerState | None = None,
    *,
    infected: Names | None = None,
    new_infections: Mapping[str, Expression] | None = None,
    derivative: Derivative | None = None,
) -> Analysis:
    """Find the equilibria, their stability, R0, positivity and bounds on the populations.

    Parameters
    ----------
    model : Model or Scenario
        A scenario brings its own `alpha`, `y0` and `derivative`.
    alpha : float, or one per state
        The order.
    y0, infected, new_infections : optional
        As for `reproduction_number`.
    derivative : optional
        As in `solve`.

    Returns
    -------
    `Analysis`
    """
    if alpha is None and isinstance(model, Scenario):
        alpha = model.alpha
    resets, other = has_resets(model), derivative_for(model, derivative)
    model, start = model_and_start(model, y0, alpha)
    if alpha is None:
        raise TypeError("analyze needs alpha: one order, or one per state")
    own, resting = constant_orders(alpha, model.states), at_rest(model)
    if other:
        normalizations(other, own)  # it refuses orders above 1
    delayed = resting is not model
    flows, notes = Flows(resting), [WITHOUT_RESETS] * resets
    mask = infected_mask(Flows(resting, keep_remainders=True), infected)
    try:
        check_populations(start, model)
    except ValueError as error:
        notes.append(f"The initial values are not used: {error}.")
        start = None
    found = number = None
    totals = start
    try:
        check_totals(model)
    except ValueError as error:
        notes.append(f"The equilibria are given without y0: {error}.")
        totals = None
    try:
        check_autonomous(resting, "an equilibrium")
        found = find_equilibria(flows, mask, totals, delayed=delayed, derivative=other)
        number = find_number(model, start, infected, new_infections)
    except ValueError as error:
        if new_infections is not None:  # it was asked for by name
            raise
        missing = "No equilibria or R0" if found is None else "No R0"
        notes.append(f"{missing}: {str(error).rstrip('.')}.")
    if number is not None and number.note:
        notes.append(number.note)
    if number is not None and infected is None and not model.infected:
        notes.append(f"The infected states were inferred: {listing(number.infected)}.")
    if found is not None and any(e.dimension for e in found):
        arbitrary = "is an arbitrary one" + "; y0 chooses it" * (not delayed)
        chosen = arbitrary if totals is None else "has the totals of y0"
        notes.append(f"Stability can change along a continuum. The point shown {chosen}.")
    for position, e in enumerate(found or (), 1):
        if reason := e._fold(own, other):
            notes.append(f"Equilibrium {position} is undecided: {reason}.")
    counting = flows.counters & flows.matrix.any(axis=1)
    counting &= ~conserved_weights(flows).any(axis=0)  # a closed population stops by itself
    if found is not None and counting.any():
        names = listing(np.array(model.states)[counting])
        notes.append(
            f"No equation depends on {names}, and there is no equilibrium while anything flows in "
            "there. Leave such counts out to see where the other states settle."
        )
    if delayed:
        notes.append("Stability is not computed for a model with delays.")
        flows = Flows(with_free_past(model))
    kernel = other if own.min() < 1 else None
    signs = positivity(flows, own, delayed, kernel)
    if resets:
        signs = Positivity(None, "a reset can move a state anywhere, so no bounds are given either")
    bounds = () if resets else _bounds(flows, own, start, signs, notes, kernel)
    name = str(other or "caputo")
    return Analysis(model.states, own, found, number, signs, bounds, tuple(notes), name)


def _bounds(
    flows: Flows,
    alpha: Array,
    y0: Array | None,
    signs: Positivity,
    notes: list[str],
    kernel: Nonsingular | None,
) -> tuple[PopulationBound, ...]:
    """The bounds that hold. For the other populations, `notes` gets the reason."""
    bounds = []
    for group in populations(flows):
        if group[0] >= len(alpha):  # it stands for a delayed value
            continue
        states = tuple(flows.model.states[i] for i in group)
        linear = comparison(flows, group)
        if np.ptp(alpha[group]):
            reason = "the orders differ, so the total has no equation and is not conserved"
        elif alpha[group[0]] > 1:
            reason = "the order is above 1"
        elif linear is None:
            reason = "no linear bound on its equation was found"
        elif kernel and linear != (0, 0, True):
            reason = f"with the derivative {kernel.name}, only conserved totals are given"
        elif not (linear[2] or signs.invariant):
            reason = "it needs states that stay non-negative"
        else:
            initial = None if y0 is None else float(y0[group].sum())
            bounds.append(PopulationBound(states, *linear, float(alpha[group[0]]), initial))
            continue
        notes.append(f"No bound on {' + '.join(states)}: {reason}.")
    return tuple(bounds)
