"""The solver options that a scenario keeps."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._support.arrays import labels_of, whole_number
from .._support.names import suggestion
from ..errors import AccuracyWarning
from ..solvers.msgdtm import MOST_TERMS
from ..solvers.options import OF_PROBLEM, STORED, Options, is_default
from ..solvers.pece import PredictorCorrector
from ..solvers.problem import Problem
from ..solvers.radau import SMALLEST_ORDER, Radau
from ..solvers.solve import METHODS
from .scenario_derivative import read_derivative

_NAMES = ("method", *STORED)


def checked_options(
    options: Mapping[str, Any], problem: Problem, variable_order: Any
) -> dict[str, Any]:
    """In forms that a file can hold. None means that an option is not set.

    Each is checked alone, since `Scenario.solve` may yet change the method, the order or the step.
    A variable order is checked with them, and comes back among them.
    """
    for name in options.keys() - set(_NAMES):
        hint = suggestion(name, _NAMES)
        raise ValueError(f"{name!r} is not a solver option of a scenario. {hint}")
    kept = {name: value for name, value in options.items() if value is not None}
    stated = {name: kept.pop(name) for name in OF_PROBLEM if name in kept}
    if "derivative" in stated:
        stated["derivative"] = read_derivative(stated["derivative"])
    if variable_order is not None:
        stated["variable_order"] = variable_order
    ones = np.ones(len(problem.names))
    for name, value in kept.items():
        _check(name, value, problem._replace(rhs=None, alpha=ones, dy0=0 * ones))
    return {name: _plain(value) for name, value in kept.items()} | _stated(stated, problem)


def _stated(options: dict[str, Any], problem: Problem) -> dict[str, Any]:
    """They are checked together, since the only delay may be in an event."""
    if not options:
        return {}
    from ..solvers.written import written_options

    written = written_options(options, problem, "a scenario")
    kept = {name: value for name, value in written.items() if value and not is_default(name, value)}
    _set_up(problem._replace(alpha=np.maximum(problem.alpha, SMALLEST_ORDER)), kept)
    return kept


def _check(name: str, value: Any, problem: Problem) -> None:
    if name == "method":
        if not isinstance(value, str) or value.lower() not in METHODS:
            hint = suggestion(value, METHODS)
            raise ValueError(f"there is no method {value!r}. {hint}")
    elif name == "terms":
        whole_number(name, value, 1, MOST_TERMS)
    elif name in PredictorCorrector.uses:
        PredictorCorrector(problem, Options(**{"h": problem.t_end - problem.t0, name: value}))
    else:
        _set_up(problem, {name: value})


def _set_up(problem: Problem, options: dict[str, Any]) -> None:
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):  # a run warns
        Radau(problem, Options(**options))


def _plain(value: Any) -> Any:
    if (labels := labels_of(value)) is not None:
        return {str(label): _plain(value[label]) for label in labels}
    return np.asarray(sorted(value) if isinstance(value, set | frozenset) else value).tolist()
