"""Which of a problem's numbers are free, and how all of them follow from the free ones."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Array, by_state
from .._support.names import listing, suggestion
from ..equations.model import Model, compiled
from ..solvers.arguments import check_orders, initial_slopes, per_state
from ..solvers.radau import SMALLEST_ORDER
from .box import Box
from .free import Free
from .observations import Observations

MOST_FREE = 50


class Inputs(NamedTuple):
    """What the solver needs, with a row per trial point."""

    params: Array
    y0: Array
    dy0: Array
    alpha: Array


class Unknowns:
    """The free values, named as in ``beta``, ``y0[I]``, ``alpha`` and ``alpha[I]``."""

    def __init__(
        self,
        model: Model,
        params: Mapping[str, Free],
        y0: Any,
        alpha: Any,
        dy0: Any,
        observations: Observations,
    ) -> None:
        self._model, self._observations = model, observations
        self._frees: dict[str, Free] = {}
        self._places: list[tuple[str, list[int]]] = []  # the field of Inputs and its columns
        for name, free in params.items():
            free = _starting_at(free, model.params[name])
            self._add(name, free, "params", [compiled(model).parameter_index(name)])
        values = self._initial_values(_entries("y0", y0, model.states))
        orders = self._orders(alpha)
        self._fixed = Inputs(
            compiled(model).values, values, self._initial_slopes(dy0, orders), orders
        )
        if len(self._frees) > MOST_FREE:
            raise ValueError(f"{len(self._frees)} values are free, and the limit is {MOST_FREE}")
        self.names = tuple(self._frees)
        self.is_order = np.array([field == "alpha" for field, _ in self._places], bool)
        self.box = Box(list(self._frees.values()))

    def inputs(self, points: Array) -> Inputs:
        """For points in the box's coordinates, shaped (points, free values)."""
        inputs = Inputs(*(fixed[None].repeat(len(points), axis=0) for fixed in self._fixed))
        for values, (field, columns) in zip(self.box.values(points).T, self._places, strict=True):
            getattr(inputs, field)[:, columns] = values[:, None]
        if self._derived:
            t0 = self._observations.t0
            for params, y0 in zip(inputs.params, inputs.y0, strict=True):
                y0[self._derived] = self._formulas(t0, y0[:, None], params)[:, 0]
        inputs.dy0[inputs.alpha <= 1] = 0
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

    def _numbers(self, field: str, entries: list[Any]) -> Array:
        """Register the free entries, and return the fixed ones with 0 for the rest."""
        states = self._model.states
        for index, entry in enumerate(entries):
            if isinstance(entry, Free):
                self._add(f"{field}[{states[index]}]", entry, field, [index])
        return per_state(field, [0 if isinstance(x, Free | str) else x for x in entries], states)

    def _initial_values(self, entries: list[Any]) -> Array:
        equations = compiled(self._model)
        self._derived = [i for i, entry in enumerate(entries) if isinstance(entry, str)]
        graph, nodes = equations.extend([entries[i] for i in self._derived], "y0")
        used = {graph.nodes[node].name for node in graph.reachable(nodes)}
        for index in self._derived:
            if equations.states[index] in used:
                raise ValueError(
                    f"y0 of {equations.states[index]} is a formula, so no formula in y0 can use "
                    "it, directly or through a definition; write it out in numbers, parameters and "
                    "the other states"
                )
        if self._derived:
            self._formulas = equations.lower(graph, nodes)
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
        leaders = [0] * len(states) if self.one_order else _leaders(entries, states)
        ranges = [
            (x.low, x.high) if isinstance(x, Free) else (x, x)
            for x in (entries[i] for i in leaders)
        ]
        lowest, highest = (per_state("alpha", ends, states) for ends in zip(*ranges, strict=True))
        check_orders(highest.tolist(), states)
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

    def _initial_slopes(self, dy0: Any, highest: Array) -> Array:
        states = self._model.states
        if dy0 is None:
            return initial_slopes(None, highest, states)
        entries = _entries("dy0", by_state("dy0", dy0, states, np.nan), states, spread=True)
        entries *= len(states) // len(entries)
        if any(isinstance(entry, str) for entry in entries):
            raise TypeError("dy0 takes numbers and Free, not text")
        pairs = zip(entries, highest, strict=True)
        return self._numbers("dy0", [entry if order > 1 else 0 for entry, order in pairs])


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
