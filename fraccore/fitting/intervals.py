"""95% intervals, from the information matrix or from the profile likelihood."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, lsq_linear
from scipy.special import ndtri, stdtrit

from .._support.arrays import Array
from .gradients import sensitivities
from .progress import Stages
from .search import Candidate, Effort, Search

_UPPER_TAIL = 0.975
_COLLINEAR = 1e-5  # the sine of an angle that the difference quotients cannot tell from 0
_PROFILE_EFFORT = Effort(1e-7, 100, 10)
_BETTER = 1e-3  # a profile that gains this much log-likelihood has found a new optimum
_MOST_RESTARTS = 3
_MOST_PROFILE_STEPS = 100  # then the interval is taken to reach the bound


class Intervals(NamedTuple):
    """Arrays with an entry per free value."""

    low: Array
    high: Array
    inert: Array  # it does not affect the model's values
    confounded: Array  # other free values can undo its effect
    method: str


class _Curvature(NamedTuple):
    """The likelihood near its optimum, in the box's coordinates."""

    root: Array  # the intervals are the shadows of the ellipsoid |root @ move| <= 1
    widths: Array  # half of each shadow
    inert: Array
    confounded: Array


def cost_threshold(search: Search) -> float:
    """The rise in cost at an interval's ends. With estimated noise it is that of the F test."""
    quantile, freedom = _quantile(search)
    if not search.loss.groups:
        return quantile**2 / 2
    return len(search.loss.y) / 2 * math.log1p(quantile**2 / freedom)


def wald_intervals(search: Search) -> Intervals:
    """Estimate +- quantile * standard error, less what only values beyond the bounds can reach."""
    box, curvature = search.box, _curvature(search)
    values, slopes = box.values(search.best.point), box.slopes(search.best.point)
    room = (np.array([box.low, box.high]) - values) / slopes
    moves = np.array([-curvature.widths, curvature.widths]).clip(*room)
    if (moves == room).any():
        for side, index in np.argwhere((moves != 0) & np.isfinite(curvature.widths)):
            moves[side, index] = _bounded_move(curvature.root, index, moves[side, index], room)
    low, high = np.where(moves == room, [box.low, box.high], values + moves * slopes)
    return Intervals(low, high, curvature.inert, curvature.confounded, "Wald")


def profile_intervals(search: Search, stages: Stages) -> Intervals:
    """Where the cost, with all else refitted, has risen by the threshold.

    A better optimum met on the way is added to `search`, and the profiles begin again.
    """
    box, report = search.box, stages.next()
    for restart in range(_MOST_RESTARTS + 1):
        best = search.best
        _, widths, inert, confounded = _curvature(search)
        ends, visited = np.array([box.lower, box.upper]), [best]
        for index, width in enumerate(widths):
            for side in (0, 1):
                ends[side, index] = _profile_end(search, index, ends[side, index], width, visited)
                report((2 * index + side + 1) / ends.size)
        lowest = min(visited, key=lambda candidate: candidate.cost)
        if lowest.cost > best.cost - _BETTER or restart == _MOST_RESTARTS:
            break
        search.refine(lowest.point)
    low = np.where(ends[0] <= box.lower, box.low, box.values(ends[0]))
    high = np.where(ends[1] >= box.upper, box.high, box.values(ends[1]))
    return Intervals(low, high, inert, confounded, "profile likelihood")


def covariance(search: Search) -> Array:
    """That of Wald's intervals. A value without one has the variance inf, and covariances NaN."""
    root, widths, _, _ = _curvature(search)
    norms = np.linalg.norm(root, axis=0)
    norms[norms == 0] = 1
    inverse = np.linalg.pinv(root / norms, _COLLINEAR / 10)
    inverse *= (search.box.slopes(search.best.point) / norms / _quantile(search)[0])[:, None]
    matrix, unknown = inverse @ inverse.T, np.flatnonzero(np.isinf(widths))
    matrix[unknown] = matrix[:, unknown] = np.nan
    matrix[unknown, unknown] = np.inf
    return matrix


