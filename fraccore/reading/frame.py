"""The selected cells as a DataFrame in the order of time."""

import re
import warnings
from collections import Counter
from datetime import datetime
from itertools import groupby
from typing import Any

import numpy as np

from .._support.extras import require
from .cells import ReadError, option
from .repeats import Entry, one_value_per_time
from .request import Request
from .selection import Selection
from .timeline import kept_positions, spelled

_MOST_COUNTED_TIMES = 100_000
_CUT = (
    "The rows cover only part of the week(s) from {}. If cases were not recorded on the other "
    "days, the count is too low: leave the week out with start or end (--start, --end)."
)


def to_frame(selection: Selection, request: Request) -> Any:
    pd, timeline = require("pandas", "data"), selection.timeline
    times = [time for time, _ in groupby(sorted(timeline.times.values()))]
    if not (is_dated := isinstance(times[0], datetime)) and (request.dates or request.clock):
        raise ReadError("the times are numbers, so dates and clock (--clock) do not apply.")
    if request.count:
        times = _without_gaps(times, timeline.period)
    kept = kept_positions(times, request.start, request.end, timeline)
    index = pd.DatetimeIndex(times) if is_dated else pd.Index(times, dtype=float)
    origin = index[kept.start] if is_dated else None
    t = (index - origin) / pd.Timedelta(days=1) if is_dated else index
    if not (request.dates or request.for_fit):
        index = t
    elif timeline.period:
        index = index.to_period(timeline.period)
    first = max(kept.start - request.for_fit, 0)
    frame = pd.DataFrame(index=range(first, kept.stop))
    for name in request.columns:
        frame[name] = _column(name, selection, times, kept, request)
    frame.index = index[first : kept.stop].rename("t")
    frame.attrs = {"origin": origin, "previous_t": float(t[kept.start - 1]) if kept.start else None}
    dropped = f"{selection.dropped:,} row(s) without a time are left out." * bool(selection.dropped)
    cut = [spelled(week) for week in timeline.cut if times[kept[0]] <= week <= times[kept[-1]]]
    if partial := _CUT.format(" and ".join(cut)) * bool(cut):
        warnings.warn(partial, stacklevel=4)
    if notes := list(filter(None, [timeline.assumed, dropped, partial])):
        frame.attrs["notes"] = notes
    doubtful = re.search("(?i)epi|mmwr", str(request.time)) if timeline.weeks else request.dates
    if timeline.assumed and doubtful and not request.for_fit:
        warnings.warn(timeline.assumed, stacklevel=4)
    return frame


def _without_gaps(times: list[Any], period: str | None) -> list[Any]:
    """Every day, period or whole number from the first time to the last."""
    if isinstance(times[0], datetime):
        if (times[-1] - times[0]).days < _MOST_COUNTED_TIMES:
            every = require("pandas", "data").period_range(times[0], times[-1], freq=period or "D")
            return list(every.start_time.to_pydatetime())
    elif times[-1] - times[0] < _MOST_COUNTED_TIMES and all(map(float.is_integer, times)):
        return list(np.arange(times[0], times[-1] + 1).tolist())
    raise ReadError(f"count needs dates or whole numbers, less than {_MOST_COUNTED_TIMES:,} apart.")


def _column(
    name: str, selection: Selection, times: list[Any], kept: range, request: Request
) -> Any:
    """One series, indexed by position in `times`. Cells with no bearing on it are not read."""
    pd, series = require("pandas", "data"), selection.series[name]
    when = list(map(selection.timeline.times.__getitem__, series.whens))
    if request.count:
        return pd.Series(map(Counter(when).__getitem__, times), dtype=float).iloc[kept]
    is_total = name in request.cumulative
    # A total is judged by its neighbours.
    before, after = ((2, 1) if request.decreases == "missing" else (1, 0)) if is_total else (0, 0)
    read = range(max(kept.start - before, 0), min(kept.stop + after, len(times)))
    if len(when) == len(times):  # one cell for each time
        cells = sorted(range(len(when)), key=when.__getitem__)[read.start : read.stop]
        lines, texts = [series.rows[i].line for i in cells], [series.texts[i] for i in cells]
        values = series.number.column(texts, lines)
    else:
        groups: dict[Any, list[Entry]] = {times[i]: [] for i in read}
        for time, entry in zip(when, map(Entry, *series[:3]), strict=True):
            groups.get(time, []).append(entry)
        lines = [entries[-1].row.line for entries in groups.values()]
        values = one_value_per_time(name, groups, selection, request)
    column = pd.Series(np.array(values), read, name=name)
    if is_total:
        column = _repaired(column, dict(zip(read, lines, strict=True)), request.decreases)
        if name in request.left_as_totals:  # a count then spans the gap, and must not fall either
            while request.decreases == "missing" and not column.dropna().is_monotonic_increasing:
                column = _repaired(column, {}, "missing")
            return column
        column = _new_counts(column, _follows(times, read, selection, request), kept)
    column = column.loc[kept.start : kept.stop - 1]
    if column.isna().all():
        need = "; a new count needs totals in two successive rows" if is_total else ""
        raise ReadError(f"{name!r} has no values in the rows that are kept{need}.")
    return column


def _follows(times: list[Any], read: range, selection: Selection, request: Request) -> Any:
    """Whether each time comes right after the last. Only a date or period claims that it does."""
    pd, period = require("pandas", "data"), selection.timeline.period
    index = pd.DatetimeIndex(times[read.start : read.stop]) if request.dates else None
    if index is None or len(index) < 2 or (index != index.normalize()).any():
        return np.ones(len(read), bool)
    gaps = np.diff(index.to_period(period or "D").asi8)
    return np.append(True, gaps == (1 if period else gaps.min()))


def _repaired(totals: Any, lines: dict[int, int], decreases: str | None) -> Any:
    """The running totals, with their falls treated as `decreases` says."""
    known = totals.dropna()  # a fall across a gap is still a fall
    falls = known.diff() < 0
    if decreases is None and falls.any():
        at = int(falls.argmax())
        raise ReadError(
            f"line {lines[known.index[at]]}: the running total {totals.name!r} falls from "
            f"{known.iloc[at - 1]:.15g} to {known.iloc[at]:.15g}. {option('decreases', 'keep')} "
            f"keeps the negative count, {option('decreases', 'zero')} makes it 0, and "
            f"{option('decreases', 'missing')} treats both totals as missing."
        )
    if decreases == "missing":  # either total may be the wrong one
        return known.mask(falls | (known.diff(-1) > 0)).reindex(totals.index)
    if decreases == "zero":
        return totals.sub(known.diff().clip(upper=0).fillna(0).cumsum())
    return totals


def _new_counts(totals: Any, follows: Any, kept: range) -> Any:
    """Each total less the one before it; NaN where either is unknown."""
    counts = totals.diff().where(follows)
    rises = totals.dropna().diff().loc[kept.start : kept.stop - 1].dropna()
    if lost := rises[counts[rises.index].isna()].sum():
        warnings.warn(
            f"{totals.name!r} loses {lost:,.15g} of {rises.sum():,.15g} cases beside missing "
            "totals. To keep them, read the totals as they are and give fit cumulative=True.",
            stacklevel=6,
        )
    return counts
