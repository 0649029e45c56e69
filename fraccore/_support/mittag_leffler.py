"""The Mittag-Leffler function at any order, from its series or its Laplace transform."""

import math

import numpy as np
from scipy.special import gammaln, rgamma

from .arrays import Array

Estimate = tuple[Array, Array]  # values, and the sizes of what was added up to give them

_EPS = np.finfo(float).eps
_LARGEST_GAMMA_ARGUMENT = 170
_MOST_TERMS = 200
_HARMLESS_CANCELLATION = 10
_POINTS_AT_ONCE = 1000  # each takes a row of a few hundred nodes
_NODE_SPACING = 0.08  # The trapezoidal rule's error is near exp(-2 pi / spacing).
_DECAY = 50  # The contour ends where exp(s) has fallen by exp(-_DECAY).
_NEAR_CUT = 0.3  # A pole this near the cut is too far from the contour to disturb the rule.
_LARGEST_POLE = 1e300  # exp(s) is 0 or infinite long before


def evaluate(z: Array, alpha: float, beta: float) -> Array:
    """At finite complex points, each by the formula that cancels least there."""
    with np.errstate(all="ignore"):
        if alpha == 1 and beta <= 1 and beta.is_integer():
            # z^(1 - beta) exp(z), which for negative z is far below any sum's rounding error
            return np.exp(z) if beta == 1 else np.where(z, np.exp(z + (1 - beta) * np.log(z)), 0)
        values, sizes = _series(z, alpha, beta)
        hard = np.flatnonzero(~(sizes < _HARMLESS_CANCELLATION * abs(values)) & (z != 0))
        for start in range(0, len(hard), _POINTS_AT_ONCE):
            at = hard[start : start + _POINTS_AT_ONCE]
            estimates = [(values[at], sizes[at])]
            for offset in (0, 0.5):  # A pole may lie on a node of one rule, but not of both.
                estimates.append(_inverse_transform(z[at], alpha, beta, offset))
                # Far out, the leading term in 1/z is exact this way, even where it is 0.
                value, size = _inverse_transform(z[at], alpha, beta - alpha, offset)
                leading = rgamma(beta - alpha)
                value = np.where(np.isfinite(value), (value - leading) / z[at], np.nan)
                estimates.append((value, (size + abs(leading)) / abs(z[at])))
            found, spread = (np.array(part) for part in zip(*estimates, strict=True))
            spread[np.isnan(found) | np.isnan(spread)] = np.inf
            values[at] = np.choose(spread.argmin(axis=0), found)
    return values


def _series(z: Array, alpha: float, beta: float) -> Estimate:
    count = math.ceil(min(max((_LARGEST_GAMMA_ARGUMENT - beta) / alpha, 1), _MOST_TERMS))
    coefficients = rgamma(alpha * np.arange(count) + beta)[::-1]
    # The first term left out stands for the rest once they fall. Gamma has no pole at both points.
    last = alpha * count + beta
    rest = np.exp(count * np.log(abs(z)) - min(gammaln([last, last + 0.5])))
    rest[abs(z) ** (1 / alpha) >= max(last, 1)] = np.inf
    return np.polyval(coefficients, z), np.polyval(abs(coefficients), abs(z)) + rest / _EPS


def _inverse_transform(z: Array, alpha: float, beta: float, offset: float) -> Estimate:
    """The integral of exp(s) s^-beta / (1 - z s^-alpha) / (2 pi i) along s = vertex (1 + i u)^2."""
    vertex = max(beta - alpha, 1)  # the saddle point, so that the integrand hardly changes sign
    h = _NODE_SPACING / math.sqrt(vertex)
    count = math.ceil(math.sqrt(_DECAY + 3 * max(alpha - beta, 0)) / _NODE_SPACING)
    root = 1 + 1j * h * (np.arange(-count, count + 1) + offset)
    s = vertex * root**2
    weights = h * vertex / math.pi * root * np.exp(s - beta * np.log(s))
    terms = weights / (1 - z[:, None] * s**-alpha)

    turns = np.arange(-math.ceil(alpha / 2), math.ceil(alpha / 2) + 1)
    angles = (np.angle(z)[:, None] + 2 * math.pi * turns) / alpha
    radius = np.minimum(abs(z) ** (1 / alpha), _LARGEST_POLE)[:, None]
    roots = np.sqrt(radius / vertex) * np.exp(0.5j * angles)
    counted = (abs(angles) < math.pi) & (roots.real > _NEAR_CUT)
    # Unlike cos, this is exactly 0 at a right angle, so order 2 neither grows nor decays.
    poles = radius * (np.sin(math.pi / 2 - abs(angles)) + 1j * np.sin(angles))
    logs = poles + (1 - beta) * (np.log(radius) + 1j * angles)
    # The share of its residue that the rule misses: all beyond the contour, none far inside.
    logs -= np.log(alpha * (1 - np.exp(2 * math.pi * ((1 - roots) / h + 1j * offset))))
    logs[~counted] = -np.inf
    # Added at a common scale, or two residues that overflow would make NaN.
    scale = np.maximum(logs.real.max(axis=1), 0)
    scaled = np.exp(logs - scale[:, None]).sum(axis=1)
    residues = np.exp(np.log(scaled) + scale)
    size = np.minimum(abs(residues), _LARGEST_POLE)  # finite, to outrank a formula that failed
    return terms.sum(axis=1) + residues, abs(terms).sum(axis=1) + size
