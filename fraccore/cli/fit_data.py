"""The data of ``fraccore fit``, and where they lie on the model's clock."""

import argparse
from datetime import date, datetime
from typing import Any, NamedTuple

import numpy as np

from ..fitting.calendar import DAY, Calendar, Spans, spans_of
from ..fitting.observations import Observations
from ..models.scenario import Scenario
from .reading_options import read_from_options


class FitData(NamedTuple):
    """Arguments of `fit`, and the lines that say what they mean."""

    t: Any
    data: dict[str, Any]
    t0: Any
    cumulative: list[str]
    statement: str


def start_time(text: str) -> float | datetime:
    """The value of --t0."""
    try:
        return float(text)
    except ValueError:
        try:
            return datetime.fromisoformat(text).replace(tzinfo=None)
        except ValueError:
            raise argparse.ArgumentTypeError(
                f"write a number or a date such as 2020-03-02, not {text!r}"
            ) from None


def fit_data(
    options: argparse.Namespace, scenario: Scenario, observed: dict[str, str], counts: list[str]
) -> FitData:
    """`observed` gives each expression's column, and `counts` are those of new cases."""
    columns = list(dict.fromkeys(observed.values()))
    # `fit` takes the totals themselves, so that a count can span a gap.
    totals = [] if options.cumulative is None or options.period else options.cumulative or columns
    levels = {column for key, column in observed.items() if key not in counts}
    totals = [column for column in totals if column not in levels]
    frame = read_from_options(options.data, columns, options, for_fit=True, left_as_totals=totals)
    first = int(frame.attrs["previous_t"] is not None)  # row 0 may be the one before --start
    spans = spans_of("t", frame.index)
    t0: Any
    if spans is not None:
        t0 = _calendar(options.t0, scenario, spans, first, bool(counts))
        start, first_end = t0.t0, t0.days(spans.ends[0])
        since = f"; t is in days since {t0.text(0)}"
    elif isinstance(options.t0, date):
        raise ValueError("--t0 is a date, but the file's times are numbers")
    else:
        start = t0 = _default_t0(scenario, frame.index[first]) if options.t0 is None else options.t0
        first_end, since = frame.index[0], ""
    lines = [f"The initial values hold at t = {start:g}{since}.", *frame.attrs.get("notes", ())]
    if counts and spans and not spans.are_periods and set(np.diff(spans.starts) / DAY) == {7}:
        lines.append("Each date is taken to end its week; --weeks takes the week that holds it.")
    if not (counts and start <= first_end):  # else that row marks where the first count begins
        frame = frame.iloc[first:]
    data = {expression: frame[column] for expression, column in observed.items()}
    cumulative = [expression for expression, column in observed.items() if column in totals]
    return FitData(frame.index, data, t0, cumulative, "\n".join(lines))


def start_date(observations: Observations, scenario: Scenario) -> Any:
    """The date of the fitted initial values, if it is known."""
    calendar = observations.calendar or (scenario.start_date and _calendar_of(scenario))
    return calendar.dates(observations.t0).item() if calendar else None


def _calendar_of(scenario: Scenario) -> Calendar:
    start = scenario.t_span[0]
    return Calendar(Calendar(np.datetime64(scenario.start_date, "us")).dates(-start), start)


def _calendar(t0: Any, scenario: Scenario, spans: Spans, first: int, has_counts: bool) -> Calendar:
    if isinstance(t0, date):
        return Calendar(np.datetime64(t0, "us"))
    if scenario.start_date is not None:
        calendar = _calendar_of(scenario)
        return calendar if t0 is None else calendar._replace(t0=t0)
    start = _default_t0(scenario, 0) if t0 is None else t0
    if t0 is None and start == 0 and spans.are_periods:
        return Calendar(spans.starts[first])
    # The first row is at t = 0, and for a count that is where its day or week ends.
    return Calendar((spans.ends if has_counts else spans.starts)[first], start, has_counts)


def _default_t0(scenario: Scenario, first: float) -> float:
    """The scenario's y0 holds at the start of its span, unless the data are on another clock."""
    start, end = scenario.t_span
    return float(start if start <= first < end else first)
