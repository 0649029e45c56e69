"""The observed series on the model's clock, each value with the interval that it covers."""

import copy
import math
import re
import sys
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np

from .._support.arrays import Array, real_number
from .calendar import DAY, Calendar, calendar_for, continued, spans_of, usual
from .data import (
    MOST_VALUES,
    checked_times,
    columns_of,
    increases,
    kinds_of,
    running_totals,
    values_of,
)
from .weights import weights_by_time

_YEARS_AROUND = 200  # a whole number this near the data's year may be meant as a year


class Series(NamedTuple):
    """The usable values of one observed expression, sorted by time."""

    key: Any  # as the user gave it
    new_cases: str | None
    rows: Array  # positions in the user's t
    times: Array
    since: Array  # where each count's interval begins; `times` if these are not new cases
    values: Array
    left_out: int  # counts whose interval begins before t0
    column: str = ""  # for plots: the name that the data came with, if not the expression
    guessed: bool = True  # whether a count reaches back to the previous row for want of a label

    @property
    def name(self) -> str:
        return str(self.key)


class _Times(NamedTuple):
    """The user's labels on the model's clock. Numbers have no length."""

    starts: Array
    ends: Array
    levels: Array  # where a value that is not a count lies
    are_periods: bool = False

    @property
    def are_days(self) -> bool:
        return not self.are_periods and bool((self.ends > self.starts).all())


