"""``fraccore fit``"""

import argparse
import functools
import os
import re
from collections.abc import Callable
from typing import Any

from .._support.files import check_writable
from .._support.groups import members
from .._support.text_tables import text_table
from ..errors import SolverError
from ..fitting import Free, fit
from ..fitting.data import NEW_CASES
from ..fitting.losses import LOSSES
from ..fitting.result import Fit
from ..models.scenario import Scenario
from ..solvers.options import OF_PROBLEM
from ..solvers.variable_order import is_variable
from .fit_data import fit_data, start_date, start_time
from .fit_results import add_result_options, check_estimates_file, report_results
from .options import (
    add_derivatives_option,
    add_scenario_options,
    load_scenario,
    progress_setting,
    split_list,
)
from .reading_options import add_reading_options

_DEFAULT_ORDER = Free(0.1, 1)


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario_options(parser)
    parser.add_argument("data", metavar="DATA", help="a CSV or other text table, or an xlsx file")
    several: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    parser.add_argument(
        "--observe",
        **several,
        required=True,
        type=_observed,
        metavar="EXPRESSION=COLUMN",
        help="compare an expression in states and parameters with a column",
    )
    parser.add_argument(
        "--free",
        **several,
        type=_free,
        metavar="NAME=LOW:HIGH[:START]",
        help="estimate a parameter, or a state's initial value",
    )
    parser.add_argument(
        "--initial",
        **several,
        type=_formula,
        metavar="STATE=FORMULA",
        help="an initial value that follows others, as in 'S=N-I'",
    )
    parser.add_argument(
        "--alpha",
        type=_orders,
        metavar="ORDER",
        help="LOW:HIGH to estimate it (0.1:1), a number to fix it, an expression in t, or one "
        "per state with commas",
    )
    add_derivatives_option(parser)
    parser.add_argument(
        "--t0",
        type=start_time,
        help="the time or date of the initial values (the scenario's start, or the first time)",
    )
    parser.add_argument("--loss", default="squares", help=f"{', '.join(LOSSES)} (squares)")
    parser.add_argument(
        "--new-cases",
        **several,
        metavar="[COLUMN=]KIND",
        help="counts per interval: the integral of a 'rate', or the increase of a 'total'",
    )
    parser.add_argument("--period", type=float, help="the time that each count covers")
    parser.add_argument("--profile", action="store_true", help="profile-likelihood intervals")
    parser.add_argument("--starts", type=int, metavar="N", help="the number of starting points")
    parser.add_argument("--seed", type=int, default=0, help="places the starting points (0)")
    parser.add_argument(
        "--out", metavar="FILE", help="the fitted scenario (.toml), or its solution (.csv, .npz)"
    )
    parser.add_argument("--plot", metavar="FILE", help=".png, .pdf or .svg")
    parser.add_argument("--workers", type=int, metavar="N", help="threads (all usable cores)")
    add_result_options(parser)
    add_reading_options(parser)


def run(options: argparse.Namespace) -> None:
    scenario = load_scenario(options)
    observed = _distinct("--observe", options.observe)
    _check_outputs(options)
    new_cases = _new_cases(options.new_cases, observed)
    given = fit_data(options, scenario, observed, list(new_cases))
    y0 = dict(zip(scenario.model.states, scenario.y0, strict=True))
    params = _distinct("--free and --initial", options.free + options.initial)
    for state, _ in options.initial:  # `fit` refuses a name that is not a state
        y0.update(dict.fromkeys(members(state, scenario.model.states), params.pop(state)))
    y0.update({state: params.pop(state) for state in y0.keys() & params.keys()})
    alpha = options.alpha or (scenario.alpha if is_variable(scenario.alpha) else _DEFAULT_ORDER)
    fit_with = functools.partial(
        fit,
        scenario.model,
        given.t,
        given.data,
        y0,
        alpha,
        params,
        given.t0,
        options.loss,
        dy0=scenario.dy0,
        new_cases=new_cases,
        cumulative=given.cumulative,
        period=options.period,
        profile=options.profile,
        starts=options.starts,
        seed=options.seed,
        workers=options.workers,
        progress=progress_setting(),
        **_options(scenario),
        initial_derivatives=scenario.initial_derivatives,
    )
    result, ranking = _best(fit_with, options.derivative)
    print(scenario.title or options.scenario)
    print(f"{given.statement}\n\n{ranking}{result.summary()}")
    if options.out:
        _save(result, scenario, options.out)
        print(f"\nwrote {options.out}")
    shown = report_results(result, options)
    if options.plot:
        from ..plotting.panels import save_figure

        save_figure(shown.plot(), options.plot)
        print(f"\nwrote {options.plot}")


