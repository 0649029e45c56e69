"""The result of `fit`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.arrays import Array
from .._support.extras import require
from .._support.names import listing, orders_text
from .._support.text_tables import bullets, text_table
from ..equations.model import compiled
from ..solvers.problem import pose
from ..solvers.radau import Radau
from . import findings
from .derived import expression_interval
from .extension import with_values
from .forecast import Forecast, forecast
from .intervals import Intervals, covariance
from .likelihood import Likelihood
from .search import Search

if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence
    from datetime import date

    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike
    from pandas import DataFrame

    from .._support.hints import Derivative, Expression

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
    """The best fit that `fit` found, and what is known about it.

    Attributes
    ----------
    params, y0 : dict of float
        All values by name, free and fixed alike.
    alpha : float, or (states,) array if the orders were given per state
        A variable order is kept as it was given, and its parameters are in `params`.
    derivative : "caputo", AtanganaBaleanu or CaputoFabrizio
        The derivative that was used.
    estimates, intervals : dict
        Each free value, and its 95% interval (low, high). The names are as in ``beta``, ``y0[I]``,
        ``dy0[I]``, ``d2y0[I]``, ``alpha`` and ``alpha[I]``. A common order is ``alpha[all]`` if a
        free parameter is called ``alpha``.
    on_bound, unidentifiable : sequence of str
        The free values that lie on a bound, and those that the data do not determine.
    rmse, aic : float
        Both are over all values used. The AIC counts the free values and each entry of `noise`
        that was estimated.
    noise : dict of float
        Each series' standard deviation or dispersion. It is empty for the Poisson loss.
    fitted : dict of (times,) arrays
        For each series, the model's values in the order of `t`. They are NaN where no datum was
        used.
    model : Model
        The model with the fitted parameters.
    solution : Solution
        Its solution from t0 to the last time.
    order_one : Fit or None
        The fit with every order 1. It is None if all orders are fixed at 1, the solver fails there,
        an order may exceed 2, or the equations hold ``D``.
    notes : sequence of str
        The statements at the end of `summary`.
    """

    derivative: Derivative = "caputo"
    _kept: Likelihood | None = None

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
        self._kept = Likelihood(search)

    @property
    def covariance(self) -> Array:
        """The covariance of the `estimates`, shaped (free values, free values), in their order.

        It comes from the curvature at the optimum, without the bounds. A value that the data leave
        open has the variance inf, and the covariances NaN.
        """
        with np.errstate(all="ignore"):
            return covariance(self._likelihood.search)

    def interval(self, expression: Expression) -> tuple[float, float]:
        """The 95% profile-likelihood interval of a quantity that follows from the free values.

        Parameters
        ----------
        expression : str or SymPy expression
            "R0", or an expression in parameters, R0 and a common alpha, such as ``"1 - 1/R0"``.
            A name in `intervals` gives that entry.

        Returns
        -------
        low, high : float
        """
        if str(expression) in self.intervals:
            return self.intervals[str(expression)]
        with np.errstate(all="ignore"):
            return expression_interval(self._likelihood.search, expression)

    def log_likelihood(self, values: ArrayLike | Mapping[str, ArrayLike]) -> float | Array:
        """The log-likelihood at other free values, with each series' noise at its best for them.

        Parameters
        ----------
        values : (free values,) or (rows, free values) array, or mapping by name
            In the order of `estimates`. A mapping needs only those that differ from them.

        Returns
        -------
        float or (rows,) array
            It is -inf outside the bounds, and where the solver fails.
        """
        return self._likelihood(values)

    def forecast(
        self,
        t: ArrayLike | Sequence[date],
        level: float = 0.95,
        draws: int = 1000,
        seed: int = 0,
        *,
        weights: ArrayLike | Mapping[Expression, ArrayLike] | None = None,
    ) -> Forecast:
        """The observed series at the times `t`, with bands for the parameters and the noise.

        Parameters
        ----------
        t : (times,) numbers, dates or periods
            As in `fit`. The memory runs from the fit's `t0`.
        level : float
            The probability that a band holds the value observed then.
        draws, seed : int
            The number of simulated futures, and their seed.
        weights : optional
            Those of the values at `t`, after least squares with unequal weights.

        Returns
        -------
        `Forecast`
        """
        with np.errstate(all="ignore"):
            return forecast(self, self._likelihood.search, t, level, draws, seed, weights)

    def to_frame(self) -> DataFrame:
        """A pandas DataFrame with a row for each free value.

        Its columns are estimate, standard_error, low, high, on_bound and identifiable.
        """
        pandas = require("pandas", "data")
        errors = np.sqrt(self.covariance.diagonal()) if self._kept else np.nan
        columns = {
            "estimate": list(self.estimates.values()),
            "standard_error": errors,
            "low": [low for low, _ in self.intervals.values()],
            "high": [high for _, high in self.intervals.values()],
            "on_bound": [name in self.on_bound for name in self.estimates],
            "identifiable": [name not in self.unidentifiable for name in self.estimates],
        }
        return pandas.DataFrame(columns, pandas.Index(list(self.estimates), name="name"))

    def summary(self) -> str:
        """Tables of the estimates and of the fit beside order 1, then the notes."""
        title = f"Fit to {len(self._residuals)} values; loss: {self._loss.title}"
        title += f"; derivative: {self.derivative}" * (self.derivative != "caputo")
        tables = [self._series_table(), self._estimate_table(), self._comparison_table()]
        return Summary("\n\n".join(filter(None, [title, *tables, bullets(self.notes)])))

    def plot(self) -> Figure:
        """Draw each series with the fit and the fit at order 1, above standardised residuals."""
        from ..plotting.fits import plot_fit

        return plot_fit(self)

    def __repr__(self) -> str:
        values = listing(f"{name}={value:.6g}" for name, value in self.estimates.items())
        other = f"; {self.derivative}" * (self.derivative != "caputo")
        return f"<Fit{values and ' of '}{values}{other}; RMSE {self.rmse:.6g}, AIC {self.aic:.2f}>"

    def __getstate__(self) -> dict[str, Any]:
        """Users' functions, which may not pickle, are left out."""
        method = self.solution._method
        return vars(self) | ({} if method and method.is_picklable else {"_kept": None})

    @property
    def _likelihood(self) -> Likelihood:
        if self._kept is None:
            raise ValueError(
                "this Fit cannot solve its model again: it was pickled by an earlier release, or "
                "without the Python functions that it used. Repeat the fit."
            )
        return self._kept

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
