"""``fraccore bifurcation``"""

import argparse

from ..studies.diagram import bifurcation
from .study_options import add_study_options, load_study, report


def configure(parser: argparse.ArgumentParser) -> None:
    add_study_options(parser, "--vary", "one parameter, with its range")
    parser.add_argument("--infected", nargs="+", metavar="STATE", help="the infected states")
    parser.add_argument("--states", nargs="+", metavar="NAME", help="the states to plot")
    parser.add_argument("--against", metavar="R0", help="plot against R0, and not the parameter")


def run(options: argparse.Namespace) -> None:
    scenario, ranges = load_study(options)
    if len(ranges) > 1:
        raise ValueError(f"bifurcation varies one parameter, not {len(ranges)}")
    result = bifurcation(scenario, *ranges.popitem(), infected=options.infected)
    report(
        options, scenario.title, str(result), lambda: result.plot(options.states, options.against)
    )
