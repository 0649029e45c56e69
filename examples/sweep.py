"""The peak of a dengue outbreak over the order and the biting rate, as a heat map."""

from concurrent.futures import Executor

import matplotlib.pyplot as plt
import numpy as np

import fraccore as fc

ORDERS = np.linspace(0.6, 1, 41)
BITING_RATES = np.linspace(0.2, 1, 41)


def peaks(executor: Executor | None = None, checkpoint: str | None = None) -> np.ndarray:
    """The most humans infected at once, shaped (orders, biting rates)."""
    dengue = fc.scenario("dengue")
    alpha, b = np.meshgrid(ORDERS, BITING_RATES, indexing="ij")
    runs = fc.solve_many(
        dengue.model,
        (0, 400),
        dengue.y0,
        alpha.reshape(-1, 1),  # a column: one order per member
        params={"b": b.ravel()},
        t_eval=np.linspace(0, 400, 801),
        states=["I_h"],
        executor=executor,
        checkpoint=checkpoint,
    )
    return runs["I_h"].max(axis=1).reshape(alpha.shape)


def draw(peak: np.ndarray, path: str) -> None:
    figure, axes = plt.subplots(layout="constrained")
    cells = axes.pcolormesh(BITING_RATES, ORDERS, peak)
    axes.set(xlabel="biting rate $b$", ylabel=r"order $\alpha$")
    figure.colorbar(cells, label="peak of $I_h$ within 400 days")
    figure.savefig(path, dpi=100)
    print(f"peaks from {peak.min():.6g} to {peak.max():.6g}; wrote {path}")


if __name__ == "__main__":
    draw(peaks(), "sweep.png")
