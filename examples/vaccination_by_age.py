"""Whom to vaccinate first: the young, who spread an infection, or the old, who die of it.

The numbers are made up for illustration.
"""

import matplotlib.pyplot as plt
import numpy as np

import fraccore as fc

AGES = np.arange(0, 80, 10)
PEOPLE = 1e3 * np.array([120, 125, 135, 140, 135, 130, 110, 105])
FATALITY = 2e-5 * np.exp(AGES / 9)
ACTIVITY = np.array([1.1, 1.5, 1.3, 1.1, 1.0, 0.8, 0.6, 0.4])
# Contacts per day of one person with each age group: most are with people of about the same age.
CONTACTS = np.outer(ACTIVITY, ACTIVITY * PEOPLE / PEOPLE.mean()) * (
    0.6 + 3 * np.exp(-abs(AGES[:, None] - AGES) / 10)
)
PRIORITIES = {
    "nobody": AGES < 0,
    "ages 10 to 39": (AGES >= 10) & (AGES < 40),
    "ages 50 and over": AGES >= 50,
}


def seir(t: float, y: np.ndarray, beta: float, rate: np.ndarray) -> list[np.ndarray]:
    S, E, I, _ = y
    infections = beta * S * (CONTACTS @ (I / PEOPLE))
    vaccinations = np.where(t < 30, 0, rate) * S
    return [-infections - vaccinations, infections - E / 3, E / 3 - I / 5, FATALITY * I / 5]


def run(chosen: np.ndarray) -> fc.Solution:
    """From day 30, the chosen groups get 5000 doses a day at first."""
    rate = chosen * 5000 / max(PEOPLE[chosen].sum(), 1)
    model = fc.Model.from_function(
        seir, ["S", "E", "I", "D"], {"beta": 0.028, "rate": rate}, groups=AGES
    )
    y0 = {"S": PEOPLE - 10, "E": 0, "I": 10, "D": 0}
    # Deaths are counted at order 1, since a total of lower order would fade.
    return fc.solve(model, (0, 300), y0, [0.95, 0.95, 0.95, 1])


def draw(path: str) -> None:
    runs = [run(chosen) for chosen in PRIORITIES.values()]
    figure, (*curves, bars) = plt.subplots(1, 3, figsize=(12, 3.6), layout="constrained")
    runs[0].plot(*runs[1:], states=["I", "D"], labels=list(PRIORITIES), axes=curves)
    for panel, label in zip(curves, ("infectious", "deaths"), strict=True):
        panel.set(xlabel="day", ylabel=label)
    curves[0].legend(title="vaccinated", frameon=False, fontsize="small")
    for i, (name, sol) in enumerate(zip(PRIORITIES, runs, strict=True)):
        deaths = sol["D"][:, -1]
        bars.bar(AGES + 2.3 + 2.7 * i, deaths, 2.7, color=curves[0].lines[i].get_color())
        print(f"vaccinating {name}: {deaths.sum():.0f} deaths")
    bars.set(xlabel="age", ylabel="deaths by day 300")
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    draw("vaccination-by-age.png")
