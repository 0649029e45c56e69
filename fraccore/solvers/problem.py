"""A checked initial-value problem, and its right-hand side in the form that the kernels take."""

import inspect
import re
import reprlib
import sys
from typing import Any, NamedTuple

from .._core.rhs.base import Rhs
from .._core.rhs.user import NativeRhs, PythonRhs
from .._support.arrays import Array
from ..equations.model import Model, compiled
from ..errors import warn_accuracy
from . import arguments

_NATIVE_SIGNATURE = "int (double, double *, double *, void *)"
_TIMES, _STATES = ("t", "time"), ("y", "state", "states")


class Problem(NamedTuple):
    rhs: Any
    args: tuple[Any, ...]
    names: tuple[str, ...]
    t0: float
    t_end: float
    y0: Array
    dy0: Array  # above order 2, followed by the higher derivatives
    alpha: Array
    t_eval: Array | None

    def native_rhs(self, jac: Any = None, vectorized: bool = False) -> Rhs:
        """A new one on each call, with working memory of its own."""
        rhs, n = self.rhs, len(self.names)
        if isinstance(rhs, Model):
            return compiled(rhs).rhs.native()
        if is_low_level(rhs):
            return NativeRhs(tuple.__getitem__(rhs, 0), n, jac)
        return PythonRhs(rhs, self.args, n, n, jac, vectorized)


def pose(
    rhs: Any,
    t_span: Any,
    y0: Any,
    alpha: Any,
    t_eval: Any = None,
    dy0: Any = None,
    args: Any = (),
    as_scipy: bool = False,
    initial_derivatives: Any = None,
) -> Problem:
    extra = _extra_arguments(rhs, args)
    t0, t_end = arguments.time_span(t_span, as_scipy)
    names = rhs.states if isinstance(rhs, Model) else arguments.state_names(y0)
    start = arguments.per_state("y0", y0, names)
    orders = arguments.orders(alpha, names, arguments.HIGHEST_ORDER)
    slopes = arguments.initial_derivatives(dy0, initial_derivatives, orders, names)
    times = arguments.output_times(t_eval, t0, t_end)
    return Problem(rhs, extra, names, t0, t_end, start, slopes, orders, times)


def is_low_level(rhs: Any) -> bool:
    return "scipy" in sys.modules and isinstance(rhs, sys.modules["scipy"].LowLevelCallable)


def _extra_arguments(rhs: Any, args: Any) -> tuple[Any, ...]:
    try:
        if isinstance(args, str | dict):
            raise TypeError
        args = () if args is None else tuple(args)
    except TypeError:
        raise TypeError(f"args must be a tuple, such as args=({reprlib.repr(args)},)") from None
    if isinstance(rhs, Model):
        if args:
            raise ValueError("a Model takes no args; set its parameters with model.with_params()")
    elif is_low_level(rhs):
        if args:
            raise ValueError("a LowLevelCallable takes no args; pass them as its user_data")
        if re.sub(r"const|\s", "", rhs.signature) != _NATIVE_SIGNATURE.replace(" ", ""):
            raise TypeError(
                f"rhs has the signature {rhs.signature!r}, and it must be {_NATIVE_SIGNATURE!r} "
                "for (t, y, out, data)"
            )
    elif isinstance(rhs, type) and issubclass(rhs, Model):
        raise TypeError(f"rhs is the class {rhs.__name__}; make a model of it: {rhs.__name__}()")
    elif not callable(rhs):
        raise TypeError(
            "rhs must be a Model, a function f(t, y) or a scipy.LowLevelCallable, not "
            f"{reprlib.repr(rhs)}. Equations as text go in fraccore.Model({{'y': '-y'}})."
        )
    elif hasattr(rhs, "ctypes") or hasattr(rhs, "argtypes"):
        raise TypeError("rhs is a C function; wrap it as scipy.LowLevelCallable(function.ctypes)")
    else:
        _check_argument_order(rhs)
    return args


def _check_argument_order(function: Any) -> None:
    """SciPy's odeint takes f(y, t), and with one state the mix-up raises no error."""
    code = getattr(getattr(function, "py_func", function), "__code__", None)
    if code is not None and not inspect.ismethod(function):
        names = code.co_varnames[: code.co_argcount]  # far quicker than a signature
    else:
        try:
            names = tuple(inspect.signature(function).parameters)
        except (TypeError, ValueError):
            return
    first, second, *_ = (*(name.strip("_").lower() for name in names), "", "")
    if first not in _TIMES and (second in _TIMES or (first in _STATES and second not in _STATES)):
        warn_accuracy(
            f"rhs is called as f(t, y), with the time first, but its arguments are "
            f"({', '.join(names[:2])}). If it was written for odeint, swap their order."
        )
