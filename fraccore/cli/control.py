"""``fraccore control``"""

import argparse

import numpy as np

from .._support.text_tables import text_table
from ..studies.control import optimal_control
from .study_options import add_study_options, load_study, report

_SHOWN_TIMES = 11


def configure(parser: argparse.ArgumentParser) -> None:
    add_study_options(parser, "--control", "the parameters that are controls, with their bounds")
    parser.add_argument("--cost", required=True, metavar="EXPRESSION", help="the running cost")
    parser.add_argument(
        "--final-cost",
        default="0",
        metavar="EXPRESSION",
        help="write a negative one as --final-cost=-S",
    )
    parser.add_argument("--states", nargs="+", metavar="NAME", help="the states to plot")


def run(options: argparse.Namespace) -> None:
    scenario, bounds = load_study(options)
    result = optimal_control(scenario, bounds, options.cost, options.final_cost)
    rows = [
        (f"{t:.6g}", *(f"{control(t):.4g}" for control in result.controls.values()))
        for t in np.linspace(*scenario.t_span, _SHOWN_TIMES)
    ]
    text = f"cost {result.cost:.7g}"
    if result.uncontrolled_cost is not None:
        text += f"; without control {result.uncontrolled_cost:.7g}"
    table = text_table([("t", *result.controls), *rows], ">", "  ")
    report(options, scenario.title, f"{text}\n{table}", lambda: result.plot(options.states))
