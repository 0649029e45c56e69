"""The arguments that state a problem, each checked and brought to one form."""

import math
import reprlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._core.floats import extremes, plain_floats
from .._support.arrays import Array, by_state, labels_of, real_array
from .._support.names import listing

SHORTEST_SPAN, LONGEST_SPAN = 1e-100, 1e100
HIGHEST_ORDER = 10
_NUMBERS = frozenset((int, float))


def is_plain(value: Any) -> bool:
    """A list or tuple of Python's own numbers. Checking those without NumPy saves microseconds."""
    return type(value) in (tuple, list) and _NUMBERS.issuperset(map(type, value))


def time_span(t_span: Any, as_scipy: bool = False) -> tuple[float, float]:
    """If `as_scipy`, the end may also be the start, or infinite."""
    try:
        start, end = (
            map(float, t_span) if is_plain(t_span) else real_array("t_span", t_span).tolist()
        )
        length = end - start
    except (TypeError, ValueError, OverflowError):
        many = np.ndim(t_span) == 1 and len(t_span) > 2 if isinstance(t_span, np.ndarray) else False
        hint = " Output times go in t_eval." if many else ""
        raise ValueError(
            "t_span must be the pair (start, end) of the times to solve between, such as "
            f"(0, 100), not {reprlib.repr(t_span)}.{hint}"
        ) from None
    if as_scipy and end in (start, math.inf) and math.isfinite(start):
        return start, end
    if not 0 < length < math.inf:
        raise ValueError(
            f"t_span must be (start, end) with finite times and start < end, not ({start:g}, "
            f"{end:g}). A Caputo equation remembers its past and runs forward only."
        )
    if not SHORTEST_SPAN <= length <= LONGEST_SPAN:
        raise ValueError(
            f"t_span must be from {SHORTEST_SPAN:g} to {LONGEST_SPAN:g} long, not {length:g}; "
            "change the unit of time"
        )
    return start, end


def state_names(y0: Any) -> tuple[str, ...]:
    """For a right-hand side that names no states: the keys of `y0`, or else y0, y1, ..."""
    labels = labels_of(y0)
    if labels is None:
        names = tuple([f"y{i}" for i in range(real_array("y0", y0).size)])
    else:
        names = tuple(map(str, labels))
    if not names or len(set(names)) < len(names):
        raise ValueError(f"y0 must hold one value for each state, not {reprlib.repr(y0)}")
    return names


def per_state(
    argument: str, value: Any, names: Sequence[str], *, spread: bool = False, default: Any = None
) -> Array:
    """One finite number per state. If `spread`, a single number stands for all."""
    if (plain := plain_floats(value, len(names), spread)) is not None:
        return plain
    values = real_array(argument, by_state(argument, value, names, default))
    if values.shape != (len(names),):
        if spread and values.size == 1:
            values = np.full(len(names), values.item())
        elif values.size == len(names) == max(values.shape, default=1):
            values = values.reshape(-1)
        else:
            arrived = f"shape {values.shape}" if values.ndim > 1 else values.size
            raise ValueError(
                f"{argument} must hold {'one value, or ' * spread}one value for each of the "
                f"{len(names)} states ({listing(names)}), not {arrived}"
            )
    if not all(map(math.isfinite, values.tolist())):
        state = int(np.argmin(np.isfinite(values)))
        raise ValueError(f"{argument} must be finite, but it is {values[state]} for {names[state]}")
    return values


def orders(alpha: Any, names: Sequence[str], highest: float = 2) -> Array:
    values = per_state("alpha", alpha, names, spread=True)
    least, largest = extremes(values)
    if least <= 0 or largest > highest:
        check_orders(values.tolist(), names, highest)
    return values


def check_orders(values: list[float], names: Sequence[str], highest: float = 2) -> None:
    if min(values) <= 0 or max(values) > highest:
        state = next(i for i, order in enumerate(values) if not 0 < order <= highest)
        which = f" for {names[state]}" if len(set(values)) > 1 else ""
        raise ValueError(f"alpha must be in (0, {highest:g}], not {values[state]:g}{which}")


