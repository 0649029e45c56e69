"""`Model`: equations and parameter values."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NoReturn, Self, TypeVar

import numpy as np

from .._support.arrays import by_state, real_array, real_number
from .._support.groups import group_labels, grouped, labels_in, rows_in
from .._support.names import listing, suggestion
from .compiled import CompiledModel
from .system import MAX_NAMES, System
from .tables import Table, as_tables

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from pandas import Series
    from sympy import Expr

    from .._support.arrays import Array
    from .._support.hints import Expression, Name, PerState

SomeModel = TypeVar("SomeModel", bound="Model")


class Model:
    """The right-hand sides of D^alpha y = f(t, y), compiled for the native solvers.

    A model is immutable, and can be pickled.

    Parameters
    ----------
    equations : mapping of state name to str or SymPy expression
        Strings take ``+ - * / % ** ^``, comparisons, ``and or not``, ``t``, ``pi``, the
        elementary functions, ``Gamma``, ``where(condition, a, b)``, a delayed state as in
        ``I(t - tau)``, and a derivative of lower order as in ``D(y, 0.5)``.
    params : mapping of name to float, optional
        The parameters and their values.
    definitions : mapping of name to expression, optional
        Sub-expressions that the equations may use.
    infected : sequence of str, optional
        The infected states, for the analysis.
    tables : mapping of name to Table or pandas Series, optional
        Functions given by their values, which the equations call: ``rain(t)``.
    order : str, or mapping of name to state, optional
        A parameter that follows the order, or several, each with the state whose order it follows.
        Outside a run its value is that in `params`, or else 1.
    groups : int or sequence of labels, optional
        For states that are named ``S_0, S_1, ...`` or ``S_<label>``. ``S`` then stands for all of
        them, and ``sum(S)`` is their total.

    Examples
    --------
    >>> decay = Model({"y": "-k*y"}, params={"k": 2})
    >>> decay.with_params(k=3)(0, [1])
    array([-3.])
    """

    _compiled: CompiledModel
    _infected: tuple[str, ...]

    def __init__(
        self,
        equations: Mapping[Name, Expression],
        params: Mapping[Name, float] | None = None,
        *,
        definitions: Mapping[Name, Expression] | None = None,
        infected: Iterable[str] | None = None,
        tables: Mapping[str, Table | Series] | None = None,
        order: Name | Mapping[Name, Name | None] | None = None,
        groups: int | Sequence[str | int] | None = None,
    ) -> None:
        sources = _by_name("equations", equations)
        if not sources:
            raise ValueError("equations is empty; give at least one, such as {'y': '-k*y'}")
        given = _by_name("params", {} if params is None else params)
        tied = _tied(order, tuple(sources))
        given |= {name: 1.0 for name in tied if name not in given}
        values = [_parameter_value(name, value) for name, value in given.items()]
        named = _by_name("definitions", {} if definitions is None else definitions)
        listed = as_tables(_by_name("tables", {} if tables is None else tables))
        system = System(sources, tuple(given), named, listed, tied, group_labels(groups))
        built = CompiledModel(system, values)
        self._fill(built, built.infected_states(infected))

    @staticmethod
    def from_function(
        function: Callable[..., object],
        states: Iterable[str],
        params: Mapping[str, ArrayLike] | None = None,
        *,
        groups: int | Sequence[str | int] | None = None,
        infected: Iterable[str] | None = None,
        order: Name | Mapping[Name, Name | None] | None = None,
    ) -> Model:
        """The model of a NumPy function ``f(t, y, *params)``, as written for ``solve_ivp``.

        Parameters
        ----------
        function : callable
            It is called once with symbols, and then with numbers to check the result.
        states : sequence of str
            The names of the rows of y.
        params : mapping of name to float or array, optional
            They are passed by name if the function has those names, and else in this order. An
            array becomes a parameter per element: ``beta_0, beta_1, ...``.
        groups : int or sequence of labels, optional
            y is then shaped (states, groups), and the states are ``S_0`` or ``S_<label>``.
        infected, order : optional
            As for `Model`.

        Returns
        -------
        `Model`

        Examples
        --------
        >>> Model.from_function(lambda t, y, k: -k * y, ["y"], {"k": 2}, groups=2)
        <Model of y_0, y_1; k=2>
        """
        from .tracing.check import check, generator_states
        from .tracing.function import UserFunction

        labels = group_labels(groups)
        names = _traced_states(states, labels)
        given = _by_name("params", {} if params is None else params)
        given |= {name: 1.0 for name in _tied(order, names) if name not in given}
        user = UserFunction(function, names, given)
        generators, trace = generator_states(user), user.trace()
        model = Model(
            dict(trace.equations.items()),
            dict(user.params.items()),
            definitions=dict(trace.definitions.items()),
            infected=infected,
            tables=trace.tables,
            order=order,
            groups=labels or None,
        )
        check(user, model._compiled, generators)
        return model

    @property
    def states(self) -> tuple[str, ...]:
        """The names of the states, in the order of the equations."""
        return self._compiled.states

    @property
    def params(self) -> Mapping[str, float]:
        """The value of each parameter, by name. `with_params` changes them."""
        built = self._compiled
        return MappingProxyType(dict(zip(built.params, built.values.tolist(), strict=True)))

    @property
    def infected(self) -> tuple[str, ...]:
        """The names of the states that were given as infected."""
        return self._infected

    @property
    def groups(self) -> tuple[str, ...] | None:
        """The labels of the groups, or None if the states have none."""
        return labels_in(self.states) or None

    @property
    def tables(self) -> Mapping[str, Table]:
        """Each `Table` that the equations may call, by name."""
        return MappingProxyType(self._compiled.tables)

    @property
    def equations(self) -> dict[str, Expr]:
        """Each state's right-hand side in SymPy, with the definitions written out."""
        return dict(zip(self.states, self._compiled.expressions, strict=True))

    def with_params(self, /, **values: ArrayLike) -> Self:
        """The same equations with some parameters changed. Nothing is compiled again.

        ``beta=[...]`` sets ``beta_0, beta_1, ...``, and one number sets them all.
        """
        changed = self._compiled.values.tolist()
        for name, value in _by_element(self._compiled, values).items():
            if name in self._compiled.order and value == self.params[name]:
                continue
            changed[self._compiled.parameter_index(name)] = _parameter_value(name, value)
        return with_values(self, changed)

    def __call__(self, t: ArrayLike, y: PerState) -> Array:
        """f(t, y), for `y` shaped (states,), (states, times) or (states, groups)."""
        states = self._state_values(y)
        columns = states.reshape(len(states), -1)
        times = real_array("t", t)
        if times.shape not in ((), columns.shape[1:]):
            raise ValueError(f"t must be one time or one per column of y, not shape {times.shape}")
        shape = np.shape(y) if self._is_by_group(y) else states.shape  # type: ignore[arg-type]
        return self._compiled.rhs(times, columns).reshape(shape)

    def jacobian(self, y: PerState, t: float = 0) -> Array:
        """The exact matrix of df_i/dy_j, shaped (states, states)."""
        states = self._state_values(y)
        if states.ndim != 1:
            raise ValueError(f"y must hold one value per state, not shape {states.shape}")
        return self._compiled.rhs.jacobian(real_number("t", t), states)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self.__getstate__() == other.__getstate__()

    def __hash__(self) -> int:
        return hash((self.states, frozenset(self.params.items())))

    def __repr__(self) -> str:
        params = listing(f"{name}={value:g}" for name, value in self.params.items())
        return f"<{type(self).__name__} of {listing(self.states)}{params and '; '}{params}>"

    def _repr_latex_(self) -> str:
        from .symbolic import latex

        return latex(self.states, self._compiled.expressions)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Model is immutable; with_params() gives a changed copy")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Model is immutable")

    def __getstate__(self) -> tuple[Any, ...]:
        texts = self._compiled.equation_texts, self._compiled.definition_texts
        added: tuple[Any, ...] = self._compiled.tables, self._compiled.order  # since release 0.1
        added += (self.groups,) if self.groups else ()
        return (
            self.states,
            *texts,
            dict(self.params),
            self._infected,
            *(added if any(added) else ()),
        )

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        _, equations, definitions, params, infected, *added = state
        system = System(equations, tuple(params), definitions, *(added or ({}, {})))
        self._fill(CompiledModel(system, list(params.values())), infected)

    def _fill(self, compiled: CompiledModel, infected: tuple[str, ...]) -> None:
        self.__dict__.update(_compiled=compiled, _infected=infected)

    def _is_by_group(self, y: Any) -> bool:
        if not self.groups or hasattr(y, "keys"):
            return False
        return np.shape(y) == (len(rows_in(self.states)), len(self.groups))

    def _state_values(self, y: Any) -> Array:
        if hasattr(y, "keys") or self._is_by_group(y):
            y = by_state("y", y, self.states)
        values = real_array("y", y)
        if values.ndim == 0:
            values = values.reshape(1)
        if len(values) != len(self.states) or values.ndim > 2:
            raise ValueError(
                f"y must have a row for each of the {len(self.states)} states "
                f"({listing(self.states)}), not shape {values.shape}"
            )
        return values


