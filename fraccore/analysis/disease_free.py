"""The disease-free state that belongs to given initial values."""

import itertools
import warnings

import numpy as np

from .._support.arrays import Array
from ..equations.model import Model
from ..errors import SolverError
from ..solvers.solve import solve
from .flows import Flows
from .hosts import Hosts
from .spectrum import components, eigenvalues, null_spaces

_MOST_ROUNDS = 50  # of the search for the make-up of a growing population
_LEGS = 10.0 ** np.arange(1, 16)  # of the way to rest, in units of the shortest time scale
_MOST_CALLS = 50_000  # of the equations; a population that needs more cycles, or grows without end
_RTOL = 1e-8
_ARRIVED = 1e-6  # the distance from a root, relative to the largest that each state has been


def before_the_outbreak(flows: Flows, infected: Array, y0: Array) -> Array | None:
    """Where `y0` settles once its cases are counted as susceptible again, if it does."""
    return rest_from(flows, infected, Hosts(flows, infected).counted_back(y0))


def rest_from(flows: Flows, infected: Array, y: Array) -> Array | None:
    """Where the disease-free `y` comes to rest without infection, if it does."""
    if flows.is_at_rest(y):
        return y
    root, block = root_near(flows, infected, y), np.ix_(~infected, ~infected)
    if root is not None and attracts(there := flows.jacobian(root), infected):
        is_linear = np.allclose(flows.jacobian(y)[block], there[block], rtol=1e-9, atol=0)
        if is_linear:  # else Newton's method may have left the basin of y
            return root
    if root is None and flows.is_linear_without(infected):
        return None
    return _followed(flows, infected, y)


def root_near(flows: Flows, infected: Array, y: Array, like: Array | None = None) -> Array | None:
    """The root that Newton's method finds, stable or not, with the totals of `like` or of `y`."""
    y = settled(flows.model, y, ~infected, resting_totals(flows, y, ~infected), like)
    y[abs(y) < 1e-13 * abs(y).max()] = 0
    return y if y.min() >= 0 and flows.is_at_rest(y) else None


def _followed(flows: Flows, infected: Array, y: Array) -> Array | None:
    """Solves at order 1 until a root is near. The infected are left out, so none can creep in."""
    model, free, calls = flows.model, ~infected, itertools.count()

    def whole(part: Array) -> Array:
        state = np.zeros(len(free))
        state[free] = part
        return state

    def rates(t: float, part: Array) -> Array:
        if next(calls) > _MOST_CALLS:
            raise ValueError("no state of rest is near")
        return model(0, whole(part))[free]

    def slopes(t: float, part: Array) -> Array:
        return model.jacobian(whole(part))[np.ix_(free, free)]

    peaks = y.copy()
    speeds = np.append(slopes(0, y[free]), rates(0, y[free]) / (y.max() or 1))
    fastest = abs(speeds[np.isfinite(speeds)]).max(initial=0)
    for leg in _LEGS / fastest if fastest else ():
        atol = 1e-3 * _RTOL * np.where(peaks > 0, peaks, 1e-6 * peaks.max() or 1e-6)[free]
        try:
            with warnings.catch_warnings(action="ignore"):
                path = solve(rates, (0, leg), y[free], 1, rtol=_RTOL, atol=atol, jac=slopes).y
        except (SolverError, ValueError):
            break
        y, peaks = whole(path[:, -1]), np.maximum(peaks, whole(path.max(axis=1)))
        root = root_near(flows, infected, y)
        # A state that has never left 0 cannot, however unstable that is.
        if (
            root is not None
            and (abs(root - y) <= _ARRIVED * peaks + 1e-13 * peaks.max()).all()
            and attracts(flows.jacobian(root), infected | (peaks == 0))
        ):
            return root
    return None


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


def settled(model: Model, y: Array, free: Array, totals: Array, like: Array | None = None) -> Array:
    """Newton's method on the states `free`, with the `totals` as they are in `like` or in `y`."""
    y, like = y.copy(), y if like is None else like
    for _ in range(30 if free.any() else 0):
        sizes = np.where(y != 0, abs(y), abs(y).max() or 1)[free]
        matrix = np.vstack([model.jacobian(y)[np.ix_(free, free)], totals]) * sizes
        wanted = np.append(-model(0, y)[free], totals @ (like - y)[free])
        if not (np.isfinite(matrix).all() and np.isfinite(wanted).all()):
            break
        rows = abs(matrix).max(axis=1)
        rows[rows == 0] = 1
        step = np.linalg.lstsq(matrix / rows[:, None], wanted / rows, rcond=None)[0]
        y[free] += step * sizes
        if abs(step).max() < 1e-13:
            break
    return y
