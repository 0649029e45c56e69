"""Fast solvers, analysis and fitting for Caputo fractional differential equations."""

import importlib
from typing import TYPE_CHECKING, Any

try:
    from . import _cython_shared, _tape  # noqa: F401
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
    from .models.scenario import Scenario, scenario
    from .reading import read_series

__version__ = "0.1.0"
__all__ = [
    "AccuracyWarning",
    "Event",
    "Model",
    "Scenario",
    "Solution",
    "SolverError",
    "mittag_leffler",
    "models",
    "read_series",
    "scenario",
    "solve",
]

# Imported on first use, so that a script which only solves starts quickly.
_LAZY = {
    "Scenario": ".models.scenario",
    "read_series": ".reading",
    "scenario": ".models.scenario",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'fraccore' has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(_LAZY[name], __name__), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
