"""The arguments that several subcommands share."""

import argparse
import dataclasses
import importlib.util
import os
import sys
from contextlib import suppress

from .._support.groups import members
from .._support.names import suggestion
from ..equations.model import compiled
from ..models.scenario import Scenario, scenario, shipped_names
from ..models.scenario_derivative import read_derivative
from ..solvers.derivatives import NAMES, Nonsingular
from ..solvers.written import written_derivative

_PROGRESS_DELAY = 1.0  # seconds
_HOW_TO_WRITE_ORDERS = "write one order, or one per state with commas and no spaces, not {!r}"


def add_scenario_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help="a shipped name, or a TOML file")
    parser.add_argument(
        "--set",
        nargs="+",
        action="extend",
        default=[],
        type=_assignment,
        metavar="NAME=VALUE",
        help="change a parameter, or a state's initial value",
    )


def add_orders_option(parser: argparse.ArgumentParser, *, variable: bool = False) -> None:
    parser.add_argument(
        "--alpha",
        nargs="+",
        action="extend",
        type=_variable_orders if variable else _orders,
        metavar="ORDER",
        help="'1 0.9 0.8' compares three orders; '0.45,0.7,0.85' gives one per state"
        + "; '1-0.002*t' varies" * variable,
    )


def add_derivatives_option(parser: argparse.ArgumentParser) -> None:
    """`options.derivative` is None, or a list of values for the argument `derivative`."""
    parser.add_argument(
        "--derivative",
        nargs="+",
        action="extend",
        type=_derivative,
        metavar="NAME",
        help=f"one or more of {', '.join(NAMES)}. Conventions follow a name, as in "
        "'atangana-baleanu,start=continuous,normalization=1'",
    )


def load_scenario(options: argparse.Namespace) -> Scenario:
    """The scenario that the arguments name, with the changes of --set."""
    name = options.scenario
    if name in shipped_names():
        loaded = scenario(name)
    elif os.path.exists(name) or name.lower().endswith(".toml"):
        loaded = Scenario.load(name)
    else:
        hint = suggestion(name, shipped_names())
        raise ValueError(f"{name!r} is neither a shipped scenario nor a file. {hint}")
    model, changes = loaded.model, dict(options.set)
    y0 = dict(zip(model.states, loaded.y0, strict=True))
    for name in sorted(changes, key=y0.__contains__):  # a single group comes after all groups
        if (states := members(name, model.states))[0] in y0:
            y0 |= dict.fromkeys(states, changes.pop(name))
    for tied in changes.keys() & compiled(model).order.keys():
        compiled(model).parameter_index(tied)  # refuses it, even at its present value
    return dataclasses.replace(loaded, model=model.with_params(**changes), y0=tuple(y0.values()))


def progress_setting() -> bool | float:
    """A bar on long runs at a terminal, if tqdm is there."""
    at_terminal = sys.stderr.isatty() and importlib.util.find_spec("tqdm") is not None
    return _PROGRESS_DELAY if at_terminal else False


def _assignment(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"write NAME=NUMBER, not {text!r}") from None


def _orders(text: str) -> float | list[float]:
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(_HOW_TO_WRITE_ORDERS.format(text)) from None
    return values if len(values) > 1 else values[0]


def _variable_orders(text: str) -> float | str | list[float | str]:
    if not all(parts := split_list(text)):
        raise argparse.ArgumentTypeError(_HOW_TO_WRITE_ORDERS.format(text))
    values = [_number_or_text(part) for part in parts]
    return values if len(values) > 1 else values[0]


def _derivative(text: str) -> str | Nonsingular:
    name, *conventions = split_list(text)
    entry: dict[str, float | str] = {"name": name}
    for convention in conventions:
        key, _, value = map(str.strip, convention.partition("="))
        if not value or key in entry:
            raise argparse.ArgumentTypeError(
                f"write NAME,start=VALUE,normalization=VALUE with each at most once, not {text!r}"
            )
        entry[key] = _number_or_text(value)
    try:
        return written_derivative(read_derivative(entry))
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def split_list(text: str) -> list[str]:
    """Split at the commas outside brackets."""
    parts: list[str] = []
    for piece in text.split(","):
        if parts and parts[-1].count("(") > parts[-1].count(")"):
            parts[-1] += f",{piece}"
        else:
            parts.append(piece)
    return [part.strip() for part in parts]


def _number_or_text(text: str) -> float | str:
    with suppress(ValueError):
        return float(text)
    return text
