"""The four problems, their reference solutions and the measure of error."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import fraccore as fc

from ..accuracy import TIMES, curve_error

CASES = Path(__file__).parents[2] / "tests" / "data" / "cases.json"
TITLES = {
    "dengue-0.9": "Dengue, order 0.9",
    "tuberculosis-as-published-mixed": "Tuberculosis, orders 0.45, 0.7, 0.85",
    "robertson-0.8": "Robertson (stiff), order 0.8",
    "brusselator": "Brusselator, orders 1.3, 0.8",
}

Function = Callable[[Any, Any], Any]


@dataclass(frozen=True)
class Problem:
    title: str
    equations: Mapping[str, str]
    params: Mapping[str, float]
    y0: np.ndarray
    dy0: np.ndarray | None
    orders: np.ndarray
    t_end: float
    reference: fc.Solution
    """At the tightest tolerance. `load_problems` checks it against independent values."""

    @property
    def single_order(self) -> float | None:
        return float(self.orders[0]) if len(set(self.orders)) == 1 else None

    def error(self, t: Any, y: Any) -> float:
        """Of a function of time, or of values shaped (times, states).

        Values are judged at their own times that lie nearest, so that nothing is interpolated.
        """
        times = np.linspace(0, self.t_end, TIMES)
        if callable(y):
            return curve_error(y(times), self.reference(times))
        nearest = np.unique(np.interp(times, t, np.arange(len(t))).round().astype(int))
        own = np.minimum(np.asarray(t)[nearest], self.t_end)
        errors = abs(np.asarray(y)[nearest].T - self.reference(own)).max(axis=1)
        return float((errors / abs(self.reference(times)).max(axis=1)).max())


def load_problems() -> list[Problem]:
    cases = {case["name"]: case for case in json.loads(CASES.read_text(encoding="utf-8"))}
    return [_problem(title, cases[name]) for name, title in TITLES.items()]


def _problem(title: str, case: Mapping[str, Any]) -> Problem:
    y0 = np.array(case["y0"], float)
    model, span = fc.Model(case["equations"], case["params"]), (0, case["t"][-1])
    reference = fc.solve(
        model, span, y0, case["alpha"], dy0=case.get("dy0"), rtol=1e-13, atol=1e-16
    )
    if curve_error(reference(case["t"]), np.array(case["y"])) > 1e-10:
        raise ValueError(f"{title}: the reference disagrees with {CASES.name}")
    return Problem(
        title=title,
        equations=case["equations"],
        params=case["params"],
        y0=y0,
        dy0=np.array(case["dy0"], float) if "dy0" in case else None,
        orders=np.full(len(y0), case["alpha"], float),
        t_end=float(case["t"][-1]),
        reference=reference,
    )
