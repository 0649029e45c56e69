"""The reproduction number, by the next-generation matrix of van den Driessche and Watmough."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.arrays import Array, by_state
from .._support.names import index_of, listing
from ..equations.model import Model, compiled
from ..equations.printer import to_text
from .arguments import check_autonomous, check_populations, model_for_number, warn_of_resets
from .delays import at_rest, check_next_generation, drop_lags
from .disease_free import abscissa, attracts, resting_totals, settled, steady_growth
from .disease_free_choice import DiseaseFreeChoice
from .equilibrium import just_inside
from .flows import Flows, without_rounding
from .hosts import Hosts
from .infection import infected_mask, new_infection_terms, other_terms, sum_node
from .sweep import sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike
    from sympy import Expr

    from .._support.hints import Expression, Names, PerState
    from ..models.scenario import Scenario

_STEP = 1e-3  # in the logarithm of a parameter, for differences of fourth order
_NOTICEABLE = 1e-3  # a relative change of R0 that is worth a note
_LONGEST_SPLIT = 1000  # characters in a repr
_NEVER_RESTS = (
    "The population never rests. R0 is that of its steady make-up, and tells whether the number of "
    "cases grows, not their share."
)
_NAME_THEM = "Name them, as in new_infections={'I': 'beta*S*I/N'} (--new-infections)."


def reproduction_number(
    model: Model | Scenario,
    y0: PerState | None = None,
    *,
    infected: Names | None = None,
    new_infections: Mapping[str, Expression] | None = None,
    alpha: PerState | None = None,
) -> ReproductionNumber:
    """R0: the spectral radius of the next-generation matrix F V^-1 at the disease-free state.

    Parameters
    ----------
    model : Model or Scenario
        A scenario brings its own `y0` and `alpha`.
    y0 : (states,) array or mapping by name, optional
        The disease-free state, or initial values, whose cases count as susceptible. It is needed
        where that state is not unique.
    infected : str or sequence of str, optional
        The infected states. If neither this nor the model gives them, they are inferred.
    new_infections : mapping of infected state to expression, optional
        The part of each equation that is new infections. Otherwise it is recognised.
    alpha : float, or one per state, optional
        The order. It is needed if a parameter follows it.

    Returns
    -------
    `ReproductionNumber`
        Its `value` is R0.

    References
    ----------
    van den Driessche and Watmough (2002), Reproduction numbers and sub-threshold endemic equilibria
    for compartmental models of disease transmission, Mathematical Biosciences 180, 29-48.
    """
    warn_of_resets(model)
    return find_number(*model_for_number(model, y0, alpha), infected, new_infections)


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
    return ReproductionNumber(model, mask, start, new_infections, infected is None)


class ReproductionNumber:
    """The result of `reproduction_number`. Orders enter only through parameters that follow them.

    Attributes
    ----------
    value : float
        R0, the spectral radius of `matrix`.
    initial_value : float, or None without y0
        The same at y0 with its cases counted as susceptible, before anything has moved them.
    note : str
        Why the two differ, or that the population never rests. Otherwise it is empty. The report
        of `analyze` prints it.
    infected : tuple of str
        The infected states, which are the rows and columns of the matrices.
    disease_free : (states,) array
        The disease-free state.
    new_infections : dict of str
        For each infected state, the terms that were counted as new infections.
    F, V : (infected, infected) arrays
        The derivatives of the new infections, and of the losses less all other gains.
    matrix : (infected, infected) array
        F V^-1.
    """

    initial_value: float | None = None

    def __init__(
        self, model: Model, mask: Array, y0: Array | None, named: Any, inferred: bool = False
    ) -> None:
        self._given, self._named, self._y0, self._inferred = model, named, y0, inferred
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
        self._hosts = Hosts(self._flows, mask)
        start = None if y0 is None else self._hosts.counted_back(y0)
        choice = DiseaseFreeChoice(self._flows, self._hosts, mask, y0, partial(self._split, model))
        self.disease_free = choice.find(start)
        self._grows = choice.grows
        self.note = _NEVER_RESTS if choice.grows else ""
        if self._given is not model and len(resting_totals(self._flows, self.disease_free, ~mask)):
            check_next_generation(self._given, mask, unique=False)
        self.F, self.V = self._split(model, self.disease_free)
        self._check_split(recognised=named is None)
        self.matrix = _next_generation(self.F, self.V)
        self.value = _radius(self.matrix)
        if start is not None and y0 is not None:
            other = self._hosts.counted_back(y0, with_doubtful=True)
            self._compare_with_start(start, other, choice)
            self._note_pathogens(start, self._hosts.counted_back(y0, with_assumed=True))
        if not (self._grows or attracts(self._flows.jacobian(self.disease_free), mask)):
            self.note += " Even without infection, the disease-free state is unstable at order 1."
        self.note = self.note.strip()

    def at(self, /, **values: ArrayLike) -> Array | float:
        """`value` at other parameters, as in ``at(beta=array, gamma=0.1)``. The arrays broadcast.

        The disease-free state moves with them, and the result is NaN where there is no R0.
        `alpha` is the order, unless the model has a parameter of that name that does not follow it.
        """
        result = sweep(self, values)
        return result if result.ndim else float(result)

    def plot(self, /, *, axes: Axes | None = None, **ranges: ArrayLike) -> Figure:
        """Contours over two parameters, as in ``plot(beta=(0.1, 0.6), gamma=(0.05, 0.3))``.

        The line R0 = 1 is marked. The names are those of `at`, and a single number sets one.
        """
        from ..plotting.contours import plot_contours

        return plot_contours(self.at, ranges, axes)

    def type_number(self, *states: str) -> float:
        """The cases in `states` that one such case causes, through any chain of other states.

        It is infinite if the other states sustain the infection by themselves. Papers on
        vector-borne diseases often call this number R0.

        References
        ----------
        Roberts and Heesterbeek (2003), A new method for estimating the effort required to control
        an infectious disease, Proceedings of the Royal Society B 270, 1359-1364.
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
        if abscissa(-rest) >= 0:
            return math.inf
        return _radius(_next_generation(counted, rest))

    @cached_property
    def expression(self) -> Expr | None:
        """`value` in SymPy, in the parameters. None if there is no short closed form.

        Totals from y0 appear as numbers or through the parameter that they add up to. A state
        whose disease-free value has no closed form appears as its symbol.
        """
        from .formula import formula

        return formula(self)

    @cached_property
    def sensitivity(self) -> dict[str, float]:
        """(p / R0) dR0/dp for each parameter p, with the disease-free state following p.

        It is found by differences of fourth order. A parameter that follows the order is left out.
        """
        free, params = ~self._mask, self._model.params
        totals = resting_totals(self._flows, self.disease_free, free)

        def value_at(name: str, step: float) -> float:
            changed = {name: params[name] * math.exp(step)}
            model, y = self._model.with_params(**changed), self._resized(changed)
            rest = steady_growth(model, y, free) if self._grows else settled(model, y, free, totals)
            return math.nan if rest is None else self._value_at(model, rest)

        def index(name: str) -> float:
            near, far = (value_at(name, h) - value_at(name, -h) for h in (_STEP, 2 * _STEP))
            return round((8 * near - far) / (12 * _STEP * self.value), 10) + 0.0

        names = [name for name in self._model.params if name not in compiled(self._model).order]
        return {name: index(name) if self.value else math.nan for name in names}

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._given, self._mask, self._y0, self._named, self._inferred)

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        split = "; ".join(f"{k}: {text}" for k, text in self.new_infections.items() if text != "0")
        start = f" at rest and {self.initial_value:.10g} at the start" if self._differs else ""
        split = textwrap.shorten(split, _LONGEST_SPLIT, placeholder=" ...")
        return f"<R0 = {self.value:.10g}{start}, with new infections in {split or 'no state'}>"

    @property
    def _differs(self) -> bool:
        return self.initial_value is not None and not _same(self.initial_value, self.value)

    @cached_property
    def _sizes(self) -> dict[str, Array]:
        # A rate that is 0 leaves no term, and would hide the size that divides it.
        off = {name: _STEP for name, value in self._model.params.items() if value == 0}
        if not off or self._y0 is None:
            return self._hosts.sizes(self.disease_free)
        hosts = Hosts(Flows(self._model.with_params(**off)), self._mask)
        return hosts.sizes(hosts.counted_back(self._y0))

    def _resized(self, values: Mapping[str, Any], y: Array | None = None) -> Array:
        """`y` or the disease-free state, with each population that is a parameter following it."""
        y = self.disease_free if y is None else y
        for name in values.keys() & self._sizes.keys():
            factor = np.asarray(values[name])[..., None] / self._model.params[name]
            y = y * np.where(self._sizes[name], factor, 1)
        return y

    def _afresh(self, model: Model) -> ReproductionNumber:
        """The number of the same equations with other parameters."""
        y0 = None if self._y0 is None else self._resized(model.params, self._y0)
        check_populations(y0, model)
        mask = self._mask
        if self._inferred:
            mask = mask | infected_mask(Flows(at_rest(model), keep_remainders=True))
        return ReproductionNumber(model, mask, y0, self._named, self._inferred)

    def _value_at(self, model: Model, y: Array) -> float:
        """NaN if the infected have no derivative at `y`, or would not die out by themselves."""
        new, transitions = self._split(model, y)
        if not np.isfinite(new + transitions).all() or abscissa(-transitions) >= 0:
            return math.nan
        return _radius(_next_generation(new, transitions))

    def _compare_with_start(self, start: Array, other: Array, choice: DiseaseFreeChoice) -> None:
        """`other` is `start` with the doubtful states taken for cases."""
        self.initial_value = self._value_at(self._model, start)
        missing = "the next-generation matrix does not exist there"
        if not np.array_equal(start, other):
            names = listing(np.array(self._model.states)[self._hosts.doubtful])
            doubt = f"the equations do not show whether {names} holds cases"
            if not _same(self._value_at(self._model, choice.find(other)), self.value):
                raise ValueError(
                    f"{doubt}, and R0 depends on it. Give the disease-free state as y0: add all "
                    f"cases to the susceptibles, and set {names} and the other infected to 0."
                )
            if not _same(self._value_at(self._model, other), self.initial_value):
                self.initial_value, missing = math.nan, doubt
        if math.isnan(self.initial_value):
            self.note += f" There is no R0 at the start: {missing}."
        elif self._differs:
            rest, susceptible = self.disease_free, self._hosts.susceptible
            moved = ~np.isclose(rest, start, rtol=1e-8, atol=0)
            i = np.lexsort((-abs(rest - start).astype(np.float32), ~(moved & susceptible)))[0]
            self.note += (
                f" R0 is {self.value:.7g} at rest, but {self.initial_value:.7g} at the start: even "
                f"without infection, {self._model.states[i]} moves from {start[i]:.7g} to "
                f"{rest[i]:.7g}. The second tells whether an outbreak begins now."
            )

    def _note_pathogens(self, start: Array, other: Array) -> None:
        """`other` is `start` with the assumed pathogens taken for cases."""
        if np.array_equal(start, other):
            return
        taken, otherwise = (self._value_at(self._model, y) for y in (start, other))
        if abs(otherwise - taken) > _NOTICEABLE * taken:
            names = listing(np.array(self._model.states)[self._hosts.assumed.any(axis=0)])
            self.note += (
                f" {names} is taken for a pathogen, since no state loses what it gains. If it "
                f"holds cases, R0 at the start is {otherwise:.7g}, not {taken:.7g}: add them to "
                "the susceptibles in y0."
            )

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
        if abscissa(-self.V) >= 0:
            raise ValueError(
                f"without new infections, {listing(self.infected)} do not all die out. Either one "
                "of them is never left, and should not be listed as infected, or some new "
                f"infections were missed. {_NAME_THEM}"
            )
        # A transmission rate that is set to 0 leaves no term, and R0 = 0 is then right.
        switched_off = 0 in self._model.params.values()
        if recognised and set(self.new_infections.values()) == {"0"} and not switched_off:
            raise ValueError(f"no term was recognised as new infections. {_NAME_THEM}")


def _same(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=1e-7)


def _next_generation(new: Array, transitions: Array) -> Array:
    return np.linalg.solve(transitions.T, new.T).T


def _radius(matrix: Array) -> float:
    return float(abs(np.linalg.eigvals(matrix)).max())