def compiled(model: Model) -> CompiledModel:
    return model._compiled


def at_order(model: Model, alpha: Array) -> Model:
    """The model with the parameters that follow an order set to it. `alpha` is (states,)."""
    built = model._compiled
    if not (built.order or built.loose_exponent):
        return model
    values = built.values[None].copy()
    built.follow_orders(values, alpha[None])
    built.check_exponent(values, alpha[None])
    return with_values(model, values[0].tolist())


def with_values(model: SomeModel, values: list[float]) -> SomeModel:
    other = object.__new__(type(model))
    other._fill(model._compiled.with_values(values), model._infected)
    return other


def _by_element(built: CompiledModel, values: Mapping[str, Any]) -> dict[str, Any]:
    arrays = {}
    for name, value in values.items():
        if elements := built.elements(name):
            array = real_array(f"the parameter {name}", value)
            if array.ndim and array.size != len(elements):
                raise ValueError(f"{name} has {len(elements)} elements, not {array.size}")
            arrays[name] = zip(elements, np.resize(array, len(elements)), strict=True)
    singles = {name: value for name, value in values.items() if name not in arrays}
    return {name: value for pairs in arrays.values() for name, value in pairs} | singles


def _traced_states(states: Any, labels: tuple[str, ...]) -> tuple[str, ...]:
    if isinstance(states, set) or not isinstance(states, Iterable):
        raise TypeError(f"states must be a list of names, not {type(states).__name__}")
    bases = [states] if isinstance(states, str) else list(map(str, states))
    if not 0 < (count := len(bases) * (len(labels) or 1)) <= MAX_NAMES:
        raise ValueError(f"there must be from 1 to {MAX_NAMES} states, not {count}")
    names = [f"{base}_{label}" for base in bases for label in labels] or bases
    if len(set(names)) < count:
        raise ValueError("states gives the same name twice")
    return grouped(names, labels)


