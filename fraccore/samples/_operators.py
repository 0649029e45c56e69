"""The derivative and the integral, each reduced to slopes and an integral of order up to 1."""

from __future__ import annotations

import math
import warnings
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from .._core.memory.samples import integrate
from .._core.memory.stencils import slopes
from .._support.arrays import Array
from ..errors import AccuracyWarning
from ._inputs import checked_order, checked_samples, shaped_like

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_KINDS = ("caputo", "riemann-liouville")
_ROUNDING = np.finfo(float).eps  # relative error of a sample
_MAX_ROUNDING_SHARE = 0.01  # Of a derivative's size. Beyond it, two digits are in doubt.


def fractional_derivative(
    values: ArrayLike,
    t: ArrayLike | None = None,
    alpha: float | None = None,
    kind: Literal["caputo", "riemann-liouville"] = "caputo",
) -> Any:
    """The fractional derivative of sampled data, with its memory starting at ``t[0]``.

    Between two samples the data are taken to be the quintic through them and four nearby ones.
    Above order 1 the same is assumed of their slopes. Nothing is smoothed, so noise grows by
    about ``gap**-alpha``. The cost is linear in the number of samples.

    Parameters
    ----------
    values : array_like, shape (..., n), or pandas Series or DataFrame with n rows
        Time runs along an array's last axis, and down a pandas index.
    t : array_like, shape (n,), optional
        Increasing times, even or not. By default the pandas index, if it holds floats or
        named integers.
    alpha : float
        The order, from 0 to 2. It is required. Whole orders give the ordinary derivatives.
    kind : {"caputo", "riemann-liouville"}
        They differ by terms in the first value and, above order 1, the first slope.

    Returns
    -------
    ndarray, Series or DataFrame, shaped and labelled like `values`
        At the first sample a fractional order gives the limit from the right: 0 for Caputo's,
        and for Riemann-Liouville's an infinity unless those terms are 0.

    Warns
    -----
    AccuracyWarning
        If samples lie so close that their rounding may change the result by 1%.

    References
    ----------
    Beylkin and Monzón (2010), Approximation by exponential sums revisited, Applied and
    Computational Harmonic Analysis 28, 131-149.
    """
    order = checked_order(alpha)
    if not isinstance(kind, str) or kind not in _KINDS:
        raise ValueError(f"kind must be {_KINDS[0]!r} or {_KINDS[1]!r}, not {kind!r}")
    times, rows = checked_samples(values, t, fewest=3 if order > 1 else 2)
    whole, fraction = int(order), order % 1
    result, errors = rows, _ROUNDING * abs(rows)
    starts = [rows[:, 0]]
    for _ in range(whole):
        result, errors = slopes(times, result, errors)
        starts.append(np.where(abs(result[:, 0]) > errors[:, 0], result[:, 0], 0))
    with np.errstate(all="ignore"):  # _check_range reports an overflow
        if fraction:
            result = integrate(times, result, 1 - fraction, 1)
            errors[:, 0] = 0
            errors[:, 1:] /= np.diff(times) ** fraction
        singular = fraction > 0 and kind == "riemann-liouville"
        if singular:
            _add_start_terms(result, times, starts, order)
        _check_range(result[:, 1:] if singular else result)
        if order:
            _check_rounding(result, errors, times, rows, order)
    return shaped_like(values, result)


def fractional_integral(
    values: ArrayLike, t: ArrayLike | None = None, alpha: float | None = None
) -> Any:
    """The Riemann-Liouville integral of sampled data, from ``t[0]`` to each time.

    Between two samples the data are taken to be the quintic through them and four nearby ones.
    The cost is linear in the number of samples.

    Parameters
    ----------
    values : array_like, shape (..., n), or pandas Series or DataFrame with n rows
        Time runs along an array's last axis, and down a pandas index.
    t : array_like, shape (n,), optional
        Increasing times, as for `fractional_derivative`.
    alpha : float
        The order, from 0 to 2. It is required. Order 0 gives the values back.

    Returns
    -------
    ndarray, Series or DataFrame, shaped and labelled like `values`
        Above order 0 it is 0 at the first sample.

    References
    ----------
    Beylkin and Monzón (2010), Approximation by exponential sums revisited, Applied and
    Computational Harmonic Analysis 28, 131-149.
    """
    order = checked_order(alpha)
    times, rows = checked_samples(values, t, fewest=2)
    if order:
        whole = math.ceil(order) - 1
        rows = integrate(times, rows, order - whole, -whole)
        _check_range(rows)
    return shaped_like(values, rows)


def _add_start_terms(result: Array, t: Array, starts: list[Array], order: float) -> None:
    """Turn Caputo's derivative into Riemann-Liouville's, given the derivatives at the start."""
    for k, start in reversed(list(enumerate(starts))):  # the strongest singularity comes last
        present = start != 0
        factors = start[present] / math.gamma(k + 1 - order)
        result[present, 0] = np.copysign(np.inf, factors)
        result[present, 1:] += np.outer(factors, (t[1:] - t[0]) ** (k - order))


def _check_range(result: Array) -> None:
    if not np.isfinite(result).all():
        raise OverflowError("the result is beyond the range of floats. Rescale values or t.")


def _check_rounding(result: Array, errors: Array, t: Array, rows: Array, order: float) -> None:
    # The typical size stands in where a derivative is near 0. Constant rows are exact.
    typical = np.ptp(rows, axis=1, keepdims=True) / (t[-1] - t[0]) ** order
    doubtful = (errors > _MAX_ROUNDING_SHARE * np.maximum(abs(result), typical)) & (typical > 0)
    if doubtful.any():
        times = t[doubtful.any(axis=0)]
        warnings.warn(
            f"rounding may change the derivative by over {_MAX_ROUNDING_SHARE:.0%} at "
            f"{times.size} of the samples, from t = {times[0]:g} to {times[-1]:g}. They lie "
            "too close for this order: use fewer there.",
            AccuracyWarning,
            stacklevel=3,
        )
