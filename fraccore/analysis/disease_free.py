"""The disease-free state that belongs to given initial values."""

import numpy as np

from .._support.arrays import Array
from ..equations.model import Model
from .flows import Flows
from .hosts import Hosts
from .spectrum import components, eigenvalues, null_spaces

_MOST_ROUNDS = 50  # of the search for the make-up of a growing population


def before_the_outbreak(flows: Flows, infected: Array, y0: Array) -> Array | None:
    """Where `y0` settles once its cases are counted as susceptible again, if it does."""
    return rest_from(flows, infected, Hosts(flows, infected).counted_back(y0))


def rest_from(flows: Flows, infected: Array, y: Array) -> Array | None:
    """The state of rest with the totals of the disease-free `y`, if Newton's method finds one."""
    if not flows.is_at_rest(y):
        y = settled(flows.model, y, ~infected, resting_totals(flows, y, ~infected))
        y[abs(y) < 1e-13 * abs(y).max()] = 0
    return y if y.min() >= 0 and flows.is_at_rest(y) else None


def attracts(jacobian: Array, infected: Array) -> bool:
    """Whether the uninfected can rest there, as they cannot at extinction."""
    block = np.nan_to_num(jacobian[np.ix_(~infected, ~infected)])
    return bool(infected.all() or abscissa(block) <= 0)


def abscissa(matrix: Array) -> float:
    """The largest real part of an eigenvalue."""
    blocks = (matrix[np.ix_(block, block)] for block in components(matrix))
    return float(max((b if len(b) == 1 else eigenvalues(b)).real.max() for b in blocks))


def steady_growth(model: Model, y: Array, free: Array) -> Array | None:
    """The make-up to which `y` tends if all of it grows or shrinks at one rate, at any size."""
    for _ in range(_MOST_ROUNDS if y.any() else 0):
        rates, jacobian = model(0, y), model.jacobian(y)[:, free]
        slack = 1e-12 * abs(jacobian) @ y[free]
        if not (abs(jacobian @ y[free] - rates) <= slack).all():  # Euler's test of homogeneity
            break
        if (abs(rates - y * rates.sum() / y.sum()) <= slack).all():
            return y
        values, vectors = np.linalg.eig(jacobian[free])
        shares = abs(vectors[:, values.real.argmax()])
        shares[shares < 1e-13] = 0
        total, y = y.sum(), np.zeros(len(y))
        y[free] = total * shares / shares.sum()
    return None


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
