"""An analysis as plain data."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.arrays import Array
from .cubic import routh_hurwitz

if TYPE_CHECKING:
    from .equilibrium import Equilibrium
    from .report import Analysis
    from .reproduction import ReproductionNumber


def facts(analysis: Analysis) -> dict[str, Any]:
    found, number = analysis.equilibria, analysis.reproduction_number
    return _plain(
        {
            "states": analysis.names,
            "alpha": analysis.alpha,
            "derivative": analysis.derivative,
            "equilibria": None
            if found is None
            else [_equilibrium(e, analysis.alpha) for e in found],
            "doubts": () if found is None else found.doubts,
            "reproduction_number": None if number is None else _number(number, analysis.names),
            "positivity": analysis.positivity._asdict(),
            "bounds": [
                asdict(bound) | {"conserved": bound.conserved, "limit": bound.limit}
                for bound in analysis.bounds
            ],
            "notes": analysis.notes,
        }
    )


def _equilibrium(e: Equilibrium, alpha: Array) -> dict[str, Any]:
    cubic = None
    applies = not (np.ptp(alpha) or e.dimension or (e._derivative and alpha[0] < 1))
    if applies and (factor := e.cubic_factor) is not None:
        cubic = {"coefficients": factor, **routh_hurwitz(factor, alpha[0])._asdict()}
    return {
        "kind": e.kind,
        "y": dict(zip(e.names, e.y, strict=True)),
        "dimension": e.dimension,
        "stability": e.stability(alpha),
        "critical_order": e.critical_order,
        "jacobian": e.jacobian,
        "eigenvalues": e.eigenvalues,
        "characteristic_polynomial": e.characteristic_polynomial,
        "cubic_factor": cubic,
    }


def _number(number: ReproductionNumber, names: tuple[str, ...]) -> dict[str, Any]:
    entered = [state for state, row in zip(number.infected, number.F, strict=True) if row.any()]
    return {
        "value": number.value,
        "initial_value": number.initial_value,
        "expression": None if number.expression is None else str(number.expression),
        "type_numbers": {state: number.type_number(state) for state in entered},
        "sensitivity": number.sensitivity,
        "disease_free": dict(zip(names, number.disease_free, strict=True)),
        "infected": number.infected,
        "new_infections": number.new_infections,
        "F": number.F,
        "V": number.V,
    }


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, complex):
        return _plain([value.real, value.imag])
    return None if isinstance(value, float) and not math.isfinite(value) else value
