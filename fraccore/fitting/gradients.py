"""Derivatives of the model's values by second-order differences."""

import numpy as np

from .._support.arrays import Array
from .predictor import RTOL, Predictor

_STEP = 1e-4  # about the cube root of the solver's real error
_NOISE = 30 * RTOL  # a smaller relative change may be the solver's own
_CLEAR, _CURVED = 1e-7, 1e-2  # relative changes between these give a good quotient
_RESCALINGS = 4


def sensitivities(predict: Predictor, point: Array, centre: Array, columns: Array) -> Array:
    """d(values)/du for the coordinates `columns`, shaped (observations, columns).

    `centre` holds the values at `point`. No trial point leaves the bounds. A column is exactly 0
    if even a long step changes nothing, or if the solver fails on both sides.
    """
    box = predict.unknowns.box
    sizes = predict.observations.sizes(centre)
    result = np.zeros((len(columns), len(centre)))
    steps, pending = np.full(len(columns), _STEP), np.arange(len(columns))
    for _ in range(_RESCALINGS):
        if not len(pending):
            break
        moved, h = columns[pending], steps[pending]
        below, above = point[moved] - h < box.lower[moved], point[moved] + h > box.upper[moved]
        offsets = h * np.array([np.where(above, -2, 1), np.where(below, 2, -1)])
        trials = np.tile(point, (2, len(moved), 1))
        trials[:, np.arange(len(moved)), moved] += offsets
        changes = predict(trials.reshape(-1, len(point))).reshape(2, len(moved), -1) - centre
        (a, b), (slope_a, slope_b) = offsets[..., None], changes / offsets[..., None]
        # The slope at 0 of the parabola through 0, a and b; of a line if a trial has failed
        slopes = (b * slope_a - a * slope_b) / (b - a)
        slopes = np.nan_to_num(np.where(np.isnan(slopes), np.fmax(slope_a, slope_b), slopes))
        change = (np.nan_to_num(abs(changes)) / sizes).max(axis=(0, 2))
        result[pending] = slopes * (change > _NOISE)[:, None]
        factors = np.where(change > _CURVED, 0.02, np.where((change < _CLEAR) & (h < 0.1), 50, 1))
        steps[pending] *= factors
        pending = pending[factors != 1]
    return result.T
