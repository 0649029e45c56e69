"""A model with its initial values, span and order: all that a run needs."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date, datetime, time
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._support.arrays import by_state, real_number
from .._support.files import PathLike
from .._support.names import suggestion
from ..equations.model import Model
from ..solvers.arguments import per_state
from ..solvers.options import KEYWORDS, OF_PROBLEM
from ..solvers.problem import pose
from ..solvers.solution import Solution
from ..solvers.solve import METHODS, solve
from ..solvers.variable_order import is_variable
from . import scenario_file
from .scenario_options import checked_options

if TYPE_CHECKING:
    from .._support.hints import Orders, PerState, Slopes, Span

_SHIPPED = Path(__file__).with_name("scenarios")
_DERIVATIVES = ("dy0", "initial_derivatives")
_ARGUMENTS = {
    *("t_span", "y0", "alpha", "method", "t_eval", "progress"),
    *_DERIVATIVES,
    *KEYWORDS,
}
# In release 0.1 these could only be parameters, so a parameter of such a name still wins.
_ADDED = {"max_step", "first_step", "history", "delays", "initial_derivatives", "derivative"}


@dataclass(frozen=True)
class Scenario:
    """A problem that can be solved, saved as TOML, and given to the command line.

    Each argument is kept as an attribute. Values per state become tuples in the states' order.

    Parameters
    ----------
    model : Model
        The equations and their parameters.
    y0, t_span, alpha, dy0, initial_derivatives
        As for `fraccore.solve`. An order that varies must be text.
    options : mapping, optional
        Further arguments of `fraccore.solve`, such as `method`, `rtol`, `derivative`, `events` and
        `history`, but no functions. None leaves one unset.
    title, notes : str
        Text that describes the scenario.
    start_date : date or str, optional
        The date at which `y0` holds. t is then in days.
    """

    model: Model
    y0: tuple[float, ...]
    t_span: tuple[float, float]
    alpha: float | str | tuple[float | str, ...]
    _: KW_ONLY
    dy0: tuple[float | None, ...] | None = None
    options: Mapping[str, Any] = field(default_factory=dict, hash=False)
    title: str = ""
    notes: str = field(default="", repr=False)
    initial_derivatives: tuple[tuple[float | None, ...], ...] | None = None
    start_date: date | None = None

    if TYPE_CHECKING:  # it takes more forms than it keeps

        def __init__(
            self,
            model: Model,
            y0: PerState,
            t_span: Span,
            alpha: PerState | Orders,
            *,
            dy0: Slopes | None = None,
            options: Mapping[str, Any] = ...,
            title: str = "",
            notes: str = "",
            initial_derivatives: Sequence[Slopes] | None = None,
            start_date: date | str | None = None,
        ) -> None: ...

    def __post_init__(self) -> None:
        if not isinstance(self.model, Model):
            raise TypeError(f"model must be a Model, not {type(self.model).__name__}")
        for name, text in (("title", self.title), ("notes", self.notes)):
            if text and not isinstance(text, str):
                raise TypeError(f"{name} must be text, not {type(text).__name__}")
        derivatives = {name: getattr(self, name) for name in _DERIVATIVES}
        varying, constant = (self.alpha, 1) if is_variable(self.alpha) else (None, self.alpha)
        problem = pose(self.model, self.t_span, self.y0, constant, **derivatives)
        given = () if self.initial_derivatives is None else self.initial_derivatives
        rows = [
            _given_slopes(f"initial_derivatives[{k}]", {} if row is None else row, problem.names)
            for k, row in enumerate(given)
        ]
        options = checked_options(self.options, problem, varying)
        orders = options.pop("variable_order", tuple(problem.alpha.tolist()))
        self.__dict__.update(
            y0=tuple(problem.y0.tolist()),
            t_span=(problem.t0, problem.t_end),
            alpha=orders[0] if len(set(orders)) == 1 else orders,
            dy0=None if self.dy0 is None else _given_slopes("dy0", self.dy0, problem.names),
            initial_derivatives=tuple(rows) or None,
            options=options,
            start_date=None if self.start_date is None else _date(self.start_date),
        )

    def solve(self, **overrides: Any) -> Solution:
        """Solve the scenario.

        Parameters
        ----------
        **overrides
            Arguments of `fraccore.solve`, or values of parameters, alone or in a mapping `params`.

        Returns
        -------
        `Solution`
        """
        params = dict(overrides.pop("params", {}))
        arguments = _ARGUMENTS - _ADDED.intersection(self.model.params)
        params.update({name: overrides.pop(name) for name in overrides.keys() - arguments})
        options = dict(self.options)
        if method := METHODS.get(str(overrides.get("method")).lower()):
            kept = (*method.uses, *OF_PROBLEM)
            options = {name: value for name, value in options.items() if name in kept}
        stored: dict[str, Any] = {"t_span": self.t_span, "y0": self.y0, "alpha": self.alpha}
        if overrides.keys().isdisjoint(_DERIVATIVES):  # either replaces both
            stored |= {name: getattr(self, name) for name in _DERIVATIVES}
        return solve(self.model.with_params(**params), **(stored | options | overrides))

    def save(self, path: PathLike) -> None:
        """Write the scenario to a TOML file."""
        scenario_file.write(path, self)

    @classmethod
    def load(cls, path: PathLike) -> Scenario:
        """Read a scenario from a TOML file."""
        return scenario_file.read(path, cls)


def _date(given: Any) -> date:
    """A date, or a datetime if it has a time of day."""
    try:
        moment = datetime.fromisoformat(str(given) if isinstance(given, date) else given)
    except (TypeError, ValueError):
        raise ValueError(f"start_date must be a date like 2020-03-02, not {given!r:.40}") from None
    return moment.date() if moment.time() == time.min else moment.replace(tzinfo=None)


def _given_slopes(argument: str, dy0: Any, names: tuple[str, ...]) -> tuple[float | None, ...]:
    """None for each that is left out, so that a later run at an order above 1 asks for it."""
    given = by_state(argument, dy0, names, math.nan)
    if not isinstance(given, list | tuple) or len(given) != len(names):
        return tuple(per_state(argument, given, names, spread=True).tolist())
    slopes = [math.nan if slope is None else real_number(argument, slope) for slope in given]
    return tuple(None if math.isnan(slope) else slope for slope in slopes)


def shipped_names() -> list[str]:
    return sorted(path.stem for path in _SHIPPED.glob("*.toml"))


def scenario(name: str) -> Scenario:
    """One of the scenarios that ship.

    Parameters
    ----------
    name : str
        A name that ``fraccore list`` shows, such as "dengue".

    Returns
    -------
    `Scenario`
    """
    if name not in (names := shipped_names()):
        is_file = isinstance(name, str | os.PathLike) and os.path.isfile(name)
        hint = "Scenario.load reads a file." if is_file else suggestion(name, names)
        raise ValueError(f"there is no shipped scenario {name!r}. {hint}")
    return Scenario.load(_SHIPPED / f"{name}.toml")
