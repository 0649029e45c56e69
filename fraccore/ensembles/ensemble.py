"""The result of `solve_many`."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.stepper import Status
from .._support.archive import Archive, write_archive
from .._support.arrays import Array, real_array
from .._support.files import PathLike
from .._support.groups import group_facts, rows_of
from .._support.names import listing, orders_text
from ..solvers.failures import explanation

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike

FORMAT = 2


def format_for(outcomes: Array) -> int:
    """Format 2 adds causes of failure, on which a reader of format 1 would stumble."""
    return FORMAT if (outcomes[:, 0] >= Status.NEGATIVE_LAG).any() else 1


@dataclass(eq=False, repr=False)
class Ensemble:
    """Many runs at the same times, as `solve_many` gives them.

    ``runs["I"]`` is shaped (members, times), or (members, groups, times) if the model has groups.

    Attributes
    ----------
    t : (times,) array
        The times that were kept.
    y : (members, states, times) array
        The states that were kept. A member that failed is NaN.
    names : tuple of str
        The names of those states.
    y0, alpha : (members, all states) arrays
        The initial values and the orders. `alpha` is NaN where the order varies.
    params : dict of (members,) arrays
        The starting values of the parameters that were given, and of those that follow the order.
    method, derivative, variable_order
        As in a `Solution`.
    """

    t: Array
    y: Array
    names: tuple[str, ...]
    y0: Array
    alpha: Array
    params: dict[str, Array]
    method: str
    _outcomes: Array  # per member: status, time reached, time of instability
    _details: dict[int, str] | None = None  # reasons that say more than the status, by member
    _: KW_ONLY
    derivative: str = "caputo"
    variable_order: tuple[str, ...] | None = None

    @cached_property
    def ok(self) -> Array:
        """Whether each member succeeded, shaped (members,). `reasons` explains the others."""
        return (self._outcomes[:, 0] == Status.FINISHED) & np.isnan(self._outcomes[:, 2])

    @cached_property
    def reasons(self) -> dict[int, str]:
        """Why each failed member failed, by its index."""
        return {member: self._reason(member) for member in np.flatnonzero(~self.ok).tolist()}

    def __len__(self) -> int:
        return len(self.y)

    def __getitem__(self, state: str) -> Array:
        if not isinstance(state, str):
            raise TypeError(f"runs[...] takes a state's name; member {state!r} is in runs.y")
        return self.y[:, rows_of(state, self.names)]

    def quantile(self, q: ArrayLike) -> Array:
        """Over the members that succeeded: (states, times), or (len(q), states, times)."""
        levels = real_array("q", q)
        if not ((levels >= 0) & (levels <= 1)).all():
            raise ValueError(f"q must be from 0 to 1, not {q!r}")
        if not self.ok.any():
            raise ValueError("every member failed, so there are no quantiles; see .reasons")
        # State by state, so that only that much is copied.
        rows = [np.quantile(row[self.ok], levels, axis=0) for row in self.y.swapaxes(0, 1)]
        return np.stack(rows, axis=-2)

    def plot(
        self, states: str | Sequence[str] | None = None, axes: Axes | Sequence[Axes] | None = None
    ) -> Figure:
        """A fan per state: the median, and the middle 50% and 90% of the members."""
        from ..plotting.fans import plot_fans

        return plot_fans(self, states, axes)

    def save(self, path: PathLike) -> None:
        """Write the ensemble to a .npz file."""
        if not os.fspath(path).lower().endswith(".npz"):
            raise ValueError(f"{os.fspath(path)}: the name of an ensemble's file ends in .npz")
        facts: dict[str, Any] = {}  # those that a reader of format 1 would overlook
        if self.derivative != "caputo":
            facts["derivative"] = self.derivative
        if self.variable_order:
            facts["variable_order"] = self.variable_order
        write_archive(
            path,
            "ensemble",
            FORMAT if facts else format_for(self._outcomes),
            {"method": self.method, **facts, **group_facts(self.names)}
            | ({"details": self._details} if self._details else {}),
            t=self.t,
            y=self.y,
            names=np.array(self.names),
            y0=self.y0,
            alpha=self.alpha,
            param_names=np.array(list(self.params), str),
            params=np.reshape(list(self.params.values()), (len(self.params), len(self))),
            outcomes=self._outcomes,
        )

    @classmethod
    def load(cls, path: PathLike) -> Ensemble:
        """Read what `save` wrote."""
        with Archive(path, "ensemble", FORMAT) as archive:
            names, varied = archive.states(), archive.names("param_names")
            t, y0 = archive.numbers("t", None), archive.numbers("y0", None, None)
            details = archive.fact("details", dict) if "details" in archive.facts else {}
            archive.expect(all(map(str.isdecimal, details)), "its reasons are damaged")
            runs = cls(
                t,
                archive.numbers("y", len(y0), len(names), len(t)),
                names,
                y0,
                archive.numbers("alpha", *y0.shape),
                dict(zip(varied, archive.numbers("params", len(varied), len(y0)), strict=True)),
                archive.fact("method", str),
                archive.numbers("outcomes", len(y0), 3),
                {int(member): str(text) for member, text in details.items()},
            )
            if "derivative" in archive.facts:
                runs.derivative = archive.fact("derivative", str)
            if "variable_order" in archive.facts:
                runs.variable_order = tuple(map(str, archive.fact("variable_order", list)))
        return runs

    def __repr__(self) -> str:
        failed = f", {count} failed" if (count := len(self) - self.ok.sum()) else ""
        kept = f"{listing(self.names)} at {len(self.t)} times"
        origin = f"; alpha {orders_text(self.variable_order)}" if self.variable_order else ""
        origin += f"; {self.derivative}" * (self.derivative != "caputo")
        return f"<Ensemble of {len(self)} runs{failed}: {kept}{origin}>"

    def _reason(self, member: int) -> str:
        if self._details and member in self._details:
            return self._details[member]
        status, reached, unstable_at = self._outcomes[member]
        return str(explanation(self.method, int(status), reached, unstable_at))
