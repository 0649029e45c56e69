"""The derivatives with nonsingular kernels, as users choose them."""

from __future__ import annotations

import functools
import math
import re
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import numpy as np

from .._support.arrays import Array, real_number
from .._support.names import suggestion
from ..equations.model import Model, compiled

STARTS = ("jump", "continuous")


@dataclass(frozen=True)
class Nonsingular:
    """The equation is y = y0 + (1 - alpha)/B f(t, y) + alpha/B I^k f."""

    name: ClassVar[str]
    default_normalization: ClassVar[str]
    exponential: ClassVar[bool]  # k is 1, and not alpha

    normalization: float | str | None = None
    _: KW_ONLY
    start: str = "jump"

    def __post_init__(self) -> None:
        if self.start not in STARTS:
            raise ValueError(f"start must be 'jump' or 'continuous', not {self.start!r}")
        if isinstance(self.normalization, str):
            _formula(self.normalization)
        elif self.normalization is not None:
            vars(self).update(normalization=real_number("normalization", self.normalization))
            normalizations(self, np.array([0.5]))

    def __str__(self) -> str:
        choices = [
            f"normalization={self.normalization}" * (self.normalization is not None),
            f"start={self.start}" * (self.start != "jump"),
        ]
        return self.name + f" ({', '.join(filter(None, choices))})" * any(choices)


class AtanganaBaleanu(Nonsingular):
    """The derivative with the Mittag-Leffler kernel, in Caputo's sense, for orders in (0, 1].

    Parameters
    ----------
    normalization : float or str, optional
        B, as a positive number or an expression in `alpha`. By default it is
        ``1 - alpha + alpha/Gamma(alpha)``. At order 1 it is always 1.
    start : {"jump", "continuous"}
        The solution jumps at t0 unless f is 0 there. "continuous" takes that term out.

    References
    ----------
    - Atangana and Baleanu (2016), New fractional derivatives with nonlocal and non-singular kernel,
      Thermal Science 20, 763-769.
    - Diethelm, Garrappa, Giusti and Stynes (2020), Why fractional derivatives with nonsingular
      kernels should not be used, Fractional Calculus and Applied Analysis 23, 610-634.
    """

    name = "atangana-baleanu"
    default_normalization = "1 - alpha + alpha/Gamma(alpha)"
    exponential = False


class CaputoFabrizio(Nonsingular):
    """The derivative with the exponential kernel, for orders in (0, 1].

    Its parameters are those of `AtanganaBaleanu`. The normalization is 1 by default.

    References
    ----------
    Caputo and Fabrizio (2015), A new definition of fractional derivative without singular kernel,
    Progress in Fractional Differentiation and Applications 1, 73-85.
    """

    name = "caputo-fabrizio"
    default_normalization = "1"
    exponential = True


KINDS = {kind.name: kind for kind in (AtanganaBaleanu, CaputoFabrizio)}
NAMES = ("caputo", *KINDS)


def derivative_of(choice: Any) -> Nonsingular | None:
    """The argument `derivative`, checked. None stands for Caputo's."""
    if isinstance(choice, Nonsingular):
        return choice
    if isinstance(choice, type) and choice in KINDS.values():
        return choice()
    name = re.sub(r"[\s_\u2013]", "-", choice.lower()) if isinstance(choice, str) else None
    if name not in NAMES:
        raise ValueError(f"there is no derivative {choice!r}. {suggestion(choice, NAMES)}")
    return KINDS[name]() if name in KINDS else None


def normalizations(derivative: Nonsingular, alpha: Array) -> Array:
    """B for each of the orders, which may have any shape."""
    if alpha.max() > 1:
        raise ValueError(
            f"the derivative {derivative.name} takes orders up to 1, not {alpha.max():g}"
        )
    given = (
        derivative.default_normalization
        if derivative.normalization is None
        else derivative.normalization
    )
    values = (
        compiled(_formula(given)).rhs(0, alpha.reshape(1, -1)).reshape(alpha.shape)
        if isinstance(given, str)
        else given
    )
    values = np.where(alpha == 1, 1, values)
    for value in values[~((values > 0) & (values < math.inf))]:
        raise ValueError(f"the normalization must be positive and finite, not {value:g}")
    return values


@functools.lru_cache(maxsize=16)
def _formula(text: str) -> Model:
    try:
        model = Model({"alpha": text})
    except ValueError as error:
        raise ValueError(str(error).replace("equation of alpha", "normalization")) from None
    if compiled(model).uses_time:
        raise ValueError(f"the normalization {text!r} may hold alpha, but not t")
    return model
