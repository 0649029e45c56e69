"""Which of a problem's numbers are free, and how all of them follow from the free ones."""

import dataclasses
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Array, by_state
from .._support.groups import rows_in
from .._support.names import listing, suggestion
from ..equations.compiled import Formulas
from ..equations.model import Model, compiled
from ..solvers.arguments import (
    HIGHEST_ORDER,
    check_orders,
    derivative_rows,
    initial_slopes,
    per_state,
)
from ..solvers.derivatives import Nonsingular, normalizations
from ..solvers.radau import SMALLEST_ORDER
from ..solvers.variable_order import is_variable
from .box import Box
from .extension import params_in
from .free import Free
from .observations import Observations

MOST_FREE = 50


class Inputs(NamedTuple):
    """What the solver needs, with a row per trial point."""

    params: Array
    y0: Array
    dy0: Array  # above order 2, followed by the higher derivatives
    alpha: Array


class Unknowns:
    """The free values, named as in ``beta``, ``y0[I]``, ``alpha`` and ``alpha[I]``."""

    variable_order: Any = None  # as `solve` takes it; the orders in `Inputs` are then 1

    def __init__(
        self,
        model: Model,
        params: Mapping[str, Free],
        y0: Any,
        alpha: Any,
        dy0: Any,
        observations: Observations,
        derivatives: Any = None,
        kernel: Nonsingular | None = None,
    ) -> None:
        self._model, self._observations = model, observations
        self._frees: dict[str, Free] = {}
        self._places: list[tuple[str, list[int]]] = []  # the field of Inputs and its columns
        for name, free in params.items():
            free = _starting_at(free, model.params[name])
            self._add(name, free, "params", [compiled(model).parameter_index(name)])
        starts = _entries("y0", y0, model.states)
        values = self._initial_values(starts)
        self.highest = orders = self._orders(alpha)
        if kernel:
            normalizations(kernel, orders)  # it refuses orders above 1
        if self.variable_order is not None:
            keys = [one.key for one in observations.series if one.new_cases != "rate"]
            for name in sorted(params_in(model, starts + keys) & compiled(model).order.keys()):
                raise ValueError(
                    f"{name} follows a variable order, so y0 and data cannot hold it, except with "
                    "new_cases='rate'; write the order's expression in its place"
                )
        rows = [dy0]
        if derivatives is not None or orders.max() > 2:
            rows = derivative_rows(dy0, derivatives, orders, model.states) or [None]
        slopes = [
            self._initial_slopes(
                "dy0" if derivatives is None else f"initial_derivatives[{k}]", k, row
            )
            for k, row in enumerate(rows)
        ]
        self._fixed = Inputs(compiled(model).values, values, np.concatenate(slopes), orders)
        if len(self._frees) > MOST_FREE:
            raise ValueError(f"{len(self._frees)} values are free, and the limit is {MOST_FREE}")
        self.names = tuple(self._frees)
        self.is_order = np.array([field == "alpha" for field, _ in self._places], bool)
        self.box = Box(list(self._frees.values()))

    @property
    def unlike_order_one(self) -> str:
        """Why a fit at order 1 would say nothing about memory, if so."""
        if compiled(self._model).has_derivatives:
            return "with D in the equations, that is not the model without memory"
        return "an order may exceed 2" if self.highest.max() > 2 else ""

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_formulas"}

    @cached_property
    def _formulas(self) -> Formulas:
        return compiled(self._model).formulas(self._formula_texts, "y0")

    def inputs(self, points: Array) -> Inputs:
        """For points in the box's coordinates, shaped (points, free values)."""
        return self.inputs_at(self.box.values(points))

    def inputs_at(self, rows: Array) -> Inputs:
        """For rows of the free values themselves."""
        inputs = Inputs(*(fixed[None].repeat(len(rows), axis=0) for fixed in self._fixed))
        for values, (field, columns) in zip(rows.T, self._places, strict=True):
            getattr(inputs, field)[:, columns] = values[:, None]
        compiled(self._model).follow_orders(inputs.params, inputs.alpha)
        if self._derived:
            t0 = self._observations.t0
            for params, y0 in zip(inputs.params, inputs.y0, strict=True):
                y0[self._derived] = self._formulas(t0, y0[:, None], params)[:, 0]
        n = len(self.highest)
        for k in range(inputs.dy0.shape[1] // n):
            inputs.dy0[:, k * n : (k + 1) * n][inputs.alpha <= k + 1] = 0
        return inputs

    def values(self, point: Array) -> dict[str, float]:
        return dict(zip(self.names, self.box.values(point).tolist(), strict=True))

    def point(self, values: Mapping[str, float]) -> Array:
        """The point nearest to these values. An order that they lack is 1."""
        defaults = np.where(self.is_order, 1, self.box.values(self.box.start))
        pairs = zip(self.names, defaults, strict=True)
        return self.box.coordinates([values.get(name, default) for name, default in pairs])

    def _add(self, name: str, free: Free, field: str, columns: list[int]) -> None:
        self._frees[name] = free
        self._places.append((field, columns))

    def _numbers(self, field: str, entries: list[Any], row: int = 0) -> Array:
        """Register the free entries, and return the fixed ones with 0 for the rest."""
        states, label = self._model.states, f"d{row + 1}y0" if row else field
        for index, entry in enumerate(entries):
            if isinstance(entry, Free):
                self._add(f"{label}[{states[index]}]", entry, field, [row * len(states) + index])
        return per_state(label, [0 if isinstance(x, Free | str) else x for x in entries], states)

    def _initial_values(self, entries: list[Any]) -> Array:
        equations = compiled(self._model)
        self._derived = [i for i, entry in enumerate(entries) if isinstance(entry, str)]
        self._formula_texts = [entries[i] for i in self._derived]
        graph, nodes = equations.extend(self._formula_texts, "y0")
        used = {graph.nodes[node].name for node in graph.reachable(nodes)}
        for index in self._derived:
            if equations.states[index] in used:
                raise ValueError(
                    f"y0 of {equations.states[index]} is a formula, so no formula in y0 can use "
                    "it, directly or through a definition; write it out in numbers, parameters and "
                    "the other states"
                )
        entries = [
            _starting_at(entry, self._observations.guess(state))
            if isinstance(entry, Free)
            else entry
            for state, entry in zip(equations.states, entries, strict=True)
        ]
        return self._numbers("y0", entries)

    def _orders(self, alpha: Any) -> Array:
        """The highest value of each state's order."""
        states = self._model.states
        entries = _entries("alpha", alpha, states, spread=True)
        self.one_order = len(entries) == 1
        for rows in () if self.one_order else rows_in(states).values():
            first, *others = entries[rows]
            if isinstance(first, Free) and all(other is first for other in others):
                entries[rows] = first, *[states[rows.start]] * len(others)
        varies = [is_variable(x) and not self._names_a_state(x) for x in entries]
        own = [1 if variable else x for x, variable in zip(entries, varies, strict=True)]
        leaders = [0] * len(states) if self.one_order else _leaders(own, states)
        if any(varies):
            if any(isinstance(entry, Free) for entry in entries):
                raise ValueError(
                    "alpha cannot hold Free beside a variable order; give that order a name, as in "
                    "alpha=['1 - k*t', 'a'] with params={'a': Free(0.1, 1)}"
                )
            self.variable_order = entries[0] if self.one_order else [entries[i] for i in leaders]
            self.only_order_one = False
            return np.ones(len(states))
        ranges = [
            (x.low, x.high) if isinstance(x, Free) else (x, x)
            for x in (entries[i] for i in leaders)
        ]
        lowest, highest = (per_state("alpha", ends, states) for ends in zip(*ranges, strict=True))
        check_orders(highest.tolist(), states, HIGHEST_ORDER)
        if lowest.min() < SMALLEST_ORDER:
            raise ValueError(
                f"an order must be at least {SMALLEST_ORDER:g}, and alpha goes down to "
                f"{lowest.min():g}; give bounds such as Free(0.1, 1)"
            )
        self.only_order_one = bool((lowest == 1).all() and (highest == 1).all())
        for index, entry in enumerate(entries):
            if isinstance(entry, Free):
                shared = "alpha[all]" if "alpha" in self._frees else "alpha"
                name = shared if self.one_order else f"alpha[{states[index]}]"
                self._add(name, entry, "alpha", [i for i, x in enumerate(leaders) if x == index])
        return highest

    def _names_a_state(self, entry: Any) -> bool:
        """Or is meant to: among several orders, a lone name that stands for nothing else."""
        if self.one_order or not (isinstance(entry, str) and entry.isidentifier()):
            return False
        equations = compiled(self._model)
        return equations.spelling(entry) not in {
            "t",
            *equations.params,
            *equations.definition_texts,
        }

    def _initial_slopes(self, argument: str, row: int, dy0: Any) -> Array:
        """The derivative `row` + 1 of each state."""
        states, highest = self._model.states, self.highest - row
        if dy0 is None:
            return initial_slopes(None, highest, states)
        entries = _entries(argument, by_state(argument, dy0, states, np.nan), states, spread=True)
        entries *= len(states) // len(entries)
        if any(isinstance(entry, str) for entry in entries):
            raise TypeError(f"{argument} takes numbers and Free, not text")
        pairs = zip(entries, highest, strict=True)
        return self._numbers("dy0", [entry if order > 1 else 0 for entry, order in pairs], row)


def _starting_at(free: Free, guess: float) -> Free:
    usable = free.start is None and free.low < guess < free.high
    return dataclasses.replace(free, start=guess) if usable else free


def _entries(argument: str, value: Any, states: Sequence[str], spread: bool = False) -> list[Any]:
    """One entry per state or, if `spread`, possibly one for all."""
    entries = np.array(by_state(argument, value, states), object).ravel().tolist()
    if len(entries) != len(states) and not (spread and len(entries) == 1):
        raise ValueError(
            f"{argument} must hold {'one value, or ' * spread}one value for each of the "
            f"{len(states)} states ({listing(states)}), not {len(entries)}"
        )
    return entries


def _leaders(entries: list[Any], states: Sequence[str]) -> list[int]:
    """For each state, the state whose order it has: itself, or the one that its entry names."""
    own = [state for state, x in zip(states, entries, strict=True) if not isinstance(x, str)]
    for entry in entries:
        if isinstance(entry, str) and entry not in own:
            raise ValueError(
                f"text in alpha must name a state that has an order of its own, not {entry!r}. "
                f"{suggestion(entry, own)}"
            )
    return [states.index(x) if isinstance(x, str) else i for i, x in enumerate(entries)]
