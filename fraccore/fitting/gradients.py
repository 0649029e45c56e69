"""Derivatives of the model's values by differences."""

import numpy as np

from .._support.arrays import Array
from .predictor import RTOL, Predictor

_STEP = 1e-4  # about the cube root of the solver's real error
_NOISE = 30 * RTOL  # a smaller relative change may be the solver's own
_CLEAR, _CURVED = 1e-7, 1e-2  # relative changes between these give a good quotient
_RESCALINGS = 4
_ROUGH_STEP = 3e-4  # about the root of the real error of a rough run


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


def rough_sensitivities(predict: Predictor, points: Array, centres: Array) -> Array:
    """By one-sided differences at many points, shaped (points, observations, coordinates)."""
    box, count = predict.unknowns.box, points.shape[1]
    sizes = np.array([predict.observations.sizes(centre) for centre in centres])
    result = np.zeros((points.size, centres.shape[1]))
    steps, pending = np.full(points.size, _ROUGH_STEP), np.arange(points.size)
    for _ in range(_RESCALINGS):
        if not len(pending):
            break
        row, moved = np.divmod(pending, count)
        trials, h = points[row], steps[pending]
        there = points[row, moved] + h
        h = np.where((there > box.upper[moved]) | (there < box.lower[moved]), -h, h)
        trials[np.arange(len(row)), moved] += h
        changes = predict(trials) - centres[row]
        change = (abs(changes) / sizes[row]).max(axis=1)
        result[pending] = np.where((change > _NOISE)[:, None], changes / h[:, None], 0)
        faint = (change < _CLEAR) & (abs(h) < 0.01)
        # A trial that has failed is repeated on the other side.
        factors = np.select([np.isnan(change), change > 10 * _CURVED, faint], [-1, 0.02, 500], 1)
        steps[pending] = h * factors
        pending = pending[factors != 1]
    return result.reshape(len(points), count, -1).transpose(0, 2, 1)
