"""Fast solvers, analysis and fitting for Caputo fractional differential equations."""

import importlib
from typing import TYPE_CHECKING, Any

try:
    importlib.import_module("._core.rhs.tape", __name__)
except ImportError as error:
    raise ImportError(
        f"fraccore's compiled core is missing from {__path__[0]} ({error}). Build it with "
        "'pip install -e .' in the checkout, or run Python from another folder to use an "
        "installed copy."
    ) from error

from . import models
from .equations.model import Model
from .equations.tables import Table
from .errors import AccuracyWarning, SolverError
from .solvers.events import Event
from .solvers.solution import Solution
from .solvers.solve import solve
from .special import mittag_leffler

if TYPE_CHECKING:
    from .analysis import (
        Analysis,
        Equilibria,
        Equilibrium,
        ReproductionNumber,
        analyze,
        equilibria,
        is_stable,
        reproduction_number,
    )
    from .ensembles import Ensemble, solve_many
    from .fitting import Fit, Forecast, Free, fit
    from .models.scenario import Scenario, scenario
    from .reading import read_series
    from .samples import fractional_derivative, fractional_integral
    from .solvers.derivatives import AtanganaBaleanu, CaputoFabrizio
    from .solvers.series import Series, series
    from .studies.control import OptimalControl, optimal_control
    from .studies.diagram import Bifurcation, bifurcation
    from .studies.global_sensitivity import Sensitivity, sensitivity

__version__ = "0.2.0"
__all__ = [
    "AccuracyWarning",
    "Analysis",
    "AtanganaBaleanu",
    "Bifurcation",
    "CaputoFabrizio",
    "Ensemble",
    "Equilibria",
    "Equilibrium",
    "Event",
    "Fit",
    "Forecast",
    "Free",
    "Model",
    "OptimalControl",
    "ReproductionNumber",
    "Scenario",
    "Sensitivity",
    "Series",
    "Solution",
    "SolverError",
    "Table",
    "analyze",
    "bifurcation",
    "equilibria",
    "fit",
    "fractional_derivative",
    "fractional_integral",
    "is_stable",
    "mittag_leffler",
    "models",
    "optimal_control",
    "read_series",
    "reproduction_number",
    "scenario",
    "sensitivity",
    "series",
    "solve",
    "solve_many",
]

# Imported on first use, so that a script which only solves starts quickly.
_LAZY = {
    name: module
    for module, names in {
        ".analysis": "Analysis Equilibria Equilibrium ReproductionNumber "
        "analyze equilibria is_stable reproduction_number",
        ".ensembles": "Ensemble solve_many",
        ".fitting": "Fit Forecast Free fit",
        ".models.scenario": "Scenario scenario",
        ".reading": "read_series",
        ".solvers.derivatives": "AtanganaBaleanu CaputoFabrizio",
        ".samples": "fractional_derivative fractional_integral",
        ".solvers.series": "Series series",
        ".studies.control": "OptimalControl optimal_control",
        ".studies.diagram": "Bifurcation bifurcation",
        ".studies.global_sensitivity": "Sensitivity sensitivity",
    }.items()
    for name in names.split()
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
