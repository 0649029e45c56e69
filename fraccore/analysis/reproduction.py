"""The reproduction number, by the next-generation matrix of van den Driessche and Watmough."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.arrays import Array, by_state
from .._support.names import index_of, listing
from ..equations.model import Model, compiled
from ..equations.printer import to_text
from .arguments import check_autonomous, check_populations, model_and_start, warn_of_resets
from .delays import at_rest, check_next_generation, drop_lags
from .disease_free import before_the_outbreak, resting_totals, settled
from .equilibrium import Equilibrium, find_equilibria, just_inside
from .flows import Flows, without_rounding
from .infection import infected_mask, new_infection_terms, other_terms, sum_node
from .spectrum import eigenvalues

if TYPE_CHECKING:
    from sympy import Expr

    from .._support.hints import Expression, Names, PerState
    from ..models.scenario import Scenario

_STEP = 1e-3  # in the logarithm of a parameter, for differences of fourth order
_NAME_THEM = "Name them, as in new_infections={'I': 'beta*S*I/N'} (--new-infections)."


def reproduction_number(
    model: Model | Scenario,
    y0: PerState | None = None,
    *,
    infected: Names | None = None,
    new_infections: Mapping[str, Expression] | None = None,
    alpha: PerState | None = None,
) -> ReproductionNumber:
    """R0 of a `Model` or a `Scenario`: the spectral radius of F V^-1 at the disease-free state.

    Parameters
    ----------
    y0 : the disease-free state, or initial values
        Needed where that state is not unique. The infected in `y0` count as susceptible.
    infected : names of states
        If neither this nor the model gives them, they are inferred.
    new_infections : mapping of infected state to expression
        The part of each equation that is new infections. Otherwise it is recognised.
    alpha : one order or one per state
        Needed if a parameter follows the order. A scenario brings its own.
    """
    warn_of_resets(model)
    return find_number(*model_and_start(model, y0, alpha), infected, new_infections)


def find_number(
    model: Model, start: Array | None, infected: Any, new_infections: Any
) -> ReproductionNumber:
    check_autonomous(model, "the next-generation matrix")
    check_populations(start, model)
    mask = infected_mask(Flows(at_rest(model), keep_remainders=True), infected)
    if not mask.any():
        raise ValueError(
            "the equations do not show which states are infected. Name them, as in "
            "Model(..., infected=['E', 'I']) (--infected)."
        )
    return ReproductionNumber(model, mask, start, new_infections)


class ReproductionNumber:
    """The result of `reproduction_number`. Orders enter only through parameters that follow them.

    Attributes
    ----------
    value : the spectral radius of `matrix`
    infected : the names of the infected states, which are the rows and columns of the matrices
    disease_free : (states,) array
    new_infections : for each infected state, the text of the terms counted as new infections
    F, V : the derivatives of the new infections, and of the losses less all other gains
    matrix : F V^-1
    """

    def __init__(self, model: Model, mask: Array, y0: Array | None, named: Any) -> None:
        self._given, self._named = model, named
        check_next_generation(model, mask, unique=True)
        self._model = model = at_rest(model)
        self._mask, self._flows = mask, Flows(model)
        self.infected = tuple(np.array(model.states)[mask].tolist())
        if named is None:
            self._graph, written = compiled(model).graph.copy(), Flows(model, keep_remainders=True)
            recognised = new_infection_terms(written, mask)
            self._sources = [sum_node(self._graph, terms) for terms in recognised.values()]
            self._sinks = [
                sum_node(self._graph, terms) for terms in other_terms(written, recognised)
            ]
        else:
            self._graph, self._sources = compiled(model).extend(
                self._texts(named), "new_infections"
            )
            self._sources = drop_lags(self._graph, self._sources)
            outputs = np.array(compiled(model).outputs)[mask].tolist()
            self._sinks = list(map(self._graph.difference, self._sources, outputs))
        self._new = compiled(model).lower(self._graph, self._sources)
        texts = (to_text(self._graph, node) for node in self._sources)
        self.new_infections = dict(zip(self.infected, texts, strict=True))
        self.disease_free = self._disease_free(y0)
        if self._given is not model and len(resting_totals(self._flows, self.disease_free, ~mask)):
            check_next_generation(self._given, mask, unique=False)
        self.F, self.V = self._split(model, self.disease_free)
        self._check_split(recognised=named is None)
        self.matrix = _next_generation(self.F, self.V)
        self.value = _radius(self.matrix)

    def type_number(self, *states: str) -> float:
        """The cases in `states` that one such case causes, through any chain of other states.

        It is infinite if the other states sustain the infection by themselves.
        """
        if not states:
            raise TypeError(f"name one or more of the infected states: {listing(self.infected)}")
        counted = np.zeros_like(self.F)
        for state in states:
            if state in self._model.states and state not in self.infected:
                raise ValueError(f"{state} is not among the infected: {listing(self.infected)}")
            i = index_of(state, self.infected)
            # A state that is entered only from earlier stages counts those arrivals.
            counted[i] = self.F[i] if self.F[i].any() else np.maximum(-self.V[i], 0)
        rest = self.V - self.F + counted
        if eigenvalues(rest).real.min() <= 0:
            return math.inf
        return _radius(_next_generation(counted, rest))

    @cached_property
    def expression(self) -> Expr | None:
        """`value` in SymPy, in the parameters. None if there is no short closed form."""
        from .formula import formula

        return formula(self)

    @cached_property
    def sensitivity(self) -> dict[str, float]:
        """(p / R0) dR0/dp for each parameter p, with the disease-free state following p.

        A parameter that follows the order is left out.
        """
        free = ~self._mask
        totals = resting_totals(self._flows, self.disease_free, free)

        def value_at(name: str, step: float) -> float:
            model = self._model.with_params(**{name: self._model.params[name] * math.exp(step)})
            y = settled(model, self.disease_free, free, totals)
            return _radius(_next_generation(*self._split(model, y)))

        def index(name: str) -> float:
            near, far = (value_at(name, h) - value_at(name, -h) for h in (_STEP, 2 * _STEP))
            return round((8 * near - far) / (12 * _STEP * self.value), 10) + 0.0

        names = [name for name in self._model.params if name not in compiled(self._model).order]
        return {name: index(name) if self.value else math.nan for name in names}

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._given, self._mask, self.disease_free, self._named)

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        split = "; ".join(f"{k}: {text}" for k, text in self.new_infections.items() if text != "0")
        return f"<R0 = {self.value:.10g}, with new infections in {split or 'no state'}>"

    def _texts(self, named: Any) -> list[Any]:
        if not isinstance(named, Mapping):
            raise TypeError(
                f"new_infections must map states to expressions, not {type(named).__name__}"
            )
        for name in set(map(str, named)) & set(self._model.states) - set(self.infected):
            raise ValueError(
                f"new_infections names {name}, which is not infected: {listing(self.infected)} are"
            )
        return by_state("new_infections", named, self.infected, default="0")

    def _split(self, model: Model, y: Array) -> tuple[Array, Array]:
        if self._flows.switches:
            y = just_inside(y)
        new = self._new.jacobian(0, y, compiled(model).values)[:, self._mask]
        whole = model.jacobian(y)[np.ix_(self._mask, self._mask)]
        with np.errstate(invalid="ignore"):
            return new, without_rounding(new - whole, 0.01 * abs(new))

    def _disease_free(self, y0: Array | None) -> Array:
        flows, mask = self._flows, self._mask
        if y0 is not None and not y0[mask].any() and flows.is_at_rest(y0):
            return y0
        found = list(find_equilibria(flows, mask, y0, disease_free=True))
        if not found:
            raise ValueError(
                f"no equilibrium was found at which {listing(self.infected)} vanish, so there is "
                "no reproduction number. Imported cases, or a population that grows without "
                "limit, have that effect."
            )
        if len(found) > 1:  # the population must be able to rest there, as it cannot at extinction
            blocks = (np.nan_to_num(e.jacobian[np.ix_(~mask, ~mask)]) for e in found)
            attracting = [eigenvalues(block).real.max() <= 0 for block in blocks]
            found = [e for e, keep in zip(found, attracting, strict=True) if keep] or found
            found = [e for e in found if e.y.any()] or found
        first = found[0]
        if len(found) == 1 and (not first.dimension or (y0 is None and self._any_will_do(first))):
            return first.y
        if y0 is not None and (y := before_the_outbreak(flows, mask, y0)) is not None:
            return y
        raise ValueError(
            "the disease-free state is not unique, and the reproduction number depends on it. "
            "Give it as y0" + (", or give the initial values." if y0 is None else ".")
        )

    def _any_will_do(self, rest: Equilibrium) -> bool:
        """Whether all that is open is counters, and a size on which the matrices do not depend."""
        open_totals = rest.dimension - int(self._flows.counters.sum())
        return open_totals == 0 or (
            open_totals == 1
            and all(
                self._flows.is_at_rest(factor * rest.y)
                and np.allclose(
                    self._split(self._model, factor * rest.y),
                    self._split(self._model, rest.y),
                    1e-12,
                    0,
                )
                for factor in (1e-6, 1e6)
            )
        )

    def _check_split(self, recognised: bool) -> None:
        """The conditions under which R0 < 1 means that the infection dies out."""
        if not (np.isfinite(self.F).all() and np.isfinite(self.V).all()):
            raise ValueError(
                "the equations have no derivative at the disease-free state, so there is no "
                "next-generation matrix; a power below 1 of an infected state has that effect"
            )
        inflow = self._flows.jacobian(self.disease_free)[np.ix_(self._mask, ~self._mask)]
        if inflow.any():
            source = np.array(self._model.states)[~self._mask][inflow.any(axis=0)][0]
            raise ValueError(f"{source} leads to infection by itself, so list it as infected too")
        if (self.F < 0).any() or (self.V - np.diag(self.V.diagonal()) > 0).any():
            raise ValueError(
                "with the new infections taken as "
                f"{listing(f'{k}: {v}' for k, v in self.new_infections.items())}, an infection or "
                f"a transfer has a negative rate. {_NAME_THEM}"
            )
        if eigenvalues(self.V).real.min() <= 0:
            raise ValueError(
                f"without new infections, {listing(self.infected)} do not all die out. Either one "
                "of them is never left, and should not be listed as infected, or some new "
                f"infections were missed. {_NAME_THEM}"
            )
        # A transmission rate that is set to 0 leaves no term, and R0 = 0 is then right.
        switched_off = 0 in self._model.params.values()
        if recognised and set(self.new_infections.values()) == {"0"} and not switched_off:
            raise ValueError(f"no term was recognised as new infections. {_NAME_THEM}")


def _next_generation(new: Array, transitions: Array) -> Array:
    return np.linalg.solve(transitions.T, new.T).T


def _radius(matrix: Array) -> float:
    return float(abs(np.linalg.eigvals(matrix)).max())
