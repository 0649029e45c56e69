"""What the commands sensitivity, bifurcation and control share."""

import argparse
import dataclasses
from collections.abc import Callable
from typing import Any

from .._support.files import check_writable
from ..models.scenario import Scenario
from .options import add_derivatives_option, add_orders_option, add_scenario_options, load_scenario


def add_study_options(parser: argparse.ArgumentParser, flag: str, meaning: str) -> None:
    """`options.ranges` is a list of (name, (low, high))."""
    add_scenario_options(parser)
    parser.add_argument(
        flag,
        dest="ranges",
        nargs="+",
        action="extend",
        required=True,
        type=_range,
        metavar="NAME=LOW:HIGH",
        help=meaning,
    )
    add_orders_option(parser, variable=True)
    add_derivatives_option(parser)
    parser.add_argument("--plot", metavar="FILE", help=".png, .pdf or .svg")


def load_study(options: argparse.Namespace) -> tuple[Scenario, dict[Any, tuple[float, float]]]:
    """The scenario with its order and derivative, and the ranges. It checks the plot's file."""
    scenario, ranges = load_scenario(options), dict(options.ranges)
    if len(ranges) < len(options.ranges):
        raise ValueError("a name is given two ranges")
    for flag in ("alpha", "derivative"):
        if len(getattr(options, flag) or ()) > 1:
            raise ValueError(f"{options.command} takes one --{flag} at a time")
    if options.plot:
        from ..plotting.panels import image_format

        image_format(options.plot)
        check_writable(options.plot)
    chosen = {"derivative": options.derivative[0]} if options.derivative else {}
    alpha = options.alpha[0] if options.alpha else scenario.alpha
    return dataclasses.replace(
        scenario, alpha=alpha, options={**scenario.options, **chosen}
    ), ranges


def report(options: argparse.Namespace, title: str, text: str, plot: Callable[[], Any]) -> None:
    print(title or options.scenario, text, sep="\n\n")
    if options.plot:
        from ..plotting.panels import save_figure

        save_figure(plot(), options.plot)
        print(f"\nwrote {options.plot}")


def _range(text: str) -> tuple[str, tuple[float, float]]:
    name, _, ends = text.partition("=")
    try:
        low, high = map(float, ends.split(":"))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"write NAME=LOW:HIGH, as in beta=0.2:0.6, not {text!r}"
        ) from None
    return name.strip(), (low, high)
