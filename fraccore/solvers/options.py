"""The table of solver options. Scenarios, checkpoints and flags derive their lists from it."""

import math
from typing import Any, NamedTuple


class Options(NamedTuple):
    """The arguments of `solve` that only some methods use, with their defaults.

    It is pickled by position: append new fields, with defaults.
    """

    rtol: Any = 1e-6
    atol: Any = 1e-9
    jac: Any = None
    breakpoints: Any = ()
    events: Any = None
    vectorized: Any = False
    h: Any = None
    corrections: Any = 1
    terms: Any = 10
    max_step: Any = math.inf
    first_step: Any = None
    history: Any = None
    delays: Any = None
    derivative: Any = "caputo"
    variable_order: Any = None  # the argument alpha, if it varies; the problem's orders are then 1
    jac_sparsity: Any = None


class Use(NamedTuple):
    stored: bool = False  # in a scenario
    # The method's attribute that holds the checked value, in checkpoints of every release. Options
    # without one are hashed only when they are set, so that older checkpoints still resume.
    hashed_as: str = ""
    flag: type | None = None  # the type of the command's flag
    help: str = ""


USES = {
    "rtol": Use(True, "rtol", float, "relative tolerance of radau (1e-6)"),
    "atol": Use(True, "atol", float, "absolute tolerance of radau (1e-9)"),
    "jac": Use(),
    "breakpoints": Use(True, "breakpoints"),
    "events": Use(True),
    "vectorized": Use(),
    "h": Use(True, "steps", float, "the step of pece, msgdtm and rk4"),
    "corrections": Use(True, "corrections", int, "corrector passes of pece (1)"),
    "terms": Use(True, "", int, "the highest power of msgdtm (10)"),
    "max_step": Use(True, "", float, "the longest step of radau"),
    "first_step": Use(True),
    "history": Use(True),
    "delays": Use(),
    "derivative": Use(True),
    "variable_order": Use(),
    "jac_sparsity": Use(),
}
KEYWORDS = tuple(name for name in USES if name != "variable_order")  # those that users give
STORED = tuple(name for name, use in USES.items() if use.stored)
# They say what is solved, and not how. So they are never dropped to suit a method.
OF_PROBLEM = ("events", "history", "derivative")
HASHED = tuple(use.hashed_as for use in USES.values() if use.hashed_as)
FLAGS = {name: use for name, use in USES.items() if use.flag}


def is_default(name: str, value: Any) -> bool:
    default = Options._field_defaults[name]
    if isinstance(value, str):
        return value.lower() == default
    if isinstance(value, list | tuple | None):
        return not value and not default
    return isinstance(value, int | float) and value == default


def set_since_first_release(options: Options) -> dict[str, Any]:
    """The options that are set, and that a checkpoint of release 0.1 knows nothing of."""
    return {
        name: value
        for name, value in zip(options._fields, options, strict=True)
        if not USES[name].hashed_as and not is_default(name, value) and name != "vectorized"
    }
