"""The cost of controls that are linear between the times of a grid."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._support.arrays import Array
from .._support.resources import usable_cores
from ..ensembles import solve_many
from ..equations.graph import Graph
from ..equations.model import Model, compiled
from ..equations.printer import to_text
from ..equations.tables import Table
from ..errors import AccuracyWarning, SolverError
from ..models.scenario import Scenario
from ..solvers.events import Event
from ..solvers.options import OF_PROBLEM
from ..solvers.solution import Solution
from ..solvers.solve import solve

RTOL = 1e-9  # tight enough that a change in the solver's steps does not show in a gradient


class Objective:
    """The running cost is integrated by one more state, of order 1."""

    def __init__(self, scenario: Scenario, names: list[str], running: Any, final: Any) -> None:
        self.scenario, self.names, model = scenario, names, scenario.model
        built = compiled(model)
        graph, (node,) = built.extend([running], "the running cost")
        self._running, self._final = to_text(graph, node), built.formulas([final], "final_cost")
        self._forcing = _parts_in_time(graph, [*built.outputs, node])
        graph, nodes = built.extend([final], "final_cost")
        self._options = {
            name: scenario.options[name]
            for name in scenario.options.keys() & {*OF_PROBLEM, "breakpoints", "max_step"}
        }
        self._events = self._options.pop("events", [])
        if not all(event.reset and not event.terminal for event in self._events):
            raise ValueError("optimal_control takes only events that reset and are not terminal")
        reset = {name for event in self._events for name in event.reset}
        for name in reset.intersection(names):
            raise ValueError(f"{name} is a control, so no event can reset it")
        for name in graph.names(nodes) & {*names, *built.order, *reset.intersection(built.params)}:
            raise ValueError(f"final_cost cannot hold {name}, whose value is not constant")
        self._grid: Array | None = None  # for which the model has been compiled
        self.failure = ""
        known = *model.states, *model.params, *built.definition_texts, *model.tables
        self._prefix = "_" * max(map(len, known))
        sizes = abs(np.array(scenario.y0))
        self._options |= {"rtol": RTOL, "atol": 1e-3 * RTOL * min(sizes[sizes > 0], default=1)}

    def features(self) -> Array:
        """Times that crowd where the problem itself changes with time, and include its jumps."""
        scenario, model = self.scenario, self.scenario.model
        if not self._forcing:
            return np.empty(0)
        rates = {f"{self._prefix}{k}": text for k, text in enumerate(self._forcing)}
        params = {**model.params, **dict.fromkeys(self.names, 1.0)}
        integrals = Model(dict(rates.items()), dict(params.items()), tables=model.tables)
        try:
            return solve(integrals, scenario.t_span, np.zeros(len(rates)), 1, rtol=1e-3).t
        except SolverError:  # the search will meet the cause, if it matters
            return np.empty(0)

    def costs(self, grid: Array, knots: Array) -> Array:
        """For values shaped (trials, controls, grid); NaN where a run fails."""
        p, count = self._prefix, len(self.names)
        # An event at each time loads the next line, so f costs the same on any grid.
        lines = {name: f"{p}a{c} + {p}b{c}*(t - {p}t)" for c, name in enumerate(self.names)}
        values = {f"{p}{c}_{k}": knots[:, c, k] for c in range(count) for k in range(len(grid))}
        events = []
        for k, (time, width) in enumerate(zip(grid.tolist(), np.diff(grid).tolist(), strict=False)):
            reset: dict[Any, Any] = {f"{p}t": time}
            for c in range(count):
                reset[f"{p}a{c}"] = f"{p}{c}_{k}"
                reset[f"{p}b{c}"] = f"({p}{c}_{k + 1} - {p}{c}_{k})/{width!r}"
            events.append(Event.at(time, reset))
        if self._grid is not grid:
            params = dict.fromkeys([*values, *reset], 0.0)
            self._grid, self._model = grid, self._controlled(lines, params, {}, counted=True)
        end, workers = self.scenario.t_span[1], usable_cores()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", r"\d+ of \d+ members failed", AccuracyWarning)
            runs = solve_many(
                self._model,
                params=values,
                t_eval=[end],
                chunk_size=-(-len(knots) // workers),
                **self._arguments([*events, *self._events], counted=True),
            )
        self.failure = next(iter(runs.reasons.values()), "the cost is not finite")
        return self._total(runs.y[:, :, 0].T)

    def solve(self, controls: Mapping[str, Table]) -> tuple[float, Solution]:
        """The cost of these controls, and their solution."""
        tables = {f"{self._prefix}{c}": table for c, table in enumerate(controls.values())}
        lines = {name: f"{table}(t)" for name, table in zip(controls, tables, strict=True)}
        with_cost, solution = (
            solve(
                self._controlled(lines, {}, tables, counted),
                **self._arguments(self._events, counted),
            )
            for counted in (True, False)
        )
        return float(self._total(with_cost.y[:, -1:])[0]), solution

    def _total(self, ends: Array) -> Array:
        return ends[-1] + self._final(self.scenario.t_span[1], ends[:-1])[0]

    def _controlled(
        self,
        lines: dict[str, str],
        params: dict[str, float],
        tables: dict[str, Table],
        counted: bool,
    ) -> Model:
        """The model with each control defined by its line."""
        model = self.scenario.model
        built = compiled(model)
        return Model(
            built.equation_texts | ({f"{self._prefix}cost": self._running} if counted else {}),
            {name: value for name, value in model.params.items() if name not in lines} | params,
            definitions=built.definition_texts | lines,
            infected=model.infected,
            groups=model.groups,
            tables={**model.tables, **tables},
            order={name: state or model.states[0] for name, state in built.order.items()},
        )

    def _arguments(self, events: list[Event], counted: bool) -> dict[str, Any]:
        scenario, states = self.scenario, self.scenario.model.states
        alpha = (
            scenario.alpha if isinstance(scenario.alpha, tuple) else [scenario.alpha] * len(states)
        )
        rows = scenario.initial_derivatives or ([scenario.dy0] if scenario.dy0 else [])
        return self._options | {
            "t_span": scenario.t_span,
            "y0": [*scenario.y0, *[0] * counted],
            "alpha": [*alpha, *[1] * counted],
            "initial_derivatives": [[*(x or 0 for x in row), *[0] * counted] for row in rows]
            or None,
            "events": events or None,
        }


def _parts_in_time(graph: Graph, outputs: list[int]) -> list[str]:
    """The largest sub-expressions that hold t and no state, other than t itself."""
    nodes = graph.nodes
    operands = (
        arg for i in graph.reachable(outputs) if nodes[i].uses_state for arg in nodes[i].args
    )
    parts = sorted({*outputs, *operands})
    return [
        to_text(graph, i)
        for i in parts
        if nodes[i].uses_time and nodes[i].args and not nodes[i].uses_state
    ]
