"""The four problems, their reference solutions and the measure of error."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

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
    reference: np.ndarray
    """The states at `t_end`."""

    @property
    def single_order(self) -> float | None:
        return float(self.orders[0]) if len(set(self.orders)) == 1 else None

    def error(self, final: Sequence[float]) -> float:
        """The largest relative error of any state at the final time."""
        return float(np.max(np.abs(np.asarray(final) / self.reference - 1)))


def load_problems() -> list[Problem]:
    cases = {case["name"]: case for case in json.loads(CASES.read_text(encoding="utf-8"))}
    return [_problem(title, cases[name]) for name, title in TITLES.items()]


def _problem(title: str, case: Mapping[str, Any]) -> Problem:
    y0 = np.array(case["y0"], float)
    return Problem(
        title=title,
        equations=case["equations"],
        params=case["params"],
        y0=y0,
        dy0=np.array(case["dy0"], float) if "dy0" in case else None,
        orders=np.full(len(y0), case["alpha"], float),
        t_end=float(case["t"][-1]),
        reference=np.array(case["y"])[:, -1],
    )
