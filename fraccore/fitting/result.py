"""The result of `fit`."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.arrays import Array
from .._support.names import listing, orders_text
from .._support.text_tables import text_table
from ..equations.model import compiled
from ..solvers.problem import pose
from ..solvers.radau import Radau
from . import findings
from .extension import with_values
from .intervals import Intervals
from .search import Search

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .._support.hints import Derivative

_MEANINGS = {
    None: "at each time",
    "rate": "integrated over each interval",
    "total": "increase over each interval",
}


class Summary(str):
    """Text that a console or a notebook shows as it is printed."""

    def __repr__(self) -> str:
        return str(self)


class Fit:
    """The best fit and what is known about it.

    Attributes
    ----------
    params, y0 : dict by name, free and fixed alike
    alpha : float, or a (states,) array if the orders were given per state
        A variable order is kept as it was given; its parameters are in `params`.
    derivative : "caputo", or the `AtanganaBaleanu` or `CaputoFabrizio` that was used
    estimates, intervals : each free value, and its 95% interval (low, high)
        The names are as in ``beta``, ``y0[I]``, ``alpha`` and ``alpha[I]``.
    on_bound, unidentifiable : names of free values
    rmse, aic : float
    noise : each series' standard deviation or dispersion; empty for the Poisson loss
    fitted : for each series, the model's values in the order of `t`; NaN where no datum was used
    model, solution : the fitted `Model`, and its `Solution` from t0 to the last time
    order_one : the ordinary fit, at order 1; None if this is that fit, or if `notes` says why not
    notes : the statements at the end of `summary`
    """

    derivative: Derivative = "caputo"

    def __init__(self, search: Search, intervals: Intervals, order_one: Fit | None) -> None:
        best, loss, unknowns = search.best, search.loss, search.unknowns
        observations, model = loss.observations, search.predict.model
        params, y0, dy0, alpha = (rows[0] for rows in unknowns.inputs(best.point[None]))
        self.params = dict(zip(model.params, params.tolist(), strict=True))
        self.y0 = dict(zip(model.states, y0.tolist(), strict=True))
        self.alpha: Any = float(alpha[0]) if unknowns.one_order else alpha
        self.model = with_values(model, self.params)
        self.derivative = search.predict.options.derivative
        if unknowns.variable_order is not None:
            self.alpha = unknowns.variable_order
            self.params.update(dict.fromkeys(compiled(model).order, np.nan))  # they vary
        span, slopes = (observations.t0, observations.t_end), dy0.reshape(-1, len(y0))
        problem = pose(self.model, span, y0, alpha, initial_derivatives=slopes)
        self.solution = Radau(problem, search.predict.options).run()
        self.estimates = unknowns.values(best.point)
        ends = zip(intervals.low.tolist(), intervals.high.tolist(), strict=True)
        self.intervals = dict(zip(unknowns.names, ends, strict=True))
        self.on_bound = tuple(findings.on_bound(search, intervals))
        self.unidentifiable = tuple(findings.unidentifiable(search, intervals))
        self.rmse = _root_mean_square(observations.values - best.mean)
        self.aic = 2 * (best.cost + len(unknowns.names) + len(loss.groups))
        self.noise: dict[Any, float] = {}
        self.fitted: dict[Any, Array] = {}
        for series, part in zip(observations.series, observations.parts, strict=True):
            self.fitted[series.key] = np.full(observations.length, np.nan)
            self.fitted[series.key][series.rows] = best.mean[part]
            if loss.groups:
                self.noise[series.key] = float(best.noise[part][0])
        self.order_one = order_one
        notes = list(findings.cautions(search, intervals))
        if order_one is not None:
            gain = order_one.aic - self.aic
            closer = (order_one.rmse - self.rmse) / (self.rmse or 1)
            extra = len(self.estimates) - len(order_one.estimates)
            notes += findings.aic_against_rmse(loss, gain, closer, extra)
            notes.append(findings.memory_verdict(gain, self.solution.alpha, order_one.on_bound))
        elif not unknowns.only_order_one:
            reason = unknowns.unlike_order_one or "the solver fails at that order"
            notes.append(f"There is no comparison with order 1: {reason}.")
        self.notes = tuple(notes)
        self._loss, self._method = loss, intervals.method
        self._residuals = loss.residuals(best.mean, best.noise)[0]

    def summary(self) -> str:
        """Tables of the estimates and of the fit beside order 1, then the notes."""
        title = f"Fit to {len(self._residuals)} values; loss: {self._loss.title}"
        title += f"; derivative: {self.derivative}" * (self.derivative != "caputo")
        tables = [self._series_table(), self._estimate_table(), self._comparison_table()]
        notes = "\n".join(
            textwrap.fill(note, 100, initial_indent="- ", subsequent_indent="  ")
            for note in self.notes
        )
        return Summary("\n\n".join(filter(None, [title, *tables, notes])))

    def plot(self) -> Figure:
        """For each series, the data with the fit and the fit at order 1, above the residuals."""
        from ..plotting.fits import plot_fit

        return plot_fit(self)

    def __repr__(self) -> str:
        values = listing(f"{name}={value:.6g}" for name, value in self.estimates.items())
        other = f"; {self.derivative}" * (self.derivative != "caputo")
        return f"<Fit{values and ' of '}{values}{other}; RMSE {self.rmse:.6g}, AIC {self.aic:.2f}>"

    def _orders(self, digits: int) -> str:
        return orders_text(self.solution.variable_order or self.solution.alpha.round(digits))

    def _series_table(self) -> str:
        rows = [["series", "compared", "values", "RMSE", self._loss.noise_name]]
        for series in self._loss.observations.series:
            rmse = _root_mean_square(series.values - self.fitted[series.key][series.rows])
            noise = f"{self.noise[series.key]:.4g}" if self.noise else ""
            meaning = _MEANINGS[series.new_cases]
            rows.append([series.name, meaning, str(len(series.rows)), f"{rmse:.6g}", noise])
        return text_table(rows, "<<>", indent="  ")

    def _estimate_table(self) -> str:
        rows = [["value", "estimate", f"95% interval ({self._method})", ""]]
        for name, (low, high) in self.intervals.items():
            remark = "on its bound" if name in self.on_bound else ""
            remark = "not identifiable" if name in self.unidentifiable else remark
            rows.append([name, f"{self.estimates[name]:.6g}", f"{low:.6g} to {high:.6g}", remark])
        return text_table(rows, "<>><", indent="  ") if self.intervals else ""

    def _comparison_table(self) -> str:
        rows = [["order", "free", "RMSE", "AIC"]]
        for fit in filter(None, (self, self.order_one)):
            orders = fit._orders(4)
            rows.append([orders, str(len(fit.estimates)), f"{fit.rmse:.6g}", f"{fit.aic:.2f}"])
        return text_table(rows, indent="  ")


def _root_mean_square(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))
