"""`Table`: measured values, as a function that equations can call."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.arrays import Array, real_array
from .._support.names import suggestion

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

KINDS = ("linear", "step", "pchip")
OUTSIDE = ("error", "hold", "periodic")  # in the order of _core/rhs/lookup.pxd
MAX_ROWS = 1_000_000
_ROUNDING = 1e-13  # relative; so far outside its times, a table is still read


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Table:
    """A function given by its values, such as rainfall by day. Equations call it: ``rain(t)``.

    Parameters
    ----------
    t : (rows,) array
        Rising times, or the values of whatever else the table is called with. A pandas Series may
        stand for both `t` and `values`.
    values : (rows,) array
        The function's values there.
    kind : {"linear", "step", "pchip"}
        A step table holds each value from its time to the next. "pchip" is smooth, and never
        overshoots its values.
    outside : {"error", "hold", "periodic"}
        What happens beyond the first and the last time. "hold" keeps the nearest value.
        "periodic" repeats from the first time to the last, so end the table with the time at which
        the period closes.

    Examples
    --------
    >>> rain = Table([0, 7, 14], [1.0, 3.0, 0.0])
    >>> print(rain([3.5, 7]))
    [2. 3.]
    """

    t: Array
    values: Array
    kind: str
    outside: str

    def __init__(
        self,
        t: ArrayLike,
        values: ArrayLike | None = None,
        kind: str = "linear",
        *,
        outside: str = "error",
    ) -> None:
        series: Any = t
        if values is None:
            if not hasattr(series, "iloc"):
                raise TypeError("a Table needs times and values, or one pandas Series")
            t, values = series.index, series
        for argument, choice, known in (("kind", kind, KINDS), ("outside", outside, OUTSIDE)):
            if choice not in known:
                raise ValueError(
                    f"a table's {argument} cannot be {choice!r}. {suggestion(choice, known)}"
                )
        self.__dict__.update(_checked(t, values), kind=kind, outside=outside)

    def __call__(self, t: ArrayLike) -> Array:
        """Its values, shaped like `t`."""
        from .model import Model

        times = real_array("t", t)
        model = Model({"y": "table(t)"}, tables={"table": self})
        values = model(times.ravel(), np.zeros((1, times.size)))[0]
        if np.isnan(values).any():
            raise ValueError(outside_message("the table", self, times.ravel()[np.isnan(values)][0]))
        return values.reshape(times.shape)[()]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self.__reduce__() == other.__reduce__()

    def __hash__(self) -> int:
        return hash((self.kind, self.outside, len(self.t)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self.t.tolist(), self.values.tolist(), self.kind, self.outside)

    def __repr__(self) -> str:
        return f"<{self.kind} Table of {len(self.t)} rows from {self.t[0]:g} to {self.t[-1]:g}>"


def _restored(t: list[float], values: list[float], kind: str, outside: str) -> Table:
    return Table(t, values, kind, outside=outside)


def _checked(t: Any, values: Any) -> dict[str, Array]:
    dtype = getattr(t, "dtype", None)
    if getattr(dtype, "kind", "") in ("M", "m") or str(dtype).startswith("period"):
        raise TypeError(
            "a table's times are numbers in the model's unit, not dates. Count the days from the "
            "start: Table((dates - start).days, values)."
        )
    arrays = {"t": real_array("a table's t", t), "values": real_array("a table's values", values)}
    times = arrays["t"]
    if times.ndim != 1 or times.shape != arrays["values"].shape or not 2 <= len(times) <= MAX_ROWS:
        raise ValueError(
            f"a table needs from 2 to {MAX_ROWS:,} times and as many values, not the shapes "
            f"{times.shape} and {arrays['values'].shape}"
        )
    for name, array in arrays.items():
        array.flags.writeable = False
        for row in np.flatnonzero(~np.isfinite(array)):
            raise ValueError(
                f"a table's {name} must be finite, but {name}[{row}] is {array[row]}; drop or fill "
                "that row"
            )
    for row in np.flatnonzero(np.diff(times) <= 0):
        raise ValueError(
            f"a table's times must rise, but {times[row + 1]:g} follows {times[row]:g}"
        )
    return arrays


def as_tables(given: Mapping[str, Any]) -> dict[str, Table]:
    for name, table in given.items():
        if not isinstance(table, Table) and not hasattr(table, "iloc"):
            raise TypeError(
                f"the table {name} must be a fraccore.Table or a pandas Series, not "
                f"{type(table).__name__}"
            )
    return {
        name: table if isinstance(table, Table) else Table(table) for name, table in given.items()
    }


def outside_message(label: str, table: Table, argument: float) -> str:
    place = f"{argument:.10g}"
    near_an_end = place in (f"{table.t[0]:.10g}", f"{table.t[-1]:.10g}")
    return (
        f"{label} is read {'beyond' if near_an_end else 'at'} {place}, and it covers "
        f"{table.t[0]:.10g} to {table.t[-1]:.10g}. "
        'Extend it, or give it outside="hold" or "periodic".'
    )


def native_table(table: Table) -> tuple[Array, Array, int, float, float, float]:
    """As `Tape` takes it. A knot at which nothing changes is left out, since it costs a stop."""
    t, values = table.t, table.values
    pieces = np.zeros((len(t), 4))
    pieces[:, 0] = values
    if table.kind == "linear":
        pieces[:-1, 1] = np.diff(values) / np.diff(t)
    elif table.kind == "pchip":
        from scipy.interpolate import PchipInterpolator

        pieces[:-1] = PchipInterpolator(t, values).c[::-1].T
    kept = np.ones(len(t), bool)
    kept[1:-1] = pieces[:-2, 1:].any(axis=1) | (pieces[:-2] != pieces[1:-1]).any(axis=1)
    slack = _ROUNDING * max(abs(t[0]), abs(t[-1]))
    return t[kept], pieces[kept], OUTSIDE.index(table.outside), slack, values.min(), values.max()
