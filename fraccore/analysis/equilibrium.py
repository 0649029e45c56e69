"""`equilibria` and its results."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from .._support.arrays import Array
from .._support.names import index_of, listing
from ..equations.model import compiled
from ..errors import warn_accuracy
from ..solvers.derivatives import Nonsingular, derivative_of, normalizations
from . import nonsingular
from .arguments import (
    check_autonomous,
    check_populations,
    constant_orders,
    derivative_for,
    model_and_start,
    warn_of_resets,
)
from .balance import Balance, Root
from .delays import at_rest, check_totals
from .disease_free import before_the_outbreak, root_near
from .flows import Flows
from .hosts import Hosts
from .infection import infected_mask
from .matignon import critical_order, modes_of
from .populations import populations
from .search import Search
from .spectrum import components, eigenvalues

if TYPE_CHECKING:
    from .._support.hints import Derivative, Names, PerState
    from ..equations.model import Model
    from ..models.scenario import Scenario

_MULTIPLE_ROOT = 1e-7  # the firmness at which rounding hides whether two roots have met


def equilibria(
    model: Model | Scenario,
    y0: PerState | None = None,
    *,
    infected: Names | None = None,
    alpha: PerState | None = None,
    derivative: Derivative | None = None,
) -> Equilibria:
    """The non-negative equilibria of a model, the disease-free ones first.

    The search is numerical. Where there is a reason to think that it missed some, it warns and
    lists the reason in `doubts`.

    Parameters
    ----------
    model : Model or Scenario
        A scenario brings its own `y0`, `alpha` and `derivative`.
    y0 : (states,) array or mapping by name, optional
        Initial values. They fix conserved totals, and so choose among the points of a continuum.
    infected : str or sequence of str, optional
        The infected states. If neither this nor the model gives them, they are inferred.
    alpha : float, or one per state, optional
        The order. It is needed if a parameter follows it.
    derivative : optional
        As in `solve`. The results' stability and critical order refer to it.

    Returns
    -------
    `Equilibria`
        A list of `Equilibrium`. A continuum is one entry, with a `dimension` above 0.
    """
    warn_of_resets(model)
    other = derivative_for(model, derivative)
    model, start = model_and_start(model, y0, alpha)
    resting = at_rest(model)
    check_autonomous(resting, "an equilibrium")
    check_populations(start, model)
    if start is not None:
        try:
            check_totals(model)
        except ValueError as error:
            raise ValueError(f"{error}; pass the model alone to get them all") from None
    mask = infected_mask(Flows(resting, keep_remainders=True), infected)
    found = find_equilibria(
        Flows(resting), mask, start, delayed=resting is not model, derivative=other
    )
    if found.doubts:
        warn_accuracy(f"the list of equilibria may be incomplete: {'; '.join(found.doubts)}")
    return found


def find_equilibria(
    flows: Flows,
    infected: Array,
    y0: Array | None,
    *,
    disease_free: bool = False,
    delayed: bool = False,
    derivative: Nonsingular | None = None,
) -> Equilibria:
    search = Search(flows, y0, infected if disease_free else None)
    found = []
    for root in search.roots:
        support = root.y > 0
        whole = (Balance(flows, support).roots(np.where(support, root.y, 1)[None]) or [root])[0]
        y = root.y
        if root.freedom and infected.any() and not y[infected].any():
            seed = (
                search.start if y0 is not None else _all_susceptible(flows, infected, search.start)
            )
            natural = before_the_outbreak(flows, infected, seed)
            # That state may lie on another continuum, and then only lends its totals.
            moved = None if natural is None else root_near(flows, infected, y, natural)
            if natural is not None and moved is not None and not moved[~support].any():
                same = np.allclose(moved, natural, rtol=1e-9, atol=1e-12 * natural.max())
                y = natural if same else moved
        found.append(
            Equilibrium(flows, infected, whole._replace(y=y), delayed, derivative=derivative)
        )
    # An extinct population comes after a healthy one.
    found.sort(key=lambda e: (e.y[infected].sum(), e.y.sum() * (-1 if infected.any() else 1)))
    return Equilibria(found, search.doubts)


def _all_susceptible(flows: Flows, infected: Array, y: Array) -> Array:
    """`y` with each population in one infected state, from where it returns as susceptible."""
    seed, cases = y.copy(), infected & Hosts(flows, infected).moves.any(axis=0)
    for group in populations(flows):
        if cases[group].any():
            seed[group] = 0
            seed[group[cases[group]][0]] = y[group].sum()
    return seed


class Equilibria(list["Equilibrium"]):
    """A list of `Equilibrium`, as `equilibria` gives it.

    Attributes
    ----------
    doubts : sequence of str
        Any reasons to think that the search missed some.
    """

    def __init__(self, found: Iterable[Equilibrium] = (), doubts: Iterable[str] = ()) -> None:
        super().__init__(found)
        self.doubts = tuple(doubts)


class Equilibrium:
    """A state at rest, and the linearisation there. ``e["I"]`` is the value of one state.

    Attributes
    ----------
    y : (states,) array
        The state.
    names : tuple of str
        The names of its entries.
    kind : str
        "disease-free" or "endemic". Without infected states it is "trivial", "boundary" or
        "interior".
    dimension : int
        0 for an isolated equilibrium, and else that of the continuum that `y` is a point of.
    jacobian : (states, states) array
        It is NaN where the equations have no derivative, or have delays.
    """

    _delayed = False
    _derivative: Nonsingular | None = None
    _held: tuple[tuple[int, float], ...] = ()  # (state, order), where a parameter follows it

    def __init__(
        self,
        flows: Flows,
        infected: Array,
        root: Root,
        delayed: bool = False,
        *,
        derivative: Nonsingular | None = None,
    ) -> None:
        self._derivative = derivative
        self.y, self.names, self.dimension = root.y, flows.model.states, int(root.freedom)
        if infected.any():
            self.kind = "endemic" if self.y[infected].any() else "disease-free"
        else:
            self.kind = "interior" if self.y.all() else "boundary" if self.y.any() else "trivial"
        self.jacobian = jacobian_inside(flows, self.y)
        if delayed:  # no one matrix is the linearisation
            self.jacobian, self._delayed = np.full_like(self.jacobian, np.nan), True
        self._held = tuple(
            (i, flows.model.params[name])
            for name, leader in compiled(flows.model).order.items()
            for i, state in enumerate(self.names)
            if leader in (None, state)
        )
        self._multiple = root.firmness < _MULTIPLE_ROOT
        self._groups = populations(flows)

    def __getitem__(self, state: str | int) -> float:
        return float(self.y[index_of(state, self.names)])

    @property
    def eigenvalues(self) -> Array:
        """Those of `jacobian`: a complex (states,) array, sorted by real part.

        They are NaN where that is NaN. Those along a continuum are exactly 0.
        """
        if not self._is_smooth:
            return np.full(len(self.y), complex(np.nan))
        values = eigenvalues(self.jacobian)
        values[np.argsort(abs(values))[: self.dimension + self._multiple]] = 0
        return np.sort_complex(values)

    @property
    def characteristic_polynomial(self) -> Array:
        """The coefficients of det(x I - J), the highest power first."""
        return np.poly(self.eigenvalues).real

    @property
    def cubic_factor(self) -> Array | None:
        """The characteristic polynomial less the linear factors that the model's structure gives.

        Those come from totals with an equation of their own, and from states that act on no
        other. None unless a cubic remains.
        """
        if not self._is_smooth:
            return None
        totals = []
        for group in self._groups:
            row, gross = self.jacobian[group].sum(axis=0), abs(self.jacobian[group]).sum(axis=0)
            rate = row[group[gross[group].argmin()]]
            row[group] -= rate
            if (abs(row) <= 1e-12 * gross).all():
                totals.append(rate)
        alone = [self.jacobian[b[0], b[0]] for b in components(self.jacobian) if len(b) == 1]
        values = self.eigenvalues
        for known in ([], totals, alone):
            if len(values) - len(known) == 3:
                for value in known:
                    values = np.delete(values, abs(values - value).argmin())
                return np.poly(values).real
        return None

    @property
    def critical_order(self) -> float:
        """With one order for all states, it is stable below this order and not from there on.

        NaN if a parameter follows the order, since the equilibrium then moves with it. With a
        derivative other than Caputo's, 1 stands for every order.
        """
        if self._held:
            return np.nan
        values = self.eigenvalues
        across = values[np.argsort(abs(values))[self.dimension :]]
        if self._derivative and self._is_smooth:
            return nonsingular.critical_order(across, self._derivative)
        order = critical_order(across)
        return min(order, 1.0) if self.dimension else order  # above 1 a total drifts with its slope

    def stability(self, alpha: PerState, *, derivative: Derivative | None = None) -> str:
        """One of "stable", "unstable" and "undecided", at one order or one per state.

        It is undecided where the linearisation cannot tell, as at R0 = 1. A point of a continuum
        is stable if nearby solutions stay near and return to the continuum. By default the
        derivative is the one given to `equilibria` or `analyze`.
        """
        own, other = constant_orders(alpha, self.names), self._chosen(derivative)
        if other:
            normalizations(other, own)  # it refuses orders above 1
        for i, order in self._held:
            if abs(own[i] - order) > 1e-12:
                raise ValueError(
                    f"a parameter follows the order, and this equilibrium is that of the order "
                    f"{order:g}, not {own[i]:g}; call equilibria with that alpha"
                )
        if not self._is_smooth:
            return "undecided"
        values, matrix, one_order = self.eigenvalues, self.jacobian, own.min() == own.max()
        if other:
            if nonsingular.fold(matrix, own, other):
                return "undecided"
            if one_order:
                values = nonsingular.acting_values(values, own[0], other)
            matrix, own = nonsingular.as_caputo(matrix, own, other)
        modes = modes_of(matrix, own)
        growing = modes.growing
        if one_order:  # the zeros are known better here than from the matrix
            growing = critical_order(values[values != 0]) < own[0] - 1e-10
        if growing and not (self._multiple and not one_order):
            return "unstable"
        if modes.oscillating or (values == 0).sum() > self.dimension:
            return "undecided"
        if self.dimension and modes.drifting:
            return "unstable" if own.max() > 1 else "undecided"
        return "stable"

    def is_stable(self, alpha: PerState, *, derivative: Derivative | None = None) -> bool:
        """Whether ``stability(alpha)`` is "stable". `alpha` is one order or one per state."""
        if self._delayed:
            raise ValueError(
                "stability is not computed for a model with delays; solve from a nearby state"
            )
        verdict = self.stability(alpha, derivative=derivative)
        if reason := self._fold(constant_orders(alpha, self.names), self._chosen(derivative)):
            warn_accuracy(f"stability is undecided: {reason}")
        return verdict == "stable"

    def _chosen(self, derivative: Derivative | None) -> Nonsingular | None:
        return self._derivative if derivative is None else derivative_of(derivative)

    def _fold(self, alpha: Array, other: Nonsingular | None) -> str:
        return nonsingular.fold(self.jacobian, alpha, other) if other and self._is_smooth else ""

    @property
    def _is_smooth(self) -> bool:
        return bool(np.isfinite(self.jacobian).all())

    def __repr__(self) -> str:
        values = listing(
            f"{name}={value:.6g}" for name, value in zip(self.names, self.y, strict=True)
        )
        continuum = f", on a continuum of dimension {self.dimension}" * bool(self.dimension)
        return f"<{self.kind} equilibrium at {values}{continuum}>"


def jacobian_inside(flows: Flows, y: Array) -> Array:
    """The Jacobian as seen from the non-negative side; NaN on a kink or a jump."""
    if not flows.switches:
        return flows.jacobian(y)
    inside = just_inside(y)
    jacobian = flows.jacobian(inside)
    jacobian[abs(jacobian) < 1e-150] = 0
    gross = abs(flows.matrix) @ abs(flows.values(y[None])[0]) + abs(jacobian) @ y
    for nudge in 1e-9 * np.vstack([np.diag(y), -np.diag(y)]):
        nearby = flows.model.jacobian(inside + nudge)
        jumps = (abs(flows.model(0, inside + nudge)) > 1e-6 * gross + 1e-150).any()
        if jumps or not np.allclose(nearby, jacobian, rtol=1e-4, atol=1e-6 * abs(jacobian).max()):
            return np.full_like(jacobian, np.nan)
    return jacobian


def just_inside(y: Array) -> Array:
    return np.where(y == 0, 1e-200, y)
