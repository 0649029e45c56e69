"""The disease-free state that belongs to given initial values."""

import numpy as np

from .._support.arrays import Array
from ..equations.model import Model
from .flows import Flows
from .infection import susceptible_mask
from .populations import populations
from .spectrum import null_spaces


def before_the_outbreak(flows: Flows, infected: Array, y0: Array) -> Array | None:
    """Where `y0` settles once its infected are counted as susceptible again, if it does."""
    y = np.where(infected, 0, y0)
    susceptible = susceptible_mask(flows, infected)
    for group in populations(flows):
        if len(takers := group[susceptible[group]]):
            shares = y[takers] if y[takers].any() else np.ones(len(takers))
            y[takers] += y0[group[infected[group]]].sum() * shares / shares.sum()
    if not flows.is_at_rest(y):
        y = settled(flows.model, y, ~infected, resting_totals(flows, y, ~infected))
        y[abs(y) < 1e-13 * abs(y).max()] = 0
    return y if y.min() >= 0 and flows.is_at_rest(y) else None


def resting_totals(flows: Flows, y: Array, free: Array) -> Array:
    """Rows of weights on the states `free`: the totals that do not change near `y`."""
    jacobian = flows.jacobian(y)[np.ix_(free, free)]
    if not (free.any() and np.isfinite(jacobian).all()):
        return np.zeros((0, free.sum()))
    return null_spaces(jacobian)[0].T


def settled(model: Model, y: Array, free: Array, totals: Array) -> Array:
    """Newton's method on the states `free`, which keeps the `totals`."""
    y = y.copy()
    for _ in range(30 if free.any() else 0):
        sizes = np.where(y != 0, abs(y), abs(y).max() or 1)[free]
        matrix = np.vstack([model.jacobian(y)[np.ix_(free, free)], totals]) * sizes
        wanted = np.append(-model(0, y)[free], np.zeros(len(totals)))
        if not (np.isfinite(matrix).all() and np.isfinite(wanted).all()):
            break
        rows = abs(matrix).max(axis=1)
        rows[rows == 0] = 1
        step = np.linalg.lstsq(matrix / rows[:, None], wanted / rows, rcond=None)[0]
        y[free] += step * sizes
        if abs(step).max() < 1e-13:
            break
    return y
