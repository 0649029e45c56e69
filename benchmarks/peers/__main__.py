"""Run every solver on every problem, and write the tables, the plots and the raw figures."""

import argparse
import json
import sys
import warnings
from dataclasses import asdict
from pathlib import Path

from .measure import Curve, measure
from .native import order_one
from .plots import plot_error_against_time, plot_time_against_steps
from .problems import Problem, load_problems
from .solvers import FIXED_STEP, SOLVERS, Solver
from .startup import startup_costs
from .tables import report


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.peers", description=__doc__)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument(
        "--budget",
        type=float,
        default=1.5,
        metavar="SECONDS",
        help="refine each solver until one run takes this long (default: %(default)s)",
    )
    options = parser.parse_args()
    if not 0 < options.budget < float("inf"):
        parser.error("--budget must be a positive number of seconds")
    options.out.mkdir(parents=True, exist_ok=True)

    problems = load_problems()
    accuracy = {problem.title: _curves(SOLVERS, problem, options.budget) for problem in problems}
    first = problems[0]
    measured = accuracy[first.title]
    unmeasured = [solver for solver in FIXED_STEP if solver.name not in measured]
    measured = measured | _curves(unmeasured, first, options.budget)
    scaling = {solver.name: measured[solver.name] for solver in FIXED_STEP}
    startup, native = startup_costs(first), order_one()

    raw = {"accuracy": accuracy, "scaling": scaling, "startup": startup, "native": native}
    (options.out / "results.json").write_text(json.dumps(raw, default=asdict, indent=1))
    text = report(accuracy, first.title, scaling, startup, native)
    (options.out / "results.md").write_text(text, encoding="utf-8")
    print(text)
    plot_error_against_time(accuracy, options.out / "error-against-time.png")
    plot_time_against_steps(first.title, scaling, options.out / "time-against-steps.png")


def _curves(solvers: list[Solver], problem: Problem, budget: float) -> dict[str, Curve]:
    curves = {}
    for solver in solvers:
        print(f"{problem.title}: {solver.name}", file=sys.stderr)
        # Coarse steps overflow on purpose; the measured error says so.
        with warnings.catch_warnings(action="ignore"):
            curves[solver.name] = measure(solver, problem, budget)
    return curves


if __name__ == "__main__":
    main()