class Observations:
    """All series. `values` holds them end to end, and `parts` are their slices of it."""

    calendar: Calendar | None = None
    _labels: Any = None
    _period: float | None = None
    weighted_out = False  # whether a weight of 0 has left out a value

    def __init__(
        self,
        t: Any,
        data: Any,
        t0: Any,
        new_cases: Any,
        period: Any,
        cumulative: Any = False,
        weights: Any = None,
    ) -> None:
        self.calendar = calendar_for(spans_of("t", t), t0)
        times = self._place(t)
        first = float(times.ends.min())
        if self.calendar:
            self.t0 = self.calendar.t0
        else:
            self.t0 = first if t0 is None else real_number("t0", t0)
        self._check_start(first)
        columns = columns_of(data, self.length)
        names = [str(key) for key, _ in columns]
        kinds = kinds_of(new_cases, names)
        totals = running_totals(cumulative, names, kinds)
        if period is not None:
            self._period = self._checked_period(period, times, kinds, totals)
        values = [values_of(key, column, t) for key, column in columns]
        if weights is not None:  # a weight of 0 makes a value missing, before totals become counts
            given = weights_by_time(weights, names, self.length, t)
            for column, weight in zip(values, given, strict=True):
                self.weighted_out |= not np.isnan(column[weight == 0]).all()
                column[weight == 0] = np.nan
        self._gather(
            [
                self._series(key, kind, column, numbers, times, is_total)
                for (key, column), numbers, kind, is_total in zip(
                    columns, values, kinds, totals, strict=True
                )
            ],
            times,
        )

    @property
    def labels(self) -> Any:
        """The times as the user gave them."""
        if self._labels is not None:
            return self._labels
        labels = np.full(self.length, np.nan)  # a fit that release 0.1 pickled
        for series in self.series:
            labels[series.rows] = series.times
        return labels

    def later(self, t: Any) -> "Observations":
        """The same series on the same clock at the times `t`, with all values 0.

        A count covers what its label names, or `period`, or else reaches back to the previous
        time; the first reaches back to the data.
        """
        later = copy.copy(self)
        times = later._place(self._as_labels(t))
        if later.length * len(self.series) > MOST_VALUES:
            raise ValueError(f"t holds too many times: the limit is {MOST_VALUES:,} values")
        series = []
        for one in self.series:
            at = since = times.ends if one.new_cases else times.levels
            if one.new_cases:
                since = self._later_starts(times, one)
            self._check_start(float(since.min()))
            rows = np.argsort(at, kind="stable")
            placed: dict[str, Any] = {"rows": rows, "times": at[rows], "since": since[rows]}
            series.append(one._replace(**placed, values=np.zeros(len(rows)), left_out=0))
        later._gather(series, times)
        return later

    def ahead(self, days: float) -> Any:
        """The labels that continue the data's spacing or frequency until they cover `days`."""
        spans = spans_of("t", self.labels)
        labels = self.labels if spans else self.labels[np.isfinite(self.labels)]
        return _index(continued(labels, spans, real_number("the time ahead", days)), self.labels)

    def axis(self, times: Any) -> Any:
        """The model's times as dates, or unchanged if the data have none."""
        return self.calendar.dates(times) if self.calendar else times

    @property
    def statement(self) -> str:
        """What the model's t means in dates, and what a label stands for; empty for numbers."""
        if self.calendar is None:
            return ""
        text = f"t is in days since {self.calendar.text(0)}"
        text += "." if ":" in text else ", at the start of that day."
        text += f" Weeks start on {self.week_start}." * bool(self.week_start)
        counts = [bool(series.new_cases) for series in self.series]
        first = spans_of("t", self.labels[:1])
        if first is None or first.starts == first.ends:
            return text
        if any(counts) and self._period is not None:
            text += f" A count covers the {self._period:g} days that end with its date or period."
        elif any(counts) and self._like_numbers and not self._has_periods:
            text += " A count runs from the end of the previous date to the end of its own."
        if not all(counts) and (self._has_periods or self._like_numbers):
            side = "end" if self._like_numbers else "start"
            text += f" A value that is not a count lies at the {side} of its date or period."
        return text

    @property
    def week_start(self) -> str:
        """The day on which the labels begin, if they are weeks."""
        first = next(iter(self.labels))
        is_week = hasattr(first, "start_time") and first.freqstr.startswith("W")
        return first.start_time.day_name() if is_week else ""

    def sizes(self, model_values: Array) -> Array:
        """For each value, the largest magnitude in its series, observed or computed."""
        sizes = np.fmax(abs(self.values), abs(model_values))
        for part in self.parts:
            sizes[part] = sizes[part].max() or 1.0
        return sizes

    def guess(self, state: str) -> float:
        """An initial value of the right size: the state's first datum, or else the largest."""
        for series in self.series:
            if series.name == state and series.values.any():
                return float(series.values[series.values != 0][0])
        return float(abs(self.values).max())

    def _as_labels(self, t: Any) -> Any:
        """Further times, with text such as '2020-08' as months. Years would pass for days."""
        if self.calendar is None or spans_of("t", t):
            return t
        cells = np.array(t, object).ravel()
        months = [re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", str(cell)) for cell in cells]
        if months and all(months) and not self.week_start:  # else it may be a week's number
            return np.array(list(map(str, cells)), "datetime64[M]")
        numbers, year = checked_times(t), self.calendar.dates(self.t_end).item().year
        if ((numbers % 1 == 0) & (abs(numbers - year) < _YEARS_AROUND)).all():
            raise ValueError(
                f"{numbers[0]:g} could be a year, or days since {self.calendar.text(0)}. Give "
                f"dates or periods, as in pandas.Period('{numbers[0]:g}') for the year."
            )
        return t

    def _place(self, t: Any) -> _Times:
        """Take `t` as the labels."""
        spans, calendar = spans_of("t", t), self.calendar
        if spans is None:
            numbers = checked_times(t)
            times = _Times(numbers, numbers, numbers)
        elif calendar is None:
            raise TypeError("the data's times are numbers, so t must hold numbers too, not dates")
        else:
            starts, ends = calendar.days(spans.starts), calendar.days(spans.ends)
            times = _Times(starts, ends, ends if calendar.like_numbers else starts, spans[2])
        self.length = len(times.ends)
        self._labels = _index(np.array(t).ravel() if spans else times.ends.copy(), t)
        return times

    def _check_start(self, first: float) -> None:
        if not -math.inf < self.t0 <= first:
            raise ValueError(
                f"t0 must be finite and at most the first time, {self._text(first)}, not "
                f"{self._text(self.t0)}"
            )

    def _text(self, time: float) -> str:
        if self.calendar is None or not math.isfinite(time):
            return f"{time:g}"
        return f"{time:g} ({self.calendar.text(time)})"

    def _gather(self, series: list[Series], times: _Times) -> None:
        self.t_end = float((times.ends if any(s.new_cases for s in series) else times.levels).max())
        if self.t0 == self.t_end:
            raise ValueError(f"t must hold a time after t0, but all are {self._text(self.t0)}")
        self.series = series
        self.values = np.concatenate([one.values for one in series])
        ends = np.cumsum([len(one.values) for one in series]).tolist()
        self.parts = [slice(*pair) for pair in zip([0, *ends], ends, strict=False)]

    @property
    def _like_numbers(self) -> bool:
        return self.calendar is None or self.calendar.like_numbers

    def _checked_period(
        self, period: Any, times: _Times, kinds: list[str | None], totals: list[bool]
    ) -> float:
        if not any(kinds):
            raise ValueError("period is the time that a count of new cases covers; give new_cases")
        if sum(totals) == sum(map(bool, kinds)):
            raise ValueError("period cannot be used with cumulative: a count spans two totals")
        if self.calendar and isinstance(period, timedelta | np.timedelta64):
            period = np.timedelta64(period) / DAY
        length = real_number("period", period)
        if not 0 < length < math.inf:
            raise ValueError(f"period must be positive and finite, not {length:g}")
        differs = (times.ends - times.starts != length).any()
        if times.are_periods and differs and not self._like_numbers:
            raise ValueError(
                f"period is {length:g}, but the times name periods of another length; leave it out"
            )
        return length

    def _series(
        self, key: Any, kind: str | None, column: Any, values: Array, times: _Times, is_total: bool
    ) -> Series:
        at = since = times.ends if kind else times.levels
        if is_total:
            values, since = increases(str(key), values, at)
        present = ~np.isnan(values)
        if kind and not is_total:
            since = self._starts(times, present)
        elif not kind and present.any():
            self._check_start(float(at[present].min()))
        rows = np.flatnonzero(present & (since >= self.t0))
        if not len(rows):
            why = "no count whose interval begins at or after t0" if present.any() else "no values"
            raise ValueError(f"the data of {str(key)!r} have {why}")
        rows = rows[np.lexsort((values[rows], at[rows]))]
        left_out = int(present.sum()) - len(rows)
        name = getattr(column, "name", None)
        name = name if isinstance(name, str) and name != str(key) else ""
        name = f"increase in {name}" if name and is_total else name
        guessed = not (is_total or since is times.starts)
        return Series(key, kind, rows, at[rows], since[rows], values[rows], left_out, name, guessed)

    def _starts(self, times: _Times, present: Array) -> Array:
        """Where each count's interval begins; before t0 if the model cannot give that count."""
        if self._period is not None:
            return _period_before(times.ends, self._period, self.t0)
        if times.are_periods:
            return times.starts
        if self._like_numbers or not times.are_days:
            return _previous_times(times.ends, present, self.t0)
        gaps = np.diff(np.unique(times.ends))
        if len(gaps) and gaps.min() > 1:
            raise ValueError(
                "a count with a date covers that day, but no two of these dates are neighbours. "
                "Give weeks or months as periods, as in t.to_period('W'), or give period "
                "(--period): the number of days that a count covers, up to and including its date."
            )
        return times.starts

    def _later_starts(self, times: _Times, series: Series) -> Array:
        if times.are_periods:
            return times.starts
        if self._period is not None:
            return _period_before(times.ends, self._period, self.t0)
        if times.are_days and (self._has_periods or usual(series.times - series.since) <= 1):
            return times.starts
        distinct, positions = np.unique(times.ends, return_inverse=True)
        known = np.concatenate([[self.t0, self.t_end], series.times, series.since])
        first = known[known < distinct[0]].max(initial=min(self.t0, distinct[0]))
        return np.array([first, *distinct[:-1]])[positions]

    @property
    def _has_periods(self) -> bool:
        spans = spans_of("t", self.labels[:1])
        return spans is not None and spans.are_periods


def _index(labels: Any, given: Any) -> Any:
    """A pandas Index if the user's times came from pandas."""
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(given, pandas.Index | pandas.Series):
        return labels
    return pandas.Index(list(labels) if labels.dtype == object else labels, name=given.name)


def _period_before(times: Array, length: float, t0: float) -> Array:
    starts = times - length
    return np.where(abs(starts - t0) < 1e-9 * length, t0, starts)


def _previous_times(times: Array, present: Array, t0: float) -> Array:
    distinct, positions = np.unique(times, return_inverse=True)
    lead = distinct[0] - t0
    counted = present[positions == 0].any()
    if counted and len(distinct) > 1 and lead > np.diff(distinct).max() * (1 + 1e-9):
        raise ValueError(
            f"the first count, at t = {distinct[0]:g}, comes {lead:g} after t0, which is longer "
            "than any later interval, so the time that it covers is unclear. Give period "
            "(--period), or add a time with a missing value where its interval begins."
        )
    return np.array([t0 if lead else -math.inf, *distinct[:-1]])[positions]
