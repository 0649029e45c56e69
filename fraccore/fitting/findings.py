"""What a reader must know before trusting a fit, in plain statements."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from .._support.arrays import Array
from .._support.names import listing
from ..solvers.derivatives import derivative_of
from .intervals import Intervals, cost_threshold
from .losses import SMALLEST_MEAN, Counts, Loss, Poisson, Squares
from .predictor import Predictor
from .search import Search

# A forecast repeats the notes that hold one of these.
BAD_FOR_FORECASTS = ("too narrow", "a constant", "not converge", "as good", "be trusted")
_CLEAR_AIC_GAIN = 2.0
_VISIBLE_RMSE_GAIN = 1e-5  # relative; a smaller one does not show in the summary
_CLEARLY_WORSE = 0.01  # as a difference of log-likelihoods


def unidentifiable(search: Search, intervals: Intervals) -> dict[str, str]:
    """The values that the data do not determine, each with the reason."""
    box, reasons = search.box, {}
    for i, name in enumerate(search.unknowns.names):
        spans_bounds = intervals.low[i] <= box.low[i] and intervals.high[i] >= box.high[i]
        if intervals.inert[i]:
            reasons[name] = "it does not affect the observed quantities at this fit"
        elif intervals.confounded[i]:
            reasons[name] = "other free values can make up for a change in it; fix one of them"
        elif spans_bounds:
            reasons[name] = f"its {intervals.method} interval reaches both of its bounds"
    return reasons


def on_bound(search: Search, intervals: Intervals) -> dict[str, str]:
    """The values that a bound holds, each with "lower" or "upper"."""
    point, box = search.best.point, search.box
    return {
        name: "lower" if point[i] <= box.lower[i] else "upper"
        for i, name in enumerate(search.unknowns.names)
        if not (box.lower[i] < point[i] < box.upper[i] or intervals.inert[i])
    }


def cautions(search: Search, intervals: Intervals) -> Iterator[str]:
    values = search.unknowns.values(search.best.point)
    yield from _worse_than_a_constant(search)
    for name, reason in unidentifiable(search, intervals).items():
        yield f"{name} is not identifiable: {reason}."
    for name, side in on_bound(search, intervals).items():
        yield (
            f"{name} is on its bound of {values[name]:g} ({side}): the best fit may lie beyond, "
            "and the interval is cut off there."
        )
    if not search.best.converged:
        yield "The search did not converge, so this may not be the best fit. Narrow the bounds."
    yield from _rival_optimum(search, intervals)
    yield from sliding(search.predict)
    yield from _about_the_jump(search)
    yield from _about_the_data(search)
    yield from _about_the_noise(search)


def sliding(predict: Predictor) -> Iterator[str]:
    """Wrong values at any trial point may have led the search away from the best fit."""
    for watch in predict.watches.values():
        if watch.time is not None:
            yield (
                f"{watch.name}: for some of the values tried, the solution slides on a comparison "
                f"in this expression, as at t = {watch.time:g}. It is then taken on one side only, "
                "so the fit may be wrong. Use new_cases='rate', or a smooth switch such as tanh."
            )


def memory_verdict(gain: float, alpha: Array, order_one_bounds: tuple[str, ...]) -> str:
    """`gain` is the AIC at order 1 less the AIC of the fit, whose orders are `alpha`."""
    if (alpha == 1).all():
        return "No evidence of memory: the best fit is at order 1."
    if gain <= 0:
        return f"No evidence of memory: order 1 has the lower AIC, by {-gain:.2f}."
    if gain <= _CLEAR_AIC_GAIN:
        return f"No evidence of memory: the AIC is only {gain:.2f} below that of order 1."
    verdict = (
        f"The data support memory in this model: the AIC is {gain:.2f} below that of order 1. "
        "A mechanism that the model lacks can have the same effect."
    )
    if order_one_bounds:
        verdict += (
            f" At order 1 a bound holds {listing(order_one_bounds)}, so wider bounds may close "
            "the gap."
        )
    return verdict


def aic_against_rmse(loss: Loss, aic_gain: float, rmse_gain: float, extra: int) -> Iterator[str]:
    """The gains are those of the fit over order 1, which has `extra` fewer free values."""
    if aic_gain * rmse_gain >= 0 or abs(rmse_gain) < _VISIBLE_RMSE_GAIN:
        return
    if (aic_gain + 2 * extra) * rmse_gain > 0:
        reason = "the closer fit does not gain enough to pay for its further free values"
    else:
        if isinstance(loss, Counts):
            errors = "each error by the scatter expected at that count"
        else:
            errors = "each series by its own scatter" if loss.weights is None else "the values"
        reason = f"the likelihood weighs {errors}, while the largest errors rule the RMSE"
    yield f"The AIC prefers the fit with the larger RMSE: {reason}."


def _worse_than_a_constant(search: Search) -> Iterator[str]:
    loss, best = search.loss, search.best
    # One of several series may be flat, and lose by chance to a constant chosen for it alone.
    margin = cost_threshold(search) if len(loss.observations.series) > 1 else _CLEARLY_WORSE
    for series, part in zip(loss.observations.series, loss.observations.parts, strict=True):
        if len(series.values) == 1:
            continue
        mean, weights = best.mean.copy(), None if loss.weights is None else loss.weights[part]
        mean[part] = np.average(series.values, weights=weights)
        if loss.cost(mean, loss.best_noise(mean)) < best.cost - margin:
            yield (
                f"{series.name}: the fit is worse than a constant, so do not trust the estimates "
                "or the notes on them. Check the model, the fixed values and the bounds."
            )


def _rival_optimum(search: Search, intervals: Intervals) -> Iterator[str]:
    """Another start may have ended at a fit that the data cannot tell from the best."""
    margin = 0.25 * (intervals.high - intervals.low)
    for rival in sorted(search.found, key=lambda candidate: candidate.cost):
        values = search.box.values(rival.point)
        outside = (values < intervals.low - margin) | (values > intervals.high + margin)
        if rival.cost < search.best.cost + cost_threshold(search) and outside.any():
            shown = [
                f"{search.unknowns.names[i]} = {values[i]:.4g}" for i in np.flatnonzero(outside)
            ]
            yield f"A fit with {listing(shown)}, outside the intervals, is about as good."
            return


def _about_the_jump(search: Search) -> Iterator[str]:
    derivative = derivative_of(search.predict.options.derivative)
    alpha = search.unknowns.inputs(search.best.point[None]).alpha
    if derivative is None or derivative.start != "jump" or (alpha == 1).all():
        return
    observations = search.loss.observations
    yield "With this derivative the solution jumps at t0, and y0 is the state before the jump."
    for series in observations.series:
        if series.since[0] == observations.t0 and series.new_cases != "rate":
            yield f"{series.name}: " + (
                "the first count includes the jump."
                if series.new_cases
                else "the value at t0 is compared with the state after the jump."
            )


def _about_the_data(search: Search) -> Iterator[str]:
    loss, observations = search.loss, search.loss.observations
    if observations.statement:
        yield observations.statement
    for series, part in zip(observations.series, observations.parts, strict=True):
        mean = search.best.mean[part]
        if series.left_out:
            yield (
                f"{series.name}: {series.left_out} count(s) left out, for an interval that "
                "begins before t0. An earlier t0 brings them in."
            )
        negative = mean < -1e-6 * abs(mean).max()
        if (series.new_cases or isinstance(loss, Counts)) and negative.any():
            yield (
                f"{series.name}: the model gives a negative count at t = "
                f"{series.times[negative][0]:g}. Below order 1, a running total can fall."
            )
        lengths = series.times - series.since
        if series.guessed and lengths.max() > 1.5 * lengths.min():
            yield (
                f"{series.name}: each count is taken to cover the time since the previous row, "
                f"which is {lengths.min():g} to {lengths.max():g}. If the gaps are missing "
                "reports, give period."
            )
        if isinstance(loss, Counts):
            impossible = (mean < SMALLEST_MEAN) & (series.values > 0)
            if impossible.any():
                yield (
                    f"{series.name}: cases were counted at t = {series.times[impossible][0]:g}, "
                    "where the model has none. The AIC and the intervals are not to be trusted."
                )
            if (series.values % 1).any():
                yield f"{series.name}: the loss assumes counts, but these are not whole numbers."


def _about_the_noise(search: Search) -> Iterator[str]:
    best, loss, observations = search.best, search.loss, search.loss.observations
    residuals = loss.residuals(best.mean, best.noise)[0]
    if isinstance(loss, Squares) and len(loss.groups) < len(observations.series):
        yield "The series share one variance, as one of them is too short to have its own."
    weights = loss.weights if isinstance(loss, Squares) and not observations.weighted_out else None
    if weights is not None and not any(np.ptp(weights[group]) for group in loss.groups):
        yield "The weights change no estimate, as each series has a variance of its own."
    if isinstance(loss, Poisson):
        deviance, freedom = residuals @ residuals, len(residuals) - len(best.point)
        if chdtrc(freedom, deviance) < 0.01:
            yield (
                f"The scatter is {deviance / freedom:.3g} times Poisson's variance, so the "
                "intervals are too narrow and AIC gaps too large. Use the negative binomial loss."
            )
    for series, part in zip(observations.series, observations.parts, strict=True):
        r = residuals[part]
        # Without correlation, the lag-1 coefficient has the standard deviation 1/sqrt(n).
        if r @ r > 0.1 * len(r) and (lagged := r[1:] @ r[:-1] / (r @ r)) > 2.33 / len(r) ** 0.5:
            yield (
                f"{series.name}: successive residuals are correlated ({lagged:.2f}), so the "
                "intervals are too narrow and AIC gaps too large."
            )