def _tied(order: Any, states: tuple[str, ...]) -> dict[str, str | None]:
    if order is None:
        return {}
    if isinstance(name := getattr(order, "name", order), str):
        return {name: None}
    if not hasattr(order, "items"):
        raise TypeError(
            f"order names the parameter that follows the order, as in order='a', not "
            f"{order!r:.40}. The order itself is the argument alpha of solve."
        )
    tied = {
        name: state and str(getattr(state, "name", state))
        for name, state in _by_name("order", order).items()
    }
    for state in set(tied.values()) - {*states, None}:
        raise ValueError(
            f"order names {state!r}, which is not a state. {suggestion(state, states)}"
        )
    return dict(tied)


def _by_name(argument: str, mapping: Any) -> dict[str, Any]:
    if not hasattr(mapping, "items"):
        raise TypeError(f"{argument} must be a mapping by name, not {type(mapping).__name__}")
    # SymPy's symbols, and functions such as S(t), have a name.
    named = {str(getattr(key, "name", key)): value for key, value in mapping.items()}
    if len(named) != len(mapping):
        raise ValueError(f"{argument} gives the same name twice")
    return named


def _parameter_value(name: str, value: Any) -> float:
    number = real_number(f"the parameter {name}", value)
    if not math.isfinite(number):
        raise ValueError(f"the parameter {name} must be finite, not {number}")
    return number
