"""An outbreak that spreads from a port to three towns, and round a lake.

The map is made up for illustration. Each cell of land is a group, and the infected move between
neighbouring cells, so the Jacobian is sparse.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy import sparse

import fraccore as fc

SIZE, DAYS = 44, [15, 35, 55, 80]
X, Y = np.meshgrid(np.linspace(0, 1, SIZE), np.linspace(0, 1, SIZE))
LAND = (np.hypot(X - 0.5, Y - 0.5) < 0.53) & (np.hypot(X - 0.48, (Y - 0.5) / 2) > 0.12)
TOWNS = [(0.15, 0.3), (0.3, 0.85), (0.8, 0.55)]
PEOPLE = (600 + sum(900 * np.exp(-80 * ((X - x) ** 2 + (Y - y) ** 2)) for x, y in TOWNS))[LAND]

LINE = sparse.diags([1.0, 1.0], [-1, 1], (SIZE, SIZE))
NEIGHBOURS = sparse.kronsum(LINE, LINE, "csr")[LAND.ravel()][:, LAND.ravel()]
MOVES = NEIGHBOURS - sparse.diags(np.ravel(NEIGHBOURS.sum(axis=1)))


def sir(t: float, y: np.ndarray, beta: float, gamma: float, mobility: float) -> list[np.ndarray]:
    S, I = y
    infections = beta * S * I
    return [-infections, infections - gamma * I + mobility * (MOVES @ I)]


def draw(path: str) -> None:
    params = {"beta": 6e-4, "gamma": 0.15, "mobility": 0.6}
    model = fc.Model.from_function(sir, ["S", "I"], params, groups=len(PEOPLE))
    port = np.hypot(X - 0.1, Y - 0.25)[LAND].argmin()
    y0 = {"S": PEOPLE, "I": 10.0 * (np.arange(len(PEOPLE)) == port)}
    figure, rows = plt.subplots(2, len(DAYS), figsize=(10, 4.8), layout="constrained")
    for alpha, panels in zip((1, 0.9), rows, strict=True):
        sol = fc.solve(model, (0, DAYS[-1]), y0, alpha, t_eval=DAYS)
        for day, infected, panel in zip(DAYS, sol["I"].T, panels, strict=True):
            cells = np.full(X.shape, np.nan)
            cells[LAND] = 100 * infected / PEOPLE
            image = panel.imshow(cells, "YlOrRd", vmin=0, vmax=40, origin="lower")
            panel.set(title=f"order {alpha}, day {day}", xticks=[], yticks=[], facecolor="#cfe3f0")
    figure.colorbar(image, ax=rows, label="infected (% of residents)", extend="max")
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    draw("outbreak-on-a-map.png")
