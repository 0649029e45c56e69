"""The ``fraccore`` command. Each subcommand is a module with `configure` and `run`."""

import argparse
import importlib
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

from .. import __version__
from ..errors import SolverError
from .positionals import positionals_first
from .streams import GuardedStream

_COMMANDS = {
    "solve": "solve a scenario at one or several orders and derivatives",
    "analyze": "equilibria, stability, reproduction number and invariants of a scenario",
    "fit": "estimate parameters and orders from a data file",
    "sensitivity": "how strongly R0 or a state depends on each parameter",
    "bifurcation": "follow the equilibria as one parameter varies",
    "control": "find the controls that minimise a cost",
    "reproduce": "compute the five papers' figures and check their numbers",
    "list": "list the scenarios that ship",
}
_INTERRUPTED, _BROKEN_PIPE = 130, 141  # as a shell reports the signals


def main(argv: Sequence[str] | None = None) -> int:
    words = [*(sys.argv[1:] if argv is None else argv)]  # `list` may be the submodule here
    output, errors = GuardedStream(sys.stdout), GuardedStream(sys.stderr)
    with redirect_stdout(output), redirect_stderr(errors):
        try:
            status = _run(words)
        finally:
            output.flush()
        if status or output.failure is None:
            return status
        if isinstance(output.failure, BrokenPipeError):
            return _BROKEN_PIPE
        print(f"fraccore: error: standard output: {output.failure.strerror}", file=sys.stderr)
        return 1


def _run(words: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="fraccore", description="Solve, analyse and fit fractional equations."
    )
    parser.add_argument("--version", action="version", version=f"fraccore {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, text in _COMMANDS.items():
        command = commands.add_parser(name, help=text, description=text)
        if words[:1] == [name]:  # the others' imports would only slow the start
            module = importlib.import_module(f".{name}", __name__)
            module.configure(command)
            words = [name, *positionals_first(command, words[1:])]
    options = parser.parse_args(words)
    os.environ["MPLBACKEND"] = "Agg"  # plots go to files
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            warnings.simplefilter("ignore", DeprecationWarning)  # of libraries, for developers
            module.run(options)
    except KeyboardInterrupt:
        print("fraccore: interrupted", file=sys.stderr)
        return _INTERRUPTED
    except (
        ValueError,
        TypeError,
        KeyError,
        OSError,
        ImportError,
        MemoryError,
        SolverError,
    ) as error:
        print(f"fraccore: error: {_message(error)}", file=sys.stderr)
        return 1
    return 0


def _message(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return str(error.args[0]) if isinstance(error, KeyError) else str(error)


def _show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    print(f"fraccore: warning: {message}", file=sys.stderr)
