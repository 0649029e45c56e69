"""The derivative of a scenario file: a name, or a table with its conventions."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from ..solvers.derivatives import Nonsingular, derivative_of
from .toml_text import check_keys

_KEYS = ("name", "normalization", "start")


def read_derivative(entry: Any) -> Any:
    """As `solve` takes it."""
    if not isinstance(entry, Mapping):
        return entry
    check_keys(entry, _KEYS)
    conventions = dict(entry)
    if "name" not in conventions:
        raise ValueError('the derivative needs a name, as in name = "atangana-baleanu"')
    if derivative := derivative_of(conventions.pop("name")):
        return replace(derivative, **conventions)
    for key in conventions:
        raise ValueError(f"the derivative caputo has no {key}")
    return "caputo"


def derivative_entry(derivative: Any) -> Any:
    if not isinstance(derivative, Nonsingular):
        return derivative
    return {"name": derivative.name} | {k: v for k, v in asdict(derivative).items() if v}
