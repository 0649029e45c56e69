"""Read times off a measured curve: for a given error, or for a given number of steps."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .measure import Curve, Run

USEFUL_ERROR = 0.1  # A run with less than one right digit is not an answer.
FITTED_RUNS = 3
FURTHEST_DIGITS = 4  # Further from the last run, an extrapolation is a guess.


class Estimate(NamedTuple):
    seconds: float
    extrapolated: bool


def frontier(curve: Curve) -> list[Run]:
    """The runs that no faster run matches in accuracy, from fast to accurate."""
    best, runs = USEFUL_ERROR, []
    for run in sorted(curve.runs, key=lambda run: run.seconds):
        if run.error is not None and run.error < best:
            best = run.error
            runs.append(run)
    return runs


def time_to_error(curve: Curve, error: float) -> Estimate | None:
    runs = frontier(curve)
    if runs and runs[-1].error <= error:
        return Estimate(10 ** np.interp(-np.log10(error), *_logarithms(runs)), extrapolated=False)
    variants = {run.variant for run in runs}
    tails = [[run for run in curve.runs if run.variant == name][-FITTED_RUNS:] for name in variants]
    times = [_extrapolate(tail, error) for tail in tails if _converges(tail)]
    times = [seconds for seconds in times if seconds is not None]
    return Estimate(min(times), extrapolated=True) if times else None


def _converges(runs: list[Run]) -> bool:
    errors = [USEFUL_ERROR, *(run.error for run in runs)]
    if len(runs) < FITTED_RUNS or None in errors:
        return False
    return all(finer < coarser for coarser, finer in pairwise(errors))


def _extrapolate(runs: list[Run], error: float) -> float | None:
    digits, times = _logarithms(runs)
    further = -np.log10(error) - digits[-1]
    if further > FURTHEST_DIGITS:
        return None
    return 10 ** (times[-1] + np.polyfit(digits, times, 1)[0] * further)


def _logarithms(runs: list[Run]) -> tuple[np.ndarray, np.ndarray]:
    """Right digits, and log10 of the time."""
    # The floor keeps the logarithm finite if a run matches every digit of the reference.
    errors = [max(run.error, np.finfo(float).eps) for run in runs]
    return -np.log10(errors), np.log10([run.seconds for run in runs])


def time_for_steps(curve: Curve, steps: int) -> Estimate | None:
    runs = finished(curve)
    for run in runs:
        if run.setting == steps:
            return Estimate(run.seconds, extrapolated=False)
    if len(runs) < FITTED_RUNS:
        return None
    # seconds / N = per step + per pair of steps * N
    n, seconds = np.array([(run.setting, run.seconds) for run in runs[-FITTED_RUNS:]]).T
    per_pair, per_step = np.polyfit(n, seconds / n, 1)
    if per_pair < 0:
        per_pair, per_step = 0, seconds[-1] / n[-1]
    return Estimate(steps * (per_step + per_pair * steps), extrapolated=True)


def finished(curve: Curve) -> list[Run]:
    return [run for run in curve.runs if run.error is not None]
