"""Solutions in files: whole in .npz, or as a table in .csv."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.archive import Archive, write_archive
from .._support.files import PathLike
from .._support.groups import group_facts
from . import dense
from .table import read_table, write_table

if TYPE_CHECKING:
    from .solution import Solution, Stats

# Format 2 adds jumps, whose times stand twice, other derivatives and variable orders. A solution
# without any of them is written as format 1.
FORMAT = 2


def file_kind(path: PathLike) -> str:
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in (".npz", ".csv"):
        raise ValueError(f"{os.fspath(path)}: the name of a solution's file ends in .npz or .csv")
    return suffix


def save(solution: Solution, path: PathLike) -> None:
    if file_kind(path) == ".csv":
        write_table(path, solution.names, solution.t, solution.y)
        return
    arrays = {"t": solution.t, "y": solution.y, "alpha": solution.alpha}
    facts: dict[str, Any] = {"method": solution.method, "stats": solution.stats}
    facts |= group_facts(solution.names)
    if solution._dense is not None:
        facts["interpolant"], arrays["pieces"] = solution._dense
    if solution.t_events is not None and solution.y_events is not None:
        facts["events"] = len(solution.t_events)
        for i, (times, states) in enumerate(zip(solution.t_events, solution.y_events, strict=True)):
            arrays[f"t_event_{i}"], arrays[f"y_event_{i}"] = times, states
    version = FORMAT if solution._dense and (np.diff(solution.t) == 0).any() else 1
    if solution.derivative != "caputo":
        facts["derivative"], version = solution.derivative, FORMAT
    if solution.variable_order is not None:
        arrays["variable_order"], facts["varies"], version = (
            np.array(solution.variable_order),
            True,
            FORMAT,
        )
    write_archive(path, "solution", version, facts, names=np.array(solution.names), **arrays)


def load(path: PathLike, kind: type[Solution], stats: type[Stats]) -> Solution:
    if file_kind(path) == ".csv":
        names, t, y = read_table(path)
        return kind(t, y, names, np.full(len(names), np.nan), "", stats())
    with Archive(path, "solution", FORMAT) as archive:
        names, t = archive.states(), archive.numbers("t", None)
        n = len(names)
        archive.expect(bool((np.diff(t) >= 0).all()), "its times are not sorted")
        solution = kind(
            t,
            archive.numbers("y", n, len(t)),
            names,
            archive.numbers("alpha", n),
            archive.fact("method", str),
            stats(archive.fact("stats", dict)),
        )
        if "interpolant" in archive.facts:
            solution._dense = archive.fact("interpolant", str), archive.numbers("pieces", ...)
            archive.expect(dense.fits(*solution._dense, n, len(t) - 1), "its pieces do not fit")
        if "derivative" in archive.facts:
            solution.derivative = archive.fact("derivative", str)
        if "varies" in archive.facts:
            solution.variable_order = archive.names("variable_order")
        if "events" in archive.facts:
            events = range(archive.fact("events", int))
            solution.t_events = [archive.numbers(f"t_event_{i}", None) for i in events]
            solution.y_events = [archive.numbers(f"y_event_{i}", None, n) for i in events]
    return solution
