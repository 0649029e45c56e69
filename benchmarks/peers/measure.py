"""Time a solver at finer and finer settings, until its budget is spent."""

import math
import sys
import time
from dataclasses import dataclass, field

from .adapters import UnsupportedError, Variant
from .problems import Problem
from .solvers import Solver

REPEATS = 30
REPEAT_SECONDS = 0.3  # Repeats stop here: noise matters little to a longer run.
TRIAL_SHARE = 0.25  # Of the budget, for each variant before the best are chosen.
FINALISTS = 2
END_TOLERANCE = 1e-10  # Steps summed in floating point miss the final time by rounding.


@dataclass(frozen=True)
class Run:
    variant: str
    setting: float
    seconds: float
    error: float | None
    failure: str = ""


@dataclass(frozen=True)
class Curve:
    runs: list[Run] = field(default_factory=list)
    absence: str = ""
    """Why there are no runs."""


def measure(solver: Solver, problem: Problem, budget: float) -> Curve:
    try:
        variants = solver.adapter(problem)
    except UnsupportedError as reason:
        return Curve(absence=str(reason))
    except (ImportError, OSError) as error:  # torch raises OSError if its libraries do not load.
        return Curve(absence=f"missing ({error})")

    def sweep(name: str, seconds: float, repeat_seconds: float) -> list[Run]:
        runs = []
        for setting in solver.settings:
            runs.append(_run(name, variants[name], setting, problem, repeat_seconds))
            if runs[-1].seconds >= seconds:
                break
        return runs

    finalists, trials = list(variants), {}
    if len(variants) > FINALISTS:
        trials = {name: sweep(name, TRIAL_SHARE * budget, repeat_seconds=0) for name in variants}
        finalists = sorted(trials, key=lambda name: _cost(trials[name][-1]))[:FINALISTS]
    sweeps = trials | {name: sweep(name, budget, REPEAT_SECONDS) for name in finalists}
    return Curve([run for runs in sweeps.values() for run in runs])


def _cost(run: Run) -> float:
    """Independent of N for a second-order method with O(N^2) work, so it ranks variants."""
    return math.inf if run.error is None else run.error * run.seconds


def _run(
    name: str, variant: Variant, setting: float, problem: Problem, repeat_seconds: float
) -> Run:
    times = []
    for _ in range(REPEATS):
        modules, start = len(sys.modules), time.process_time()
        try:
            t, y = variant(setting)
        except Exception as raised:  # Each package has its own way to give up.
            failure = f"{type(raised).__name__}: {raised}"
            return Run(name, setting, time.process_time() - start, None, failure)
        times.append(time.process_time() - start)
        if sum(times) >= repeat_seconds and len(sys.modules) == modules:  # else it paid for imports
            break
    if not math.isclose(t[-1], problem.t_end, rel_tol=END_TOLERANCE):
        return Run(name, setting, min(times), None, f"stopped at t = {t[-1]}, not {problem.t_end}")
    if not math.isfinite(error := problem.error(t, y)):
        return Run(name, setting, min(times), None, "the result is not finite")
    return Run(name, setting, min(times), error)
