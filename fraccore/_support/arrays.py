"""Users' numbers to float arrays, with errors that name the argument."""

import math
import numbers
import reprlib
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from .groups import GroupedNames, base_names
from .names import listing, suggestion

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]  # of floats, unless it says otherwise


def real_array(argument: str, value: Any) -> Array:
    """A new C-ordered float array. Text, complex numbers, dates and None are refused."""
    try:
        array = np.asarray(value)
        kind = array.dtype.kind
        if kind in "fiub" or (
            kind == "O" and not any(x is None or isinstance(x, str | bytes) for x in array.flat)
        ):
            return array.astype(float, order="C")
    except (TypeError, ValueError, OverflowError):
        pass
    raise TypeError(f"{argument} must be made of real numbers, not {reprlib.repr(value)}")


def real_number(argument: str, value: Any) -> float:
    if type(value) is float:
        return value
    array = real_array(argument, value)
    if array.ndim or isinstance(value, bool):
        raise TypeError(f"{argument} must be one number, not {reprlib.repr(value)}")
    return float(array)


def whole_number(argument: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise TypeError(f"{argument} must be a whole number, not {reprlib.repr(value)}")
    if not least <= value <= most:
        raise ValueError(f"{argument} must be from {least} to {most}, not {value}")
    return int(value)


def labels_of(value: Any) -> list[Any] | None:
    """The keys of a mapping or of a pandas Series with named rows; None for anything else."""
    if not hasattr(value, "keys"):
        return None
    keys = list(value.keys())
    positional = hasattr(value, "iloc") and not any(isinstance(key, str) for key in keys)
    return None if positional else keys


def by_state(argument: str, value: Any, states: Sequence[str], default: Any = None) -> Any:
    """A mapping's values in the order of `states`; any other value as it is.

    What is given for a state with groups is spread over them.
    """
    keys = labels_of(value)
    if keys is None:
        return _by_row(argument, value, states) if type(states) is GroupedNames else value
    named = {str(key): value[key] for key in keys}
    if type(states) is GroupedNames:
        for base in states.rows.keys() & named.keys():
            entries = _by_group(f"{argument} of {base}", named.pop(base), states.labels)
            named = dict(zip(states[states.rows[base]], entries, strict=True)) | named
    for name in named.keys() - set(states):
        hint = suggestion(name, states)
        raise ValueError(f"{argument} names {name!r}, which is not a state. {hint}")
    missing = [state for state in states if state not in named]
    if missing and default is None:
        raise ValueError(f"{argument} has no value for {listing(missing)}")
    return [named.get(state, default) for state in states]


def _by_row(argument: str, value: Any, states: GroupedNames) -> Any:
    """From a row for each base name to an entry for each state."""
    if not _is_list(value):
        return value
    bases, is_nested = base_names(states), any(map(_is_list, value))
    # A single initial value for a state could as well be meant as the total of its groups.
    if len(value) == len(bases) and (is_nested or argument != "y0"):
        return by_state(argument, dict(zip(bases, value, strict=True)), states)
    if is_nested or len(value) not in (1, len(states)):
        raise ValueError(
            f"{argument} must be shaped (states, groups), here ({len(bases)}, "
            f"{len(states.labels)}), or map {listing(bases)} to one value or one per group"
        )
    return value


def _by_group(argument: str, value: Any, labels: Sequence[str]) -> Sequence[Any]:
    """The groups are the last axis."""
    if (keys := labels_of(value)) is not None:
        named = {str(key): value[key] for key in keys}
        if named.keys() != set(labels):
            raise ValueError(f"{argument} must name the groups {listing(labels)}")
        return [named[label] for label in labels]
    if not _is_list(value):
        return [value] * len(labels)
    entries = np.array(value, object).T.tolist()
    if len(entries) not in (1, len(labels)):
        raise ValueError(
            f"{argument} must hold one value, or one for each of the {len(labels)} groups, not "
            f"{len(entries)}"
        )
    return entries * (len(labels) // len(entries))


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0


def expression(argument: str, value: Any) -> Any:
    if isinstance(value, str) or hasattr(value, "free_symbols"):
        return value
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise TypeError(
            f"{argument} takes finite numbers and expressions, not {reprlib.repr(value)}"
        )
    return float(value)


def is_function(value: Any) -> bool:
    """SymPy's symbols can be called too."""
    return callable(value) and not hasattr(value, "free_symbols")
