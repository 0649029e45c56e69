"""Roots on one face of the orthant, as solutions of log(gains) = log(losses) in log y.

In that form the equations have no units and are nearly linear far from a root, so that a damped
Newton iteration converges from starts that are wrong by many powers of ten.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._support.arrays import Array
from .flows import Flows

_CONVERGED = 1e-12  # relative difference of gains and losses
_SINGULAR = 1e-11
_LONGEST_STEP = 4.0  # in log y
_STEP_ASIDE = 0.05
_LARGEST_LOG = 140.0
_MOST_STEPS = 80
_SAME_DIGITS = 10  # of log y


class Root(NamedTuple):
    y: Array
    freedom: int  # the dimension of the set of roots through y
    firmness: float  # the smallest singular value across that set


class Balance:
    """The equations on the face where `support` is positive, with `weights` y = `totals`."""

    def __init__(
        self,
        flows: Flows,
        support: Array,
        weights: Array | None = None,
        totals: Array | None = None,
    ) -> None:
        self.flows, self.support = flows, support
        n, m = flows.matrix.shape
        # The columns are the monomials, the states and 1.
        matrix = np.hstack([flows.matrix, np.zeros((n, n + 1))])
        if weights is not None and totals is not None:
            pins = np.hstack([np.zeros((len(weights), m)), weights, -totals[:, None]])
            matrix = np.vstack([matrix, pins])
        self._alive = np.concatenate([~flows.needs[:, ~support].any(axis=1), support, [True]])
        matrix = matrix[:, self._alive]
        self._matrix = matrix[matrix.any(axis=1)]
        rank = 0
        if len(self._matrix):
            scaled = self._matrix / np.maximum(abs(self._matrix).max(axis=0), 1e-300)
            rank = np.linalg.matrix_rank(scaled / abs(scaled).max(axis=1)[:, None], 1e-13)
        self._least_freedom = int(max(support.sum() - rank, 0))

    def roots(self, starts: Array) -> list[Root]:
        """What the iteration reaches from `starts`, shaped (starts, states). Roots may repeat."""
        u = np.log(starts[:, self.support])
        with np.errstate(all="ignore"):
            if u.size and len(self._matrix):
                u, converged = self._iterate(u)
                u = u[converged]
            # Most starts reach the same few roots, and each needs to be examined only once.
            keys = [point.tobytes() for point in u.round(_SAME_DIGITS) + 0.0]
            examined = {
                key: self._root(point) for key, point in dict(zip(keys, u, strict=True)).items()
            }
            found = [item for key in keys if (item := examined[key]) is not None]
            roots = [root for root, _ in found]
            # A multiple root is singular too. Only on a continuum does a step aside stay aside.
            singular = [i for i, root in enumerate(roots) if root.freedom > self._least_freedom]
            if singular:
                here = np.log([roots[i].y[self.support] for i in singular])
                aside = _STEP_ASIDE * np.array([found[i][1] for i in singular])
                staying = np.zeros(len(singular), bool)
                for sign in (1, -1):
                    there, converged = self._iterate(here + sign * aside)
                    staying |= converged & (np.linalg.norm(there - here, axis=1) > _STEP_ASIDE / 2)
                for i in np.array(singular)[~staying]:
                    roots[i] = Root(roots[i].y, self._least_freedom, 0.0)
        return roots

    def held(self, root: Root) -> Array:
        """Booleans: the states that do not change along the continuum through `root`."""
        held = np.zeros(len(self.support), bool)
        if len(self._matrix):
            with np.errstate(all="ignore"):
                right = np.linalg.svd(self._jacobians(np.log(root.y[self.support])[None])[0])[2]
            held[self.support] = abs(right[-root.freedom :]).max(axis=0) < _SINGULAR
        return held

    def _points(self, u: Array) -> Array:
        y = np.zeros((len(u), len(self.support)))
        y[:, self.support] = np.exp(u)
        return y

    def _sides(self, u: Array) -> tuple[Array, Array, Array]:
        """The columns' values, and the gains and losses, each with a row per point."""
        y = self._points(u)
        values = np.hstack([self.flows.values(y), y, np.ones((len(y), 1))])[:, self._alive]
        up, down = np.maximum(values, 0), np.maximum(-values, 0)
        plus, minus = np.maximum(self._matrix, 0).T, np.maximum(-self._matrix, 0).T
        return values, up @ plus + down @ minus, up @ minus + down @ plus

    def _residuals(self, u: Array) -> Array:
        _, gains, losses = self._sides(u)
        # An equation with one side only, such as sin(y), is taken as it is.
        return np.where(gains * losses > 0, np.log(gains / losses), gains - losses)

    def _slopes(self, u: Array) -> Array:
        """The derivatives of the columns by log y, shaped (points, columns, support)."""
        y = self._points(u)
        n = y.shape[1]
        monomials = np.array([self.flows.slopes(point) for point in y])
        slopes = np.hstack([monomials, np.broadcast_to(np.eye(n + 1, n), (len(y), n + 1, n))])
        return slopes[:, self._alive][:, :, self.support] * y[:, None, self.support]

    def _jacobians(self, u: Array) -> Array:
        values, gains, losses = self._sides(u)
        gains, losses = (
            np.where(gains * losses > 0, side, 1)[..., None] for side in (gains, losses)
        )
        sides = np.where(self._matrix * values[:, None] > 0, gains, losses)
        return np.nan_to_num((self._matrix / sides) @ self._slopes(u), posinf=0, neginf=0)

    def _iterate(self, u: Array) -> tuple[Array, Array]:
        """Levenberg-Marquardt with damping |r|^2, which is fast on a continuum of roots too."""
        residuals = self._residuals(u)
        norms = np.linalg.norm(residuals, axis=1)
        damping = np.full(len(u), 1e-3)
        active = np.flatnonzero(np.isfinite(norms) & (norms > 0))
        for _ in range(_MOST_STEPS):
            if not len(active):
                break
            left, singular, right = np.linalg.svd(self._jacobians(u[active]), full_matrices=False)
            shift = (damping * np.minimum(norms, 1) ** 2)[active, None]
            factors = np.where(singular > 1e-13, singular / (singular**2 + shift), 0)
            steps = -np.einsum("pk,pik,pi,pkj->pj", factors, left, residuals[active], right)
            steps /= np.maximum(abs(steps).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
            trial = self._residuals(u[active] + steps)
            trial_norms = np.linalg.norm(trial, axis=1)
            better = trial_norms < norms[active] * np.where(norms[active] > _CONVERGED, 1, 0.6)
            moved = active[better]
            u[moved] += steps[better]
            residuals[moved], norms[moved] = trial[better], trial_norms[better]
            damping[active] *= np.where(better, 0.3, 10)
            going = (better | (norms[active] > _CONVERGED)) & (norms[active] > 0)
            going &= (damping[active] < 1e6) & (abs(u[active]).max(axis=1) < _LARGEST_LOG)
            active = active[going]
        return u, norms <= _CONVERGED

    def _root(self, u: Array) -> tuple[Root, Array] | None:
        """The root at `u` if it is one, and the direction in which it is least firmly held."""
        y = self._points(u[None])[0]
        values, gains, losses = (side[0] for side in self._sides(u[None]))
        if not (np.isfinite(values).all() and np.isfinite(self.flows.model(0, y)).all()):
            return None
        if not (len(u) and len(self._matrix)):
            return (Root(y, len(u), 1.0), u) if np.allclose(gains, losses, _CONVERGED, 0) else None
        jacobian = self._jacobians(u[None])[0]
        _, singular, right = np.linalg.svd(jacobian)
        rank = min(int((singular > _SINGULAR).sum()), len(u) - self._least_freedom)
        if len(u) - rank > self._least_freedom:
            # Where a term has dwindled to nothing, the iteration was leaving the face.
            parts = abs(self._matrix * values)
            faint = (parts > 0) & (parts < 1e-8 * gains[:, None])
            rates = np.nan_to_num(self._slopes(u[None])[0] / values[:, None]) @ right[rank:].T
            relative = rates[None] - rates[parts.argmax(axis=1)][:, None]
            if (abs(relative[faint]) > 1e-3).any():
                return None
        # With one side only there is no scale, and small is not enough: Newton's step must be.
        one_sided = (gains * losses == 0) & (gains != losses)
        if (abs(gains - losses) > 1e-6 * abs(jacobian).max(axis=1))[one_sided].any():
            return None
        return Root(y, len(u) - rank, float(singular[rank - 1]) if rank else 1.0), right[-1]
