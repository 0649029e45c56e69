"""The scale on which a value begins to matter, where its bounds do not tell it."""

import math

import numpy as np

from .._support.arrays import Array
from .box import LARGEST, Box
from .predictor import Predictor

_STRONG, _FAINT = 0.1, 1e-5  # changes of the model's values, relative to their size
_DECADES = 64  # how far a knee may move
_NEARLY_ZERO = 1e-24  # of the knee; it stands in where the model has no solution at 0


def knees_for(predict: Predictor, values: Array) -> Array:
    """The box's knees, moved to where each value begins to matter while the rest are `values`.

    Below its knee the search hardly tells a value from 0, and far above it places no starts.
    """
    box = predict.unknowns.box
    least = np.clip(0, box.low, box.high)
    open_ended = np.flatnonzero(abs(least) < box.knee).tolist()
    knees = box.knee.copy()
    for index in open_ended:
        knees[index] = _knee(predict, box, values, index)
    # One value that is far too large can hide the effect of another.
    small = np.where(abs(least) < box.knee, least + _NEARLY_ZERO * box.knee, values)
    for index in open_ended if len(open_ended) > 1 else ():
        if (knee := _knee(predict, box, small, index)) < box.knee[index]:
            knees[index] = min(knees[index], knee)
    return knees


def _knee(predict: Predictor, box: Box, values: Array, index: int) -> float:
    knee, low, high = box.knee[index], box.low[index], box.high[index]
    sign = 1 if high >= -low else -1

    def at(size: float) -> Array:
        trial = values.copy()
        trial[index] = np.clip(sign * size, low, high)
        return predict.at(trial[None])[0]

    if np.isnan((base := at(0))[0]) and np.isnan((base := at(_NEARLY_ZERO * knee))[0]):
        return knee
    sizes = predict.observations.sizes(base)

    def effect(decades: float) -> float:
        return float((abs(at(knee * 10.0**decades) - base) / sizes).max())

    if not effect(0) < _STRONG:
        weak, strong = -_DECADES, 0
    elif max(high, -low) >= LARGEST and effect(math.log10(box.reach[index] / knee)) < _FAINT:
        weak, strong = 0, _DECADES
    else:
        return knee
    limits = weak, strong
    while strong - weak > 1:
        middle = (weak + strong) // 2
        weak, strong = (middle, strong) if effect(middle) < _STRONG else (weak, middle)
    # No scale is found if the effect is a jump at 0, or if there is none until the solver fails.
    if weak == limits[0] or (weak > 0 and not effect(strong) >= _STRONG):
        return knee
    return float(knee * 10.0**weak)
