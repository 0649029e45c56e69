"""Equilibria, stability, reproduction numbers and invariants of any `Model`."""

from .cubic import CubicTest, routh_hurwitz
from .equilibrium import Equilibria, Equilibrium, equilibria
from .matignon import is_stable, stability
from .populations import PopulationBound
from .positivity import Positivity
from .report import Analysis, analyze
from .reproduction import ReproductionNumber, reproduction_number

__all__ = [
    "Analysis",
    "CubicTest",
    "Equilibria",
    "Equilibrium",
    "PopulationBound",
    "Positivity",
    "ReproductionNumber",
    "analyze",
    "equilibria",
    "is_stable",
    "reproduction_number",
    "routh_hurwitz",
    "stability",
]
