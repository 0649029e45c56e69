"""The results as Markdown."""

import platform
from collections.abc import Iterable, Mapping, Sequence
from importlib import metadata
from pathlib import Path

import fraccore as fc

from .estimates import Estimate, finished, frontier, time_for_steps, time_to_error
from .measure import Curve

ERRORS = (1e-3, 1e-6, 1e-9)
STEP_COUNTS = (100, 1000, 10_000, 1_000_000)
UNITS = (("days", 86400), ("h", 3600), ("min", 60), ("s", 1), ("ms", 1e-3))
REQUIREMENTS = Path(__file__).with_name("requirements.txt")


def report(
    accuracy: Mapping[str, Mapping[str, Curve]],
    scaling_title: str,
    scaling: Mapping[str, Curve],
    startup: Mapping[str, float | None],
    native: Mapping[str, tuple[float, float]],
) -> str:
    parts = [_versions(), "CPU time on one thread. A time marked ~ is extrapolated."]
    for title, curves in accuracy.items():
        parts += [f"### {title}", _accuracy_table(curves)]
    parts += [f"### Time for a number of steps: {scaling_title}", _scaling_table(scaling)]
    pairs = [(what, _time(a), _time(b), f"{b / a:.2f}") for what, (a, b) in native.items()]
    header = ("to ten digits, with", "fraccore", "CyRK DOP853", "times faster")
    parts += ["### Dengue at order 1", _table(header, pairs) if pairs else "CyRK is missing."]
    rows = [(what, "missing" if cost is None else _time(cost)) for what, cost in startup.items()]
    parts += ["### Once per process", _table(("what", "time"), rows)]
    return "\n\n".join(parts) + "\n"


def _accuracy_table(curves: Mapping[str, Curve]) -> str:
    rows = []
    for name, curve in curves.items():
        times = [_estimate(time_to_error(curve, error)) for error in ERRORS]
        rows.append((name, *times, _best_run(curve)))
    targets = [f"to {_error(error)}" for error in ERRORS]
    return _table(("solver", *targets, "most accurate run"), rows)


def _best_run(curve: Curve) -> str:
    if curve.absence:
        return curve.absence
    if not (runs := frontier(curve)):
        return "no answer within the budget"
    best = runs[-1]
    has_choice = len({run.variant for run in curve.runs}) > 1
    return f"{_error(best.error)} in {_time(best.seconds)}" + f" ({best.variant})" * has_choice


def _scaling_table(curves: Mapping[str, Curve]) -> str:
    compared = STEP_COUNTS[1]
    rows = []
    for name, curve in curves.items():
        times = [_estimate(time_for_steps(curve, steps)) for steps in STEP_COUNTS]
        errors = {run.setting: f"{run.error:.3e}" for run in finished(curve)}
        rows.append((name, *times, errors.get(compared, curve.absence or "-")))
    counts = [f"{steps:,} steps" for steps in STEP_COUNTS]
    return _table(("solver", *counts, f"error at {compared:,}"), rows)


def _versions() -> str:
    peers = [line.split("==")[0] for line in REQUIREMENTS.read_text().split()]
    versions = [f"Python {platform.python_version()} on {platform.machine()}"]
    versions.append(f"fraccore {fc.__version__}")
    for package in ("numpy", "scipy", *peers):
        try:
            versions.append(f"{package} {metadata.version(package)}")
        except metadata.PackageNotFoundError:
            versions.append(f"{package} missing")
    return ", ".join(versions) + "."


def _estimate(estimate: Estimate | None) -> str:
    if estimate is None:
        return "-"
    return "~" * estimate.extrapolated + _time(estimate.seconds)


def _time(seconds: float) -> str:
    unit, size = next((each for each in UNITS if seconds >= each[1]), UNITS[-1])
    return f"{float(f'{seconds / size:.2g}'):g} {unit}"


def _error(error: float) -> str:
    return f"{error:.0e}".replace("e-0", "e-")


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))
