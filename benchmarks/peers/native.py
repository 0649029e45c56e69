"""Order 1 against the native peer: CyRK's DOP853 with a Numba right-hand side, at equal error."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import fraccore as fc

from ..accuracy import TIMES, loosest_rtol
from ..baseline import DENGUE_SPAN, DENGUE_Y0

ROUNDS = 2000
Call = Callable[[float], Any]


def order_one() -> dict[str, tuple[float, float]]:
    """Seconds to ten digits of dengue, for fraccore and CyRK, by what they return."""
    t, model = np.linspace(*DENGUE_SPAN, TIMES), fc.models.Dengue()

    def ours(rtol: float, t_eval: Any = None) -> fc.Solution:
        return fc.solve(
            model, DENGUE_SPAN, DENGUE_Y0, 1, t_eval=t_eval, rtol=rtol, atol=rtol / 1000
        )

    try:
        dense, sampled = _cyrk(t)
    except ImportError:
        return {}
    exact = ours(1e-13)(t)
    our_rtol = loosest_rtol(lambda rtol: ours(rtol)(t), exact)
    their_rtol = loosest_rtol(sampled, exact)
    return {
        "a dense output": _in_turns(partial(ours, our_rtol), partial(dense, their_rtol)),
        f"{TIMES} times": _in_turns(partial(ours, our_rtol, t), partial(sampled, their_rtol)),
    }


def _cyrk(t: np.ndarray) -> tuple[Call, Call]:
    """It is called from compiled code, which spares it Numba's handling of the arguments."""
    from CyRK import nb_diffeq_addr, nbsolve2_ivp
    from numba import njit

    def dengue(out: Any, t: float, y: Any, args: Any) -> None:
        to_hosts, to_vectors = 3.75e-5 * y[0] * y[4], 5e-5 * y[3] * y[1]
        out[0] = 0.457 - to_hosts - 4.57e-5 * y[0]
        out[1] = to_hosts - (4.57e-5 + 0.1428) * y[1]
        out[2] = 0.1428 * y[1] - 4.57e-5 * y[2]
        out[3] = 5000 - to_vectors - 0.25 * y[3]
        out[4] = to_vectors - 0.25 * y[4]

    address, y0, span = nb_diffeq_addr(dengue), np.array(DENGUE_Y0, float), (t[0], t[-1])

    @njit
    def dense(rtol: float) -> None:
        nbsolve2_ivp(
            address, span, y0.copy(), "DOP853", None, True, rtol=rtol, atol=rtol / 1000
        ).free()

    @njit
    def sampled(rtol: float) -> np.ndarray:
        result = nbsolve2_ivp(
            address, span, y0.copy(), "DOP853", t.copy(), rtol=rtol, atol=rtol / 1000
        )
        y = result.y.copy()
        result.free()
        return y

    return dense, sampled


def _in_turns(*calls: Callable[[], object]) -> tuple[float, float]:
    times = np.empty((ROUNDS, 2))
    for row in times:
        for side, call in enumerate(calls):
            call()  # so that each finds the caches as it left them
            start = time.perf_counter()
            call()
            row[side] = time.perf_counter() - start
    ours, theirs = np.median(times, axis=0).tolist()
    return ours, theirs
