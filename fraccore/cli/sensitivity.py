"""``fraccore sensitivity``"""

import argparse
from typing import Any

from ..studies.global_sensitivity import sensitivity
from .study_options import add_study_options, load_study, report


def configure(parser: argparse.ArgumentParser) -> None:
    add_study_options(parser, "--vary", "parameters, initial values or alpha, with their ranges")
    parser.add_argument("--output", default="R0", metavar="NAME", help="R0, or a state (R0)")
    parser.add_argument("--peak", action="store_true", help="of that state's largest value")
    parser.add_argument("--method", choices=("prcc", "sobol"), default="prcc")
    parser.add_argument("--samples", type=int, default=1000, metavar="N")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--infected", nargs="+", metavar="STATE", help="the infected states, for R0"
    )


def run(options: argparse.Namespace) -> None:
    scenario, ranges = load_study(options)
    if options.alpha and "alpha" in ranges and "alpha" not in scenario.model.params:
        raise ValueError("the order is varied, so --alpha cannot be given too")
    output, extra = options.output, {"infected": options.infected} if options.infected else {}
    if options.peak:

        def output(runs: Any) -> Any:
            return runs[options.output].reshape(len(runs), -1, len(runs.t)).sum(axis=1).max(axis=1)

        output.__name__, extra = f"the peak of {options.output}", extra | {"states": options.output}
    result = sensitivity(
        scenario, ranges, output, options.method, options.samples, options.seed, **extra
    )
    report(options, scenario.title, str(result), result.plot)