def _best(fit_with: Callable[..., Fit], derivatives: list[Any] | None) -> tuple[Fit, str]:
    """The fit with the lowest AIC and, if there are several, their ranking."""
    if not derivatives:
        return fit_with(), ""
    named = {str(derivative): derivative for derivative in derivatives}
    fits, failures = [], {}
    for name, derivative in named.items():
        try:
            fits.append(fit_with(derivative=derivative))
        except SolverError as error:
            failures[name] = error
    if not fits:
        raise next(iter(failures.values()))
    fits.sort(key=lambda one: one.aic)
    rows = [["derivative", "order", "RMSE", "AIC", "above the best"]]
    for one in fits:
        numbers = f"{one.rmse:.6g}", f"{one.aic:.2f}", f"{one.aic - fits[0].aic:.2f}"
        rows.append([str(one.derivative), one._orders(4), *numbers])
    lines = ["Derivatives by AIC", text_table(rows, "<<>", indent="  ")]
    lines += [f"  {name}: {error}" for name, error in failures.items()]
    return fits[0], ("\n".join(lines) + "\n\n") * (len(named) > 1)


def _check_outputs(options: argparse.Namespace) -> None:
    """Before the fit, so that a long one is not lost to a misspelt file name."""
    check_estimates_file(options)
    if options.out:
        if not options.out.lower().endswith((".toml", ".csv", ".npz")):
            raise ValueError(f"{options.out}: the name after --out ends in .toml, .csv or .npz")
        check_writable(options.out)
        if os.path.exists(options.out) and os.path.samefile(options.out, options.data):
            raise ValueError(f"--out would overwrite the data in {options.data}")
    if options.plot:
        from ..plotting.fits import check_series_count
        from ..plotting.panels import image_format

        image_format(options.plot)
        check_series_count(len(options.observe))
        check_writable(options.plot)


def _save(result: Fit, scenario: Scenario, path: str) -> None:
    if not path.lower().endswith(".toml"):
        result.solution.save(path)
        return
    span, options = result.solution.t[[0, -1]], _options(scenario)
    options["derivative"] = result.derivative
    if result.derivative == "caputo":
        del options["derivative"]
    Scenario(
        result.model,
        result.y0,
        span,
        result.alpha,
        dy0=scenario.dy0,
        options=options,
        initial_derivatives=scenario.initial_derivatives,
        start_date=start_date(result._loss.observations, scenario),
    ).save(path)


def _options(scenario: Scenario) -> dict[str, Any]:
    """Those that are part of the problem. The fit chooses how to solve it."""
    return {name: scenario.options[name] for name in scenario.options.keys() & OF_PROBLEM}


def _new_cases(words: list[str], observed: dict[str, str]) -> dict[str, str]:
    kinds = {}
    for word in words:
        column, _, kind = word.rpartition("=")
        chosen = [key for key, name in observed.items() if column in ("", key, name)]
        if kind not in NEW_CASES or not chosen:
            raise ValueError(
                "--new-cases takes 'rate' or 'total', alone or after an observed column as in "
                f"cases=rate, not {word!r}"
            )
        kinds.update(dict.fromkeys(chosen, kind))
    return kinds


def _distinct(flag: str, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    names = [name for name, _ in pairs]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"{name!r} is given twice in {flag}")
    return dict(pairs)


def _pair(text: str, form: str) -> tuple[str, str]:
    """Split at the first = that is not part of a comparison."""
    parts = [part.strip() for part in re.split(r"(?<![<>=!])=(?!=)", text, maxsplit=1)]
    if len(parts) != 2 or not all(parts):
        raise argparse.ArgumentTypeError(f"write {form}, not {text!r}")
    return parts[0], parts[1]


def _observed(text: str) -> tuple[str, str]:
    return _pair(text, "EXPRESSION=COLUMN, as in I=cases")


def _formula(text: str) -> tuple[str, str]:
    return _pair(text, "STATE=FORMULA, as in S=N-I")


def _free(text: str) -> tuple[str, Free]:
    name, bounds = _pair(text, "NAME=LOW:HIGH, as in beta=0.1:5")
    return name, _bounds(bounds)


def _bounds(text: str) -> Free:
    try:
        low, high, *start = map(float, text.split(":", 2))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"write LOW:HIGH or LOW:HIGH:START, not {text!r}"
        ) from None
    try:
        return Free(low, high, *start)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _orders(text: str) -> list[Free | float | str]:
    return [_order(part) for part in split_list(text)]


def _order(text: str) -> Free | float | str:
    if ":" in text:
        return _bounds(text)
    try:
        return float(text)
    except ValueError:
        return text  # an expression, or the state whose order this one shares