def spread(search: Search) -> Array:
    """A lower triangular matrix that maps the unit ball onto about the 95% region.

    It is in the box's coordinates. Where the data say little, the range of the starts limits it.
    """
    lower, upper = search.box.coordinates(search.box.sampled)
    stacked = np.vstack([_curvature(search).root, np.diag(2 / (upper - lower))])
    root = np.asarray(np.linalg.qr(stacked[:, ::-1], mode="r"))[::-1, ::-1]
    return np.tril(np.linalg.inv(root * np.sign(root.diagonal())[:, None]))


def _quantile(search: Search) -> tuple[float, int]:
    freedom = len(search.loss.y) - len(search.unknowns.names)
    quantile = stdtrit(freedom, _UPPER_TAIL) if search.loss.groups else ndtri(_UPPER_TAIL)
    return float(quantile), freedom


def _curvature(search: Search) -> _Curvature:
    best, loss, count = search.best, search.loss, len(search.unknowns.names)
    quantile, freedom = _quantile(search)
    if loss.groups:  # maximum likelihood underestimates the noise
        quantile *= math.sqrt(len(loss.y) / freedom)
    jacobian = sensitivities(search.predict, best.point, best.mean, np.arange(count))
    jacobian /= quantile * loss.deviations(best.mean, best.noise)[:, None]
    root = np.asarray(np.linalg.qr(jacobian, mode="r"))
    norms = np.linalg.norm(root, axis=0)
    inert = norms == 0
    directions = root / np.where(inert, 1, norms)
    # 1/width is the length of the part of a column that the other columns cannot make. Unlike
    # the inverse of J'J, this holds for the identifiable values when others are not.
    sines = np.empty(count)
    for index, column in enumerate(directions.T):
        others = np.delete(directions, index, axis=1)
        mixture = np.linalg.lstsq(others, column, rcond=_COLLINEAR / 10)[0]
        sines[index] = np.linalg.norm(column - others @ mixture)
    widths = np.where(sines < _COLLINEAR, np.inf, 1 / (norms * sines))
    return _Curvature(root, widths, inert, (sines < _COLLINEAR) & ~inert)


def _bounded_move(root: Array, index: int, move: float, room: Array) -> float:
    """As much of `move` as keeps |root @ moves| <= 1 while the others stay within their `room`.

    Otherwise one value with a faint effect, moved far past its bounds, would widen every interval.
    """
    norms = np.linalg.norm(root, axis=0)
    others = (np.arange(len(norms)) != index) & (norms > 0)
    if not others.any():
        return move
    directions, bounds = root[:, others] / norms[others], tuple(room[:, others] * norms[others])

    def excess(share: float) -> float:
        rest = lsq_linear(directions, -share * move * root[:, index], bounds, method="bvls")
        return float(np.linalg.norm(rest.fun)) - 1

    return move if excess(1) < 1e-6 else move * brentq(excess, 0, 1, xtol=1e-300, rtol=1e-6)


def _profile_end(
    search: Search, index: int, bound: float, width: float, visited: list[Candidate]
) -> float:
    """Walk from the optimum towards `bound` in growing steps, then locate the crossing."""
    best, threshold = search.best, cost_threshold(search)
    inside = best  # the outermost point known to be in the interval: a start close to the ridge
    known = {float(best.point[index]): -math.sqrt(threshold)}

    def excess(u: float) -> float:
        nonlocal inside
        if u not in known:
            point = inside.point.copy()
            point[index] = u
            end = search.descend(search.evaluate(point), _PROFILE_EFFORT, held=index)
            rise = end.cost - best.cost
            if rise < 0:
                visited.append(end)
            if rise < threshold:
                inside = end
            # The root of the rise is nearly linear in u.
            known[u] = math.sqrt(min(max(rise, 0), 1e4)) - math.sqrt(threshold)
        return known[u]

    here, step = float(best.point[index]), min(max(0.6 * width, 1e-10), 0.25)
    for _ in range(_MOST_PROFILE_STEPS):
        if here == bound:
            break
        there = bound if abs(bound - here) <= step else here + math.copysign(step, bound - here)
        if excess(there) > 0:
            crossing = brentq(excess, here, there, xtol=1e-4 * abs(there - here))
            if abs(excess(crossing)) < 0.05 or step < 1e-3 * min(width, 1):
                return float(crossing)
            # A jump: the long step lost the ridge. Go on from the last good point in short ones.
            here, step = float(inside.point[index]), step / 8
            known = {here: known[here]}
        else:
            here, step = there, 1.5 * step
    return bound
