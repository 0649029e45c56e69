"""The solvers that are compared, with the settings to try and the look of their curves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from . import adapters
from .problems import Problem

STEPS = (*(digit * 10**power for power in range(1, 6) for digit in (1, 2, 5)), 10**6)
TOLERANCES = tuple(10.0**-power for power in range(1, 13))


@dataclass(frozen=True)
class Solver:
    name: str
    adapter: Callable[[Problem], adapters.Variants]
    color: str
    marker: str
    settings: Sequence[float] = STEPS
    """From coarse to fine."""


_ADAPTIVE = [
    Solver(
        "fraccore default, Model",
        partial(adapters.fraccore_radau, as_model=True),
        "#0050a0",
        "o",
        TOLERANCES,
    ),
    Solver(
        "fraccore default, callable",
        partial(adapters.fraccore_radau, as_model=False),
        "#56b4e9",
        "o",
        TOLERANCES,
    ),
]
_SINGLE_METHOD = [
    Solver("fraccore pece, Model", partial(adapters.fraccore_pece, as_model=True), "#00704f", "s"),
    Solver(
        "fraccore pece, callable", partial(adapters.fraccore_pece, as_model=False), "#5fcf9f", "s"
    ),
    Solver("NumPy baseline", adapters.numpy_baseline, "#000000", "x"),
    Solver("pure Python", adapters.pure_python, "#888888", "+"),
    Solver("fodeint", adapters.fodeint_euler, "#e69f00", "v"),
    Solver("FDEint", adapters.fdeint_pece, "#cc79a7", "D"),
]

SOLVERS = [
    *_ADAPTIVE,
    *_SINGLE_METHOD,
    Solver("pycaputo, best method", adapters.pycaputo_best, "#d53e00", "^"),
]
FIXED_STEP = [*_SINGLE_METHOD, Solver("pycaputo PECE", adapters.pycaputo_pece, "#d53e00", "^")]
BY_NAME = {solver.name: solver for solver in (*SOLVERS, *FIXED_STEP)}
