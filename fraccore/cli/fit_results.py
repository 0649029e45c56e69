"""What ``fraccore fit`` makes of a fit: the table of estimates, and a forecast."""

import argparse
import math
import os

from .._support.files import atomic_write, check_writable
from ..fitting import Fit, Forecast


def add_result_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--estimates", metavar="FILE", help="the table of estimates (.csv)")
    parser.add_argument(
        "--forecast",
        type=_time_ahead,
        metavar="DAYS",
        help="print the series this far beyond the data, with 95%% bands; --plot then draws them",
    )


def check_estimates_file(options: argparse.Namespace) -> None:
    if not (path := options.estimates):
        return
    if not path.lower().endswith(".csv"):
        raise ValueError(f"{path}: the name after --estimates ends in .csv")
    check_writable(path)
    if os.path.exists(path) and os.path.samefile(path, options.data):
        raise ValueError(f"--estimates would overwrite the data in {options.data}")
    if options.out and os.path.realpath(path) == os.path.realpath(options.out):
        raise ValueError(f"--estimates and --out both name {path}")


def report_results(result: Fit, options: argparse.Namespace) -> Fit | Forecast:
    """Returns what --plot draws."""
    if options.estimates:
        with atomic_write(options.estimates) as file:
            file.write(result.to_frame().to_csv().encode())
        print(f"\nwrote {options.estimates}")
    if options.forecast is None:
        return result
    ahead = result.forecast(result._loss.observations.ahead(options.forecast), seed=options.seed)
    print(f"\n{ahead}")
    return ahead


def _time_ahead(text: str) -> float:
    try:
        if 0 < (days := float(text)) < math.inf:
            return days
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"write a positive number, such as 28, not {text!r}")
