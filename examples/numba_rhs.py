"""A right-hand side with a loop, compiled by Numba. Writes ring_of_towns.png."""

import ctypes
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from numba import carray, cfunc, types
from scipy import LowLevelCallable

import fraccore as fc

TOWNS = 20
doubles = types.CPointer(types.double)


@cfunc(types.intc(types.double, doubles, doubles, types.voidptr))
def ring(t: float, y: Any, out: Any, data: Any) -> int:
    """SIS infection on a ring of towns. `data` points to (beta, gamma, travel)."""
    beta, gamma, travel = carray(data, 3, np.float64)
    for i in range(TOWNS):
        neighbours = y[(i + TOWNS - 1) % TOWNS] + y[(i + 1) % TOWNS] - 2 * y[i]
        out[i] = beta * y[i] * (1 - y[i]) - gamma * y[i] + travel * neighbours
    return 0


rates = np.array([0.5, 0.1, 0.02])  # must outlive the runs
rhs = LowLevelCallable(ring.ctypes, rates.ctypes.data_as(ctypes.c_void_p))
y0 = np.zeros(TOWNS)
y0[0] = 0.01

# The function needs no GIL, so the members run on all cores.
orders = np.linspace(0.7, 1, 4)
runs = fc.solve_many(rhs, (0, 200), y0, orders[:, None], t_eval=np.arange(201))
figure, axes = plt.subplots(figsize=(6.4, 3.4), layout="constrained")
for order, infected in zip(orders, runs.y[:, TOWNS // 2], strict=True):
    print(f"order {order:.1f}: {infected[-1]:.4f} of the farthest town is infected on day 200")
    axes.plot(runs.t, infected, label=f"order {order:.1f}")
axes.set(xlabel="day", ylabel="infected share of the farthest town")
axes.legend(frameon=False)
figure.savefig("ring_of_towns.png", dpi=100)
