"""``fraccore solve``"""

import argparse
import dataclasses
import os
import re
import time

import numpy as np

from .._support.arrays import Array, whole_number
from .._support.files import check_writable
from .._support.names import listing, orders_text
from .._support.text_tables import text_table
from ..models.scenario import Scenario
from ..solvers.arguments import time_span
from ..solvers.events import Event
from ..solvers.options import FLAGS
from ..solvers.solution import Solution
from ..solvers.solve import METHODS, solve
from ..solvers.variable_order import is_variable
from .options import (
    add_derivatives_option,
    add_orders_option,
    add_scenario_options,
    load_scenario,
    progress_setting,
)

_MOST_POINTS = 10**8
_MOST_TIMES_SHOWN = 5
_LONGEST_TAG = 60  # characters of a file's name that come from one expression


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario_options(parser)
    add_orders_option(parser, variable=True)
    add_derivatives_option(parser)
    parser.add_argument("--t-span", nargs=2, type=float, metavar=("START", "END"))
    parser.add_argument("--method", choices=METHODS, help="radau, unless the scenario has another")
    for name, use in FLAGS.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=use.flag or str, help=use.help)
    parser.add_argument("--points", type=int, metavar="N", help="keep only N evenly spaced times")
    parser.add_argument("--check", action="store_true", help="estimate each state's error")
    parser.add_argument(
        "--out", metavar="FILE", help=".csv or .npz; with several runs, a file for each"
    )
    parser.add_argument("--plot", metavar="FILE", help=".png, .pdf or .svg")
    parser.add_argument("--states", nargs="+", metavar="NAME", help="the states to plot")


def run(options: argparse.Namespace) -> None:
    scenario = load_scenario(options)
    names = scenario.model.states
    cases = [  # each is checked before the first run
        dataclasses.replace(scenario, alpha=alpha, options={**scenario.options, "derivative": kind})
        for kind in options.derivative or [scenario.options.get("derivative")]
        for alpha in options.alpha or [scenario.alpha]
    ]
    targets = _targets(options.out, cases) if options.out else []
    _check_outputs(options, names, targets)
    given = {name: getattr(options, name) for name in ("t_span", "method", *FLAGS)}
    overrides = {name: value for name, value in given.items() if value is not None}
    if options.points is not None:
        count = whole_number("--points", options.points, 2, _MOST_POINTS)
        overrides["t_eval"] = np.linspace(*time_span(options.t_span or scenario.t_span), count)
    solutions = []
    _load_core()
    for case in cases:
        started = time.perf_counter()
        solutions.append(case.solve(progress=progress_setting(), **overrides))
        seconds = time.perf_counter() - started
        if len(solutions) == 1:
            print(scenario.title or options.scenario)
        print(f"\n{_summary(solutions[-1], case.y0, seconds, options)}")
        events = scenario.options.get("events", ())
        for event, times in zip(events, solutions[-1].t_events or (), strict=True):
            print(f"  {_occurrences(event, times)}")
    if targets:
        print()
    for solution, target in zip(solutions, targets, strict=False):
        solution.save(target)
        print(f"wrote {target}")
    if options.plot:
        from ..plotting.panels import save_figure

        save_figure(solutions[0].plot(*solutions[1:], states=options.states), options.plot)
        print(f"\nwrote {options.plot}")


def _check_outputs(options: argparse.Namespace, names: tuple[str, ...], targets: list[str]) -> None:
    """Before the run, so that a long one is not lost to a misspelt file name."""
    if options.out:
        from ..solvers.storage import file_kind

        file_kind(options.out)
    for target in targets:
        check_writable(target)
    if options.plot:
        from ..plotting.panels import chosen_states, image_format

        image_format(options.plot)
        chosen_states(options.states, names)
        check_writable(options.plot)


def _summary(
    solution: Solution, y0: tuple[float, ...], seconds: float, options: argparse.Namespace
) -> str:
    t, y = solution._curves()
    # With --points, a peak may lie between the times that were kept.
    largest = "largest kept" if solution._dense is None else "largest"
    columns = {f"t = {t[0]:.15g}": [f"{value:.6g}" for value in y0]}
    if jumps := solution.derivative != "caputo":
        columns["jump at start"] = [f"{jump:.6g}" for jump in solution(t[0]) - y0]
    columns |= {
        f"t = {t[-1]:.15g}": [f"{value:.6g}" for value in y[:, -1]],
        # Read off a grid, so with fewer digits
        largest: [f"{_rounded(value, 4):g}" for value in y.max(axis=1)],
        "near t": [f"{t[0] + _rounded(t[i] - t[0], 3):.12g}" for i in y.argmax(axis=1)],
    }
    if options.check:
        columns["error"] = [f"{error:.1e}" for error in solution.error_estimate()]
    rows = [("state", *columns), *zip(solution.names, *columns.values(), strict=True)]
    derivative = f", {solution.derivative}" if jumps or options.derivative else ""
    return (
        f"alpha = {solution._orders()}{derivative}: {solution.method}, "
        f"{solution.stats.steps} steps, "
        f"{1e3 * seconds:.2f} ms\n{text_table(rows, indent='  ')}"
    )


def _occurrences(event: Event, times: Array) -> str:
    label = "at given times" if event.condition is None else " ".join(str(event.condition).split())
    if isinstance(event.reset, dict):
        label += f" (resets {listing(event.reset)})"
    if not len(times):
        return f"event {label}: never"
    shown = [f"{t:.6g}" for t in times]
    if len(shown) > _MOST_TIMES_SHOWN:
        shown[_MOST_TIMES_SHOWN - 2 : -1] = ["..."]
    count = "once" if len(times) == 1 else f"{len(times)} times"
    ending = ", which ends the run" * (0 < event.terminal <= len(times))
    return f"event {label}: {count}, at t = {', '.join(shown)}{ending}"


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _targets(path: str, cases: list[Scenario]) -> list[str]:
    """A file for each run, named by what tells the runs apart."""
    derivatives = [str(case.options.get("derivative", "caputo")) for case in cases]
    tags = [f"-{_safe(name)}" * (len(set(derivatives)) > 1) for name in derivatives]
    if len({case.alpha for case in cases}) > 1:
        tags = [f"{tag}-alpha{_tag(case.alpha)}" for tag, case in zip(tags, cases, strict=True)]
    if len({tag.lower() for tag in tags}) < len(tags):  # some file systems ignore case
        tags = [f"{tag}-{number}" for number, tag in enumerate(tags, 1)]
    stem, suffix = os.path.splitext(path)
    return [stem + tag + suffix for tag in tags]


def _tag(alpha: float | str | tuple[float | str, ...]) -> str:
    text = "_".join(map(str, alpha)) if isinstance(alpha, tuple) else orders_text([alpha])
    return _safe(text) if is_variable(alpha) else text


def _safe(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9.+-]+", "_", text)[:_LONGEST_TAG].strip("_")


def _load_core() -> None:
    """Otherwise the time shown for the first run would be mostly that of imports."""
    solve(lambda t, y: y, (0, 1), 0, 1)
    solve(lambda t, y: y, (0, 1), 0, 1, method="pece", h=1)
