"""Error against time, and time against steps."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from .estimates import finished, frontier, time_for_steps
from .measure import Curve
from .solvers import BY_NAME, STEPS

DPI = 100
COLORS = 128  # A palette makes the files a third of the size.


def plot_error_against_time(accuracy: Mapping[str, Mapping[str, Curve]], path: Path) -> None:
    figure = Figure(figsize=(10, 8), layout="constrained")
    panels = figure.subplots(2, 2, sharex=True, sharey=True)
    for axes, (title, curves) in zip(panels.flat, accuracy.items(), strict=True):
        for name, curve in curves.items():
            runs = frontier(curve)
            axes.plot([run.seconds for run in runs], [run.error for run in runs], **_style(name))
        axes.set(title=title, xscale="log", yscale="log")
        axes.set(xlabel="CPU time (s)", ylabel="largest relative error along the curve")
        axes.grid(alpha=0.25)
        axes.label_outer()
    handles = _legend(next(iter(accuracy.values())))
    figure.legend(handles=handles, loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    _save(figure, path)


def plot_time_against_steps(title: str, curves: Mapping[str, Curve], path: Path) -> None:
    figure = Figure(figsize=(8.5, 4.6), layout="constrained")
    axes = figure.subplots()
    for name, curve in curves.items():
        if not (runs := finished(curve)):
            continue
        axes.plot([run.setting for run in runs], [run.seconds for run in runs], **_style(name))
        beyond = {n: time_for_steps(curve, n) for n in STEPS if n >= runs[-1].setting}
        times = {n: estimate.seconds for n, estimate in beyond.items() if estimate}
        axes.plot(list(times), list(times.values()), ":", color=BY_NAME[name].color)
    axes.set(title=title, xscale="log", yscale="log", xlabel="steps", ylabel="CPU time (s)")
    axes.grid(alpha=0.25)
    handles = [*_legend(curves), Line2D([], [], color="gray", linestyle=":", label="extrapolated")]
    figure.legend(handles=handles, loc="outside right center", frameon=False, fontsize=9)
    _save(figure, path)


def _legend(curves: Mapping[str, Curve]) -> list[Line2D]:
    return [
        Line2D([], [], label=name + " (missing)" * bool(curve.absence), **_style(name))
        for name, curve in curves.items()
    ]


def _style(name: str) -> dict[str, Any]:
    solver = BY_NAME[name]
    return {"color": solver.color, "marker": solver.marker, "markersize": 4, "linewidth": 1.3}


def _save(figure: Figure, path: Path) -> None:
    figure.savefig(path, dpi=DPI)
    with Image.open(path) as image:
        small = image.convert("RGB").quantize(COLORS, Image.Quantize.FASTOCTREE)
    small.save(path, optimize=True)
