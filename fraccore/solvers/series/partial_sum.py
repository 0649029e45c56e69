"""`series` and its result."""

from __future__ import annotations

import math
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from ..._support.arrays import Array, real_array, real_number, whole_number
from ..._support.names import index_of, listing, orders_text
from ...equations.model import Model, at_order, compiled
from ...equations.smoothness import check_smooth
from ...errors import warn_accuracy
from ..arguments import per_state
from ..derivatives import derivative_of
from ..msgdtm import MOST_TERMS
from ..problem import Problem, pose
from ..variable_order import is_variable
from .homotopy import TooLarge, homotopy_terms
from .powers import SAME_EXPONENT, Powers, total
from .validity import sums_at, trusted_span

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from sympy import Expr

    from ..._support.hints import Derivative, PerState, Slopes

_LOOK_AHEAD = 2  # terms beyond the last; two, as every other one may vanish


def series(
    model: Model,
    y0: PerState,
    alpha: PerState,
    terms: int = 3,
    *,
    dy0: Slopes | None = None,
    derivative: Derivative = "caputo",
) -> Series:
    """The terms 0 to `terms` of the solution's series about t = 0.

    With a constant first guess, the homotopy perturbation method, the homotopy decomposition
    method and the one-step differential transform all give this series.

    Parameters
    ----------
    model : Model
        Its equations must have a power series at the start.
    y0, alpha, dy0
        As in `solve`, with constant orders up to 2.
    terms : int
        The number of the last term.
    derivative : {"caputo"}
        Any other is refused.

    Returns
    -------
    `Series`

    Examples
    --------
    >>> series(Model({"y": "-y"}), 1, alpha=1, terms=2).coefficients("y")
    {0.0: 1.0, 1.0: -1.0, 2.0: 0.5}
    """
    if not isinstance(model, Model):
        raise TypeError(
            f"series expands the equations, so model must be a Model, not {type(model).__name__}"
        )
    if other := derivative_of(derivative):
        raise ValueError(f"series cannot take the derivative {other.name}; solve can")
    if is_variable(alpha):
        raise ValueError("series cannot take a variable order; solve can")
    check_smooth(compiled(model), "series")
    if (highest := per_state("alpha", alpha, model.states, spread=True).max()) > 2:
        raise ValueError(
            f"series takes alpha in (0, 2], not {highest:g}; solve takes higher orders"
        )
    problem = pose(model, (0, 1), y0, alpha, dy0=dy0)
    problem = problem._replace(rhs=at_order(model, problem.alpha))
    last = whole_number("terms", terms, 0, MOST_TERMS)
    source = homotopy_terms(problem.rhs, problem.y0, problem.dy0, problem.alpha)
    kept = list(islice(source, last + 1))
    omitted: list[list[Powers]] = []
    with suppress(TooLarge):
        omitted.extend(islice(source, _LOOK_AHEAD))
    return Series(problem, kept, omitted or kept[-1:])


class Coefficients(dict[float, float]):
    """Coefficients by exponent. A key that is off by rounding, such as 0.1 + 0.2, is found."""

    def __missing__(self, exponent: float) -> float:
        for known, coefficient in self.items():
            if math.isclose(known, exponent, rel_tol=10 * SAME_EXPONENT):
                return coefficient
        raise KeyError(exponent)


class Series:
    """A partial sum, as `series` gives it.

    Attributes
    ----------
    names : tuple of str
        The names of the states.
    alpha : (states,) array
        Their orders.
    terms : int
        The number of the last term.
    """

    def __init__(
        self, problem: Problem, kept: list[list[Powers]], omitted: list[list[Powers]]
    ) -> None:
        self.names, self.alpha, self.terms = problem.names, problem.alpha, len(kept) - 1
        self._problem, self._kept = problem, kept
        self._sums = [total(entries) for entries in zip(*kept, strict=True)]
        self._omitted = [total(entries) for entries in zip(*omitted, strict=True)]
        self._spans: dict[float, float] = {}

    def __call__(self, t: ArrayLike, *, rtol: float | None = 1e-6) -> Array:
        """The sum: (states,) for one time, else (states, times).

        It warns past ``valid_until(rtol)``. With ``rtol=None`` nothing is checked.
        """
        times = real_array("t", t)
        if not (usable := np.isfinite(times) & (times >= 0)).all():
            raise ValueError(f"t must be finite and at least 0, not {times[~usable].flat[0]:g}")
        if rtol is not None and times.any() and times.max() > (limit := self.valid_until(rtol)):
            warn_accuracy(
                f"the sum of terms 0 to {self.terms} holds to a relative error of {rtol:g} only up "
                f"to t = {limit:.3g}, and it was evaluated at t = {times.max():g}. Use more terms, "
                "or solve."
            )
        return sums_at(self._sums, times)

    def coefficients(self, state: str | int, term: int | None = None) -> dict[float, float]:
        """{exponent of t: coefficient} of the sum, or of one `term`. Zeros are left out."""
        entry = self._entries(term)[index_of(state, self.names)]
        exponents = (float(_simplest(exponent)) for exponent in entry.exponents.tolist())
        return Coefficients(zip(exponents, entry.coefficients.tolist(), strict=True))

    def to_sympy(self, term: int | None = None) -> dict[str, Expr]:
        """Each state's sum, or one `term` of it, as an expression in the symbol t."""
        import sympy

        t = sympy.Symbol("t")
        return {
            name: sympy.Add(
                *(
                    sympy.Float(coefficient) * t ** _simplest(exponent)
                    for exponent, coefficient in self.coefficients(name, term).items()
                )
            )
            for name in self.names
        }

    def valid_until(self, rtol: float = 1e-6) -> float:
        """The time up to which each state's error is below `rtol` times its largest value so far.

        It is measured against the adaptive solver, and is infinite for a sum that is exact.
        """
        rtol = real_number("rtol", rtol)
        if not 1e-12 <= rtol < 1:
            raise ValueError(f"rtol must be at least 1e-12 and below 1, not {rtol:g}")
        if rtol not in self._spans:
            self._spans[rtol] = trusted_span(self._problem, self._sums, self._omitted, rtol)
        return self._spans[rtol]

    def __repr__(self) -> str:
        orders = orders_text(self.alpha)
        return f"<Series of {listing(self.names)}; terms 0 to {self.terms}, alpha {orders}>"

    def _entries(self, term: int | None) -> list[Powers]:
        return self._sums if term is None else self._kept[whole_number("term", term, 0, self.terms)]


def _simplest(exponent: float) -> Fraction | float:
    """The fraction that a sum of orders stands for, if there is a simple one."""
    fraction = Fraction(exponent).limit_denominator(10_000)
    return fraction if math.isclose(fraction, exponent, rel_tol=SAME_EXPONENT) else exponent
