"""Tests a suspicion of instability on a run with half the step."""

from collections.abc import Callable

import numpy as np

from ..._support.arrays import Array

_FIRST_STEPS, _LATER_SAMPLES = 128, 1000
_HARMFUL = 0.01  # a difference between the runs, relative to a state's size
_FED = 1.3  # times the size in the finer run: growth that the scheme has caused
_FED_BEYOND_CHANCE = 10  # the same where f is random


def confirms(
    rerun: Callable[[Array, int], Array], steps: int, last_too_long: int, last_spiral: int
) -> bool:
    """The last steps that were too long for a rate, or that fed an oscillation, are -1 if none."""
    last = steps if last_spiral >= 0 else min(steps, 2 * last_too_long + _FIRST_STEPS)
    spread = np.linspace(1, last, _LATER_SAMPLES).astype(int)
    indices = np.union1d(np.arange(1, min(last, _FIRST_STEPS) + 1), spread)
    coarse, fine = rerun(indices, 1), rerun(indices, 2)
    if not (np.isfinite(coarse).all() and np.isfinite(fine).all()):
        return True
    sizes = abs(fine).max(axis=1)
    growth = abs(coarse).max(axis=1)
    if not np.array_equal(rerun(indices[:1], 1), rerun(indices[:1], 1)):
        return bool((growth > _FED_BEYOND_CHANCE * sizes).any())
    if last_too_long >= 0 and (abs(coarse - fine).max(axis=1) > _HARMFUL * sizes).any():
        return True
    return bool((growth > _FED * sizes).any())
