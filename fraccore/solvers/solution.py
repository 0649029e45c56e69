"""The result of `solve`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from .._support.arrays import Array, real_array
from .._support.extras import require
from .._support.groups import rows_in, rows_of
from .._support.names import listing, orders_text
from .arguments import within
from .dense import interpolate, subdivide

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike
    from pandas import DataFrame

    from .._support.files import PathLike

_POINTS_PER_CURVE = 10_000
_MOST_POINTS_PER_STEP = 64
_POINTS_IN_ALL_CURVES = 5_000_000


class Stats(dict[str, Any]):
    """Counts of the work done. ``stats["steps"]`` and ``stats.steps`` are the same."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"stats has no {name!r}; it has {listing(self)}")
        return self[name]


class Origin(Protocol):
    """What a solution needs of the method that made it."""

    @property
    def start_time(self) -> float: ...

    @property
    def is_picklable(self) -> bool: ...

    def global_error(self, solution: Solution) -> Array: ...


class Solution:
    """A solved equation, as `solve` and `Solution.load` give it.

    ``sol["I"]`` is one state, shaped (times,), or (groups, times) if the model has groups.

    Attributes
    ----------
    t : (times,) array
        The solver's steps, or `t_eval`. Among the steps the time of a jump stands twice, with the
        states before and after it.
    y : (states, times) array
        The states at those times.
    names : tuple of str
        The name of each row of `y`.
    alpha : (states,) array
        The orders. They are NaN if loaded from CSV, or where the order varies.
    variable_order : tuple of str, or None
        Each state's order as text, if any varies.
    derivative : str
        Its name, with any conventions that were chosen.
    method : str
        The method that was used.
    stats : dict
        The counts `steps` and `evaluations`, also as attributes. "radau" adds `rejected`,
        `jacobians` and `factorizations`, and a fixed-step method its step `h`.
    t_events, y_events : lists of arrays, or None without events
        For each event, its times (occurrences,) and the states (occurrences, states).
    """

    t_events: list[Array] | None = None
    y_events: list[Array] | None = None
    derivative: str = "caputo"
    variable_order: tuple[str, ...] | None = None
    _method: Origin | None = None

    def __init__(
        self,
        t: Array,
        y: Array,
        names: tuple[str, ...],
        alpha: Array,
        method: str,
        stats: Stats,
        dense: tuple[str, Array] | None = None,
    ) -> None:
        self.t, self.y, self.names, self.alpha = t, y, names, alpha
        self.method, self.stats, self._dense = method, stats, dense

    def __getitem__(self, state: str | int) -> Array:
        return self.y[rows_of(state, self.names)]

    def __contains__(self, state: object) -> bool:
        return state in self.names or state in list(rows_in(self.names))

    def __call__(self, t: ArrayLike) -> Array:
        """The states at any time in the span: (states,) for one time, else (states, times)."""
        times = real_array("t", t)
        if not len(self.t):
            raise ValueError("this solution holds no times")
        flat = within("t", times.ravel(), self.t[0], self.t[-1])
        if self._dense is not None:
            values = interpolate(*self._dense, self.t, self.y, self.alpha, flat)
        else:
            values = self.y[:, self._kept_columns(flat)]
        return values.reshape(len(self.names), *times.shape)

    def error_estimate(self) -> Array:
        """The largest absolute error of each state over the run, shaped (states,).

        It solves the problem again with the adaptive method at a far tighter tolerance.
        """
        if self._method is None:
            raise ValueError(
                "error_estimate() has to solve the problem again, and this solution was stored "
                "without its right-hand side; call it before saving"
            )
        if not len(self.t) or self.t[-1] == self._method.start_time:
            return np.zeros(len(self.names))
        return self._method.global_error(self)

    def plot(
        self,
        *others: Solution,
        states: str | Sequence[str] | None = None,
        labels: Sequence[str] | None = None,
        axes: Axes | Sequence[Axes] | None = None,
    ) -> Figure:
        """Draw a panel per state. With groups, a panel has a curve for each, or else their total.

        Parameters
        ----------
        *others : Solution
            Further solutions, drawn beside this one with one legend. Groups are then added up.
        states : str or sequence of str, optional
            The states to draw.
        labels : sequence of str, optional
            The names of the curves, which otherwise show their orders.
        axes : Axes or sequence of Axes, optional
            One Matplotlib panel per state, or a single one for all.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from ..plotting.solutions import plot_solutions

        if not all(isinstance(other, Solution) for other in others):
            raise TypeError("plot() compares solutions; choose states as in plot(states=['I'])")
        return plot_solutions([self, *others], states, labels, axes)

    def plot_phase(
        self,
        *states: str,
        others: Sequence[Solution] = (),
        labels: Sequence[str] | None = None,
        axes: Axes | None = None,
    ) -> Figure:
        """Two or three states against each other, beside `others`. A dot marks the start."""
        from ..plotting.phases import plot_phase

        others = [others] if isinstance(others, Solution) else list(others)
        if not all(isinstance(other, Solution) for other in others):
            raise TypeError("others must hold solutions")
        return plot_phase([self, *others], states, labels, axes)

    def to_frame(self) -> DataFrame:
        """A pandas DataFrame with the index `t` and a column per state."""
        pandas = require("pandas", "data")
        index = pandas.Index(self.t, name="t")
        return pandas.DataFrame(self.y.T, index=index, columns=list(self.names), copy=True)

    def save(self, path: PathLike) -> None:
        """Write everything to a .npz file, or the table of times and states to a .csv file."""
        from .storage import save

        save(self, path)

    @staticmethod
    def load(path: PathLike) -> Solution:
        """Read what `save` wrote."""
        from .storage import load

        return load(path, Solution, Stats)

    def __repr__(self) -> str:
        span = f" from {self.t[0]:g} to {self.t[-1]:g}" if len(self.t) else ""
        origin = f"; {self.method}, alpha {self._orders()}" if self.method else ""
        origin += f", {self.derivative}" * (self.derivative != "caputo")
        return f"<Solution of {listing(self.names)} at {len(self.t)} times{span}{origin}>"

    def __getstate__(self) -> dict[str, Any]:
        """Users' functions, which may not pickle, are left out."""
        if self._method is not None and self._method.is_picklable:
            return self.__dict__
        return {**self.__dict__, "_method": None}

    def _orders(self) -> str:
        return orders_text(self.variable_order or self.alpha)

    def _curves(self) -> tuple[Array, Array]:
        """Times and states close enough to draw, with points between the steps if there are any."""
        points = min(_POINTS_PER_CURVE, _POINTS_IN_ALL_CURVES // len(self.names))
        parts = min(points // max(len(self.t), 1), _MOST_POINTS_PER_STEP)
        if self._dense is None or parts < 2:
            return self.t, self.y
        times = subdivide(self.t, parts)
        values = self(times)
        values[:, ::parts] = self.y  # both sides of a reset
        return times, values

    def _kept_columns(self, times: Array) -> Any:
        slack = 1e-15 * max(abs(self.t[0]), abs(self.t[-1]))
        columns = np.searchsorted(self.t, times)
        earlier = np.maximum(columns - 1, 0)
        columns = np.where(times - self.t[earlier] < self.t[columns] - times, earlier, columns)
        absent = abs(self.t[columns] - times) > slack
        if absent.any():
            raise ValueError(
                f"t = {times[absent][0]:.15g} is not among the times kept in this solution. Add it "
                "to t_eval, or solve without t_eval to get values between the steps."
            )
        return np.searchsorted(self.t, self.t[columns], "right") - 1
