"""The selected cells as a DataFrame in the order of time."""

import math
from collections import defaultdict
from datetime import datetime, timedelta
from typing import Any

from .._support.extras import require
from .bounds import kept_positions
from .messages import ReadError
from .repeats import one_value_per_time
from .request import Request
from .selection import Entry, Selection
from .totals import new_counts, rows_around


def to_frame(selection: Selection, start: Any, end: Any, request: Request) -> Any:
    pd = require("pandas", "data")
    times = sorted(set(selection.timeline.times.values()))
    kept = kept_positions(times, start, end, selection.timeline)
    frame = pd.DataFrame(
        {name: _column(name, selection, times, kept, request) for name in request.columns}
    )

    origin = times[kept.start] if isinstance(times[0], datetime) else None
    t = times if origin is None else [(time - origin) / timedelta(days=1) for time in times]
    frame.index = pd.Index(t[kept.start : kept.stop], dtype=float, name="t")
    frame.attrs["origin"] = None if origin is None else pd.Timestamp(origin)
    frame.attrs["previous_t"] = t[kept.start - 1] if kept.start else None
    return frame


def _column(
    name: str, selection: Selection, times: list[Any], kept: range, request: Request
) -> Any:
    """One series at the kept times. Cells that have no bearing on them are not read."""
    pd = require("pandas", "data")
    series = selection.series[name]
    is_total = name in request.cumulative
    before, after = rows_around(request.decreases) if is_total else (0, 0)
    first = max(kept.start - before, 0)
    by_time: dict[Any, list[Entry]] = defaultdict(list)
    for entry in series.entries:
        by_time[selection.timeline.times[entry.when]].append(entry)
    groups = {time: by_time[time] for time in times[first : kept.stop + after]}

    values = one_value_per_time(name, groups, series, selection.labels, request)
    column = pd.Series(list(values.values()), dtype=float, name=name)
    if is_total:
        lines = [entries[-1].row.line for entries in groups.values()]
        column = new_counts(column, lines, request.decreases)
    column = column.iloc[kept.start - first : kept.stop - first].to_numpy()
    if all(map(math.isnan, column)):
        need = "; a new count needs totals in two successive rows" if is_total else ""
        raise ReadError(f"{name!r} has no values in the rows that are kept{need}.")
    return column
