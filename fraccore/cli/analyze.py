"""``fraccore analyze``"""

import argparse
import json

from ..analysis import analyze
from ..analysis.arguments import constant_orders
from .options import add_derivatives_option, add_orders_option, add_scenario_options, load_scenario


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario_options(parser)
    add_orders_option(parser, variable=True)  # so that it is refused by name
    add_derivatives_option(parser)
    parser.add_argument("--infected", nargs="+", metavar="STATE", help="the infected states")
    parser.add_argument(
        "--new-infections",
        nargs="+",
        action="extend",
        type=_named_expression,
        metavar="STATE=EXPRESSION",
        help="the part of an infected state's equation that is new infections",
    )
    parser.add_argument(
        "--json", action="store_true", help="print an object; with several reports, a list of them"
    )


def run(options: argparse.Namespace) -> None:
    scenario = load_scenario(options)
    alphas = [
        constant_orders(alpha, scenario.model.states) for alpha in options.alpha or [scenario.alpha]
    ]
    named = dict(options.new_infections) if options.new_infections else None
    reports = [
        analyze(
            scenario, alpha, infected=options.infected, new_infections=named, derivative=derivative
        )
        for derivative in options.derivative or [None]
        for alpha in alphas
    ]
    if options.json:
        facts = [report.to_dict() for report in reports]
        print(json.dumps(facts if len(facts) > 1 else facts[0], indent=2, allow_nan=False))
    else:
        print(scenario.title or options.scenario, *reports, sep="\n\n")


def _named_expression(text: str) -> tuple[str, str]:
    state, _, expression = text.partition("=")
    if not expression.strip():
        raise argparse.ArgumentTypeError(f"write STATE=EXPRESSION, not {text!r}")
    return state.strip(), expression
