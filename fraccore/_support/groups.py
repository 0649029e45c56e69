"""States that come in groups, such as age classes: S stands for S_0, S_1, ..."""

import re
import reprlib
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .names import index_of

MAX_GROUPS = 100_000


class GroupedNames(tuple[str, ...]):
    """States' names that know their groups, so that the groups go wherever the names go.

    Attributes
    ----------
    labels : of the groups
    rows : for each base name, where its groups stand among the names
    """

    labels: tuple[str, ...]
    rows: dict[str, slice]


def group_labels(groups: Any) -> tuple[str, ...]:
    """The argument `groups`, checked."""
    if groups is None:
        return ()
    if isinstance(groups, int | np.integer) and not isinstance(groups, bool):
        groups = range(groups)
    if isinstance(groups, str | set) or not hasattr(groups, "__len__"):
        raise TypeError(f"groups must be a count or a list of labels, not {reprlib.repr(groups)}")
    if not 0 < len(groups) <= MAX_GROUPS:
        raise ValueError(f"there must be from 1 to {MAX_GROUPS} groups, not {len(groups)}")
    labels = tuple(map(str, groups))
    for label in labels:
        if not label or not f"S_{label}".isidentifier():
            raise ValueError(
                f"the label {label[:40]!r} cannot be part of a state's name; use letters, digits "
                f"and underscores, as in {re.sub(r'[^0-9A-Za-z]', '_', label[:40])!r}"
            )
    if len(set(labels)) < len(labels):
        raise ValueError("groups gives the same label twice")
    return labels


def grouped(names: Iterable[str], labels: Sequence[str]) -> tuple[str, ...]:
    """The names, in which each run with all the labels in order is one state with groups."""
    result = GroupedNames(names)
    result.labels, result.rows = tuple(labels), {}
    for start, name in enumerate(result if labels else ()):
        base, rows = name.removesuffix(f"_{labels[0]}"), slice(start, start + len(labels))
        run = (result[i] == f"{base}_{label}" for i, label in enumerate(labels, start))
        if base and rows.stop <= len(result) and all(run):
            result.rows[base] = rows
    return result if result.rows else tuple(result)


def labels_in(names: Sequence[str]) -> tuple[str, ...]:
    return names.labels if isinstance(names, GroupedNames) else ()


def group_facts(names: Sequence[str]) -> dict[str, Any]:
    """For an archive. A reader that passes over them still has every state by its own name."""
    return {"groups": labels_in(names)} if labels_in(names) else {}


def rows_in(names: Sequence[str]) -> dict[str, slice]:
    return names.rows if isinstance(names, GroupedNames) else {}


def rows_of(state: Any, names: Sequence[str]) -> int | slice:
    """Where a state stands, or all groups of a base name."""
    return rows_in(names).get(str(state)) or index_of(state, names)


def positions(states: Iterable[Any], names: Sequence[str]) -> list[int]:
    """Of states that are given by name, base name or position."""
    known = {name: i for i, name in enumerate(names)}
    listed = (name for state in states for name in members(state, names))
    return [known[name] if name in known else index_of(name, names) for name in listed]


def members(name: Any, names: Sequence[str]) -> Sequence[Any]:
    """The states that a base name stands for. Anything else stands for itself."""
    rows = rows_in(names).get(name) if isinstance(name, str) else None
    return [name] if rows is None else names[rows]


def base_names(names: Sequence[str]) -> list[str]:
    """With one name for all groups of a state."""
    bases = {name: base for base, rows in rows_in(names).items() for name in names[rows]}
    return list(dict.fromkeys(bases.get(name, name) for name in names))
