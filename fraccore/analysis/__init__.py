"""Equilibria, stability, reproduction numbers and invariants of any `Model`."""

from .cubic import routh_hurwitz
from .equilibrium import equilibria
from .matignon import is_stable, stability
from .report import analyze
from .reproduction import reproduction_number

__all__ = [
    "analyze",
    "equilibria",
    "is_stable",
    "reproduction_number",
    "routh_hurwitz",
    "stability",
]
