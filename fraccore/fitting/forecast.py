"""The observed series at further times, with bands for the parameters and the noise together."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.arrays import Array, real_number, whole_number
from .._support.extras import require
from .._support.names import listing
from .._support.resources import check_memory
from .._support.text_tables import bullets, text_table
from ..errors import SolverError, warn_accuracy
from . import findings
from .losses import Counts, Loss, Squares
from .observations import Observations
from .posterior import Sample, draw
from .search import Search
from .weights import weights_for

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from .result import Fit

_FEWEST_POINTS = 200  # that the sampler needs
_MOST_DRAWS = 1_000_000
_ROUGH_ENOUGH = 0.01  # an error of the solver, in standard deviations of the noise
_COLUMNS = ("median", "low", "high")


class Forecast:
    """The result of `Fit.forecast`. Printed, it is a table.

    Attributes
    ----------
    t : sequence
        The times, as they were given.
    median, low, high : dict of (times,) arrays
        For each series, in the order of `t`. A value observed then should lie from `low` to `high`
        with the probability `level`.
    level : float
        That probability.
    notes : sequence of str
        What to know before trusting the bands.
    """

    def __init__(
        self, fit: Fit, later: Observations, values: Array, level: float, notes: list[str]
    ) -> None:
        """`values` is shaped (draws, values of `later`)."""
        self.t, self.level, self.notes = later.labels, level, tuple(notes)
        self._fit, self._later = fit, later
        shares = [0.5, (1 - level) / 2, (1 + level) / 2]
        method: Any = "inverted_cdf" if isinstance(fit._loss, Counts) else "weibull"
        self.median, self.low, self.high = (
            {
                series.key: row[part][np.argsort(series.rows)]
                for series, part in zip(later.series, later.parts, strict=True)
            }
            for row in np.quantile(values, shares, axis=0, method=method)
        )

    def to_frame(self) -> DataFrame:
        """A pandas DataFrame with the index `t`, and the columns (series, median / low / high)."""
        pandas = require("pandas", "data")
        index = pandas.Index(self.t, name=getattr(self.t, "name", None) or "t")
        return pandas.DataFrame(self._columns(), index=index)

    def plot(self) -> Figure:
        """For each series, the data and the fit, then the median in its band."""
        from ..plotting.forecasts import plot_forecast

        return plot_forecast(self)

    def __repr__(self) -> str:
        columns = self._columns()
        rows = [["", *(name * (kind == "median") for name, kind in columns)]]
        rows.append(["t", *(kind for _, kind in columns)])
        for label, *values in zip(self.t, *columns.values(), strict=True):
            text = f"{label:.10g}" if isinstance(label, float) else str(label)
            rows.append([text.removesuffix(" 00:00:00"), *(f"{x:.6g}" for x in values)])
        title = f"Forecast with {100 * self.level:g}% bands for the parameters and the noise"
        return "\n\n".join(
            filter(None, [title, text_table(rows, indent="  "), bullets(self.notes)])
        )

    def _columns(self) -> dict[tuple[str, str], Array]:
        return {(str(key), x): getattr(self, x)[key] for key in self.median for x in _COLUMNS}


def forecast(
    fit: Fit, search: Search, t: Any, level: float, draws: int, seed: int, weights: Any
) -> Forecast:
    """See `Fit.forecast`."""
    if not 0 < (level := real_number("level", level)) < 1:
        raise ValueError(f"level must lie between 0 and 1, as in 0.95, not {level:g}")
    draws = whole_number("draws", draws, 1, _MOST_DRAWS)
    if draws * (1 - level) < 2 - 1e-9:
        raise ValueError(f"a level of {level:g} needs {np.ceil(2 / (1 - level) - 1e-9):.0f} draws")
    rng = np.random.default_rng(whole_number("seed", seed, 0, 2**64))
    best, loss, count = search.best, search.loss, max(draws, _FEWEST_POINTS)
    later = loss.observations.later(t)
    check_memory(6.0 * count * len(later.values), "the forecast", "Use fewer times or draws.")
    later_weights = _later_weights(loss, later, weights)
    predict = search.predict.rough()
    error = abs(predict(best.point[None])[0] - best.mean) / loss.deviations(best.mean, best.noise)
    predict = predict if error.max() < _ROUGH_ENOUGH else search.predict
    onward = predict.for_times(later)
    if np.isnan(onward(best.point[None])[0, 0]):
        raise SolverError(
            f"the fitted model cannot be solved up to t = {later.t_end:g}: "
            f"{onward.failure(best.point)}"
        )
    sample = draw(search, predict, count, rng)
    kept = rng.permutation(count)[:draws]
    means = onward(sample.points[kept])
    solved = ~np.isnan(means[:, 0])
    if not solved.any():
        raise SolverError(f"no draw of the free values can be solved up to t = {later.t_end:g}")
    noises = _noises(loss, later, sample.noises[kept][solved], rng) / np.sqrt(later_weights)
    doubts = [*_doubts(sample, solved), *findings.sliding(onward)]
    for doubt in doubts:
        warn_accuracy(doubt)
    notes = doubts + list(_cautions(fit, search, later, means[solved]))
    return Forecast(fit, later, loss.simulate(means[solved], noises, rng), level, notes)


def _later_weights(loss: Loss, later: Observations, weights: Any) -> Array | float:
    """Only with least squares does a weight say how noisy a value is."""
    if weights is not None:
        if not isinstance(loss, Squares):
            raise ValueError(f"the noise of a {loss.title} forecast does not depend on weights")
        if not (values := weights_for(later, weights)).all():
            raise ValueError("the weights of a forecast must be positive")
        return values
    if loss.weights is None or not isinstance(loss, Squares):
        return 1.0
    known = [loss.weights[part] for part in loss.observations.parts]
    if any(np.ptp(column) for column in known):
        raise ValueError(
            "the fit's weights differ from time to time, so the noise at further times is "
            "unknown; give the forecast weights too"
        )
    return np.repeat([column[0] for column in known], later.length)


def _noises(loss: Loss, later: Observations, best: Array, rng: np.random.Generator) -> Array:
    """Shaped (draws, values). They scatter about the `best` of each draw, being estimates too."""
    sizes = np.array([group.stop - group.start for group in loss.groups] or [1])
    ratios = rng.chisquare(sizes, (len(best), len(sizes))) / sizes
    noises = best / np.sqrt(ratios) if isinstance(loss, Squares) else best * ratios
    return noises.repeat(later.length, axis=1)


def _doubts(sample: Sample, solved: Array) -> Iterator[str]:
    if not sample.converged:
        yield (
            "The sampling of the free values did not converge, so the bands may be wrong. Fix the "
            "values that the data do not determine, or narrow their bounds."
        )
    if not solved.all():
        yield (
            f"The model cannot be solved that far for {(~solved).sum()} of {len(solved)} draws. "
            "They are left out, so the bands are too narrow."
        )


def _cautions(fit: Fit, search: Search, later: Observations, means: Array) -> Iterator[str]:
    if fit.unidentifiable:
        yield (
            f"Not identifiable: {listing(fit.unidentifiable)}. The draws range over all that the "
            "bounds and the data allow, so the bands may depend on the bounds."
        )
        spans = dict(zip(fit.estimates, search.box.high - search.box.low, strict=True))
        if endless := [name for name in fit.unidentifiable if spans[name] == np.inf]:
            yield f"The draws cannot fill the infinite range of {listing(endless)}; give bounds."
    known = search.loss.observations.series
    for past, series, part in zip(known, later.series, later.parts, strict=True):
        lengths = series.times - series.since
        if lengths.max() > 1.5 * (past.times - past.since).max():
            yield f"{series.name}: a count covers up to {lengths.max():g}, longer than in the data."
        middle = np.median(means[:, part], axis=0)
        is_count = isinstance(search.loss, Counts)
        if (series.new_cases or is_count) and (middle < -1e-6 * abs(middle).max()).any():
            yield (
                f"{series.name}: the model gives negative counts{', taken as 0' * is_count}. "
                "Below order 1, a running total can fall."
            )
    for note in fit.notes:
        if any(sign in note for sign in findings.BAD_FOR_FORECASTS):
            yield f"Of the fit: {note}"
