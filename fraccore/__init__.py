"""Fast solvers, analysis and fitting for Caputo fractional differential equations."""

import importlib
from typing import TYPE_CHECKING, Any

try:
    importlib.import_module("._tape", __name__)
except ImportError as error:
    raise ImportError(
        f"fraccore's compiled core is missing from {__path__[0]} ({error}). Build it with "
        "'pip install -e .' in the checkout, or run Python from another folder to use an "
        "installed copy."
    ) from error

from . import models
from .equations.model import Model
from .errors import AccuracyWarning, SolverError
from .solvers.events import Event
from .solvers.solution import Solution
from .solvers.solve import solve
from .special import mittag_leffler

if TYPE_CHECKING:
    from .analysis import analyze, equilibria, is_stable, reproduction_number
    from .ensembles import Ensemble, solve_many
    from .fitting import Free, fit
    from .models.scenario import Scenario, scenario
    from .reading import read_series
    from .solvers.series import series

__version__ = "0.1.0"
__all__ = [
    "AccuracyWarning",
    "Ensemble",
    "Event",
    "Free",
    "Model",
    "Scenario",
    "Solution",
    "SolverError",
    "analyze",
    "equilibria",
    "fit",
    "is_stable",
    "mittag_leffler",
    "models",
    "read_series",
    "reproduction_number",
    "scenario",
    "series",
    "solve",
    "solve_many",
]

# Imported on first use, so that a script which only solves starts quickly.
_LAZY = {
    "Ensemble": ".ensembles",
    "Free": ".fitting",
    "Scenario": ".models.scenario",
    "analyze": ".analysis",
    "equilibria": ".analysis",
    "fit": ".fitting",
    "is_stable": ".analysis",
    "read_series": ".reading",
    "reproduction_number": ".analysis",
    "scenario": ".models.scenario",
    "series": ".solvers.series",
    "solve_many": ".ensembles",
}


def __getattr__(name: str) -> Any:
    if name == "analysis":
        return importlib.import_module(".analysis", __name__)
    if name not in _LAZY:
        raise AttributeError(f"module 'fraccore' has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(_LAZY[name], __name__), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
