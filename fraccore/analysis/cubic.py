"""The fractional Routh-Hurwitz cases for a cubic: Proposition 3 of Al-Sulami et al. (2014)."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._support.arrays import real_array, real_number
from ..solvers.arguments import check_orders

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class CubicTest(NamedTuple):
    """The result of `routh_hurwitz`, a named tuple.

    Attributes
    ----------
    discriminant : float
        That of the cubic.
    case : str or None
        "i", "ii", "iii" or "iv", or None if none applies.
    stable : bool or None
        What the case concludes.
    """

    discriminant: float
    case: str | None
    stable: bool | None


def routh_hurwitz(coefficients: ArrayLike, alpha: float) -> CubicTest:
    """The discriminant D of x^3 + a1 x^2 + a2 x + a3, and the case that decides its stability.

    ====  ============================================  ==========
    case  conditions                                    conclusion
    ====  ============================================  ==========
    i     D > 0, a1 > 0, a3 > 0, a1 a2 > a3, alpha < 2  stable
    ii    D < 0, a1 > 0, a2 > 0, a1 a2 = a3, alpha < 1  stable
    iii   D < 0, a1 < 0, a2 < 0, alpha > 2/3            unstable
    iv    a3 <= 0                                       not stable
    ====  ============================================  ==========

    The cases do not cover all cubics. `fraccore.is_stable` does.

    Parameters
    ----------
    coefficients : (3,) or (4,) array
        (a1, a2, a3), or all four with the leading one first.
    alpha : float
        The order.

    Returns
    -------
    `CubicTest`

    References
    ----------
    Ahmed, El-Sayed and El-Saka (2006), On some Routh-Hurwitz conditions for fractional order
    differential equations and their applications in Lorenz, Rössler, Chua and Chen systems,
    Physics Letters A 358, 1-4.
    """
    given, alpha = real_array("coefficients", coefficients), real_number("alpha", alpha)
    check_orders([alpha], ["the cubic"])
    if given.shape == (3,):
        given = np.append(1, given)
    if given.shape != (4,) or not np.isfinite(given).all() or given[0] == 0:
        raise ValueError(
            "coefficients must be a cubic's (a1, a2, a3), or all four with a leading one that is "
            f"not 0, and finite; not {np.array2string(given, threshold=6)}"
        )
    a1, a2, a3 = (given[1:] / given[0]).tolist()
    parts = (18 * a1 * a2 * a3, (a1 * a2) ** 2, -4 * a3 * a1**3, -4 * a2**3, -27 * a3**2)
    d = math.fsum(parts)
    if a3 <= 0:
        return CubicTest(d, "iv", False)
    if d > 0 and a1 > 0 and a1 * a2 > a3 and alpha < 2:
        return CubicTest(d, "i", True)
    if d < 0 and a1 > 0 and a2 > 0 and math.isclose(a1 * a2, a3, rel_tol=1e-12) and alpha < 1:
        return CubicTest(d, "ii", True)
    if d < 0 and a1 < 0 and a2 < 0 and alpha > 2 / 3:
        return CubicTest(d, "iii", False)
    return CubicTest(d, None, None)