def initial_slopes(dy0: Any, alpha: Array, names: Sequence[str]) -> Array:
    """y'(t0), which is 0 for the states that ignore it."""
    slopes = np.zeros(len(names))
    if dy0 is None and max(alpha.tolist()) <= 1:
        return slopes
    needed = np.flatnonzero(alpha > 1)
    if dy0 is None:
        raise ValueError(
            f"the order of {names[needed[0]]} is {alpha[needed[0]]:g}, above 1, so its initial "
            "slope y'(t0) is needed too: give dy0, with one value per state"
        )
    given = by_state("dy0", dy0, names, math.nan)
    if isinstance(given, list | tuple):
        given = [math.nan if slope is None else slope for slope in given]
    values = real_array("dy0", given)
    if values.size == len(names):
        values = np.where(alpha > 1, values.ravel(), 0)
    slopes[needed] = per_state("dy0", values, names, spread=True)[needed]
    return slopes


def initial_derivatives(dy0: Any, given: Any, alpha: Array, names: Sequence[str]) -> Array:
    """y'(t0), y''(t0), ... end to end, as far as the highest order needs them."""
    highest = extremes(alpha)[1]
    if given is dy0 is None and highest <= 1:
        return np.zeros(len(names))
    if given is None and highest <= 2:
        return initial_slopes(dy0, alpha, names)
    rows = derivative_rows(dy0, given, alpha, names) or [None]
    result = []
    for k, row in enumerate(rows):
        try:
            result.append(initial_slopes(row, alpha - k, names))
        except (TypeError, ValueError) as error:
            raise type(error)(str(error).replace("dy0", f"initial_derivatives[{k}]")) from None
    return np.concatenate(result)


def derivative_rows(dy0: Any, given: Any, alpha: Array, names: Sequence[str]) -> list[Any]:
    """The entries of `initial_derivatives` that the orders need."""
    if given is not None and dy0 is not None:
        raise ValueError("give dy0 or initial_derivatives, not both: the latter starts with y'(t0)")
    if given is not None and not (isinstance(given, list | tuple) or np.ndim(given)):
        raise TypeError("initial_derivatives must be a list [y', y'', ...], each shaped like y0")
    needed, rows = math.ceil(alpha.max()) - 1, [] if given is None else list(given)
    if len(rows) < needed:
        raise ValueError(
            f"the order of {names[int(alpha.argmax())]} is {alpha.max():g}, so its first {needed} "
            f"derivatives at the start are needed: give initial_derivatives=[y', y'', ...], each "
            f"shaped like y0{f', not only {len(rows)}' * bool(rows)}"
        )
    return rows[:needed]


def output_times(t_eval: Any, start: float, end: float) -> Array | None:
    if t_eval is None:
        return None
    times = real_array("t_eval", t_eval)
    if times.size != max(times.shape, default=1) or not times.size:
        raise ValueError(f"t_eval must be a list of one or more times, not shape {times.shape}")
    times = times.reshape(-1)
    if not (times[1:] >= times[:-1]).all() and np.isfinite(times).all():
        at = int(np.argmin(times[1:] >= times[:-1]))
        raise ValueError(f"t_eval must be sorted, but {times[at + 1]:g} follows {times[at]:g}")
    return within("t_eval", times, start, end)


def within(argument: str, times: Array, start: float, end: float) -> Array:
    """`times`, with those that only rounding puts outside [start, end] moved onto it."""
    if not times.size or (start <= times.min() and times.max() <= end):
        return times
    slack = 1e-12 * (end - start) + 4e-16 * max(abs(start), abs(end))
    outside = ~((times >= start - slack) & (times <= end + slack))
    if outside.any():
        raise ValueError(
            f"{argument} must lie in the span from {start:.15g} to {end:.15g}, "
            f"but it holds {times[outside].flat[0]:.15g}"
        )
    return times.clip(start, end)
