"""Maximum likelihood: rough descents from screened starts, then SciPy's trust-region descent."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from .._support.arrays import Array
from .box import Box
from .descent import descend_together
from .gradients import sensitivities
from .losses import Loss
from .predictor import Predictor
from .scales import knees_for


class Effort(NamedTuple):
    tolerance: float  # on the relative decrease of the squared residuals
    evaluations: int
    rounds: int  # of refitting the noise


FINE = Effort(1e-11, 400, 30)
_NEGLIGIBLE = 1e-6  # as a difference of log-likelihoods
_SCREENED_PER_START = 8
_POINTS_AT_ONCE = 256
_NEAR_BOUND = 1e-3
_SAME_OPTIMUM = 1e-2  # in every coordinate
_FAR_OFF = 30  # a knee that is wrong by this factor may have misled the search
_MOST_RESCALINGS = 3


class Candidate(NamedTuple):
    cost: float  # the negative log-likelihood; infinite where the solver fails
    point: Array
    mean: Array
    noise: Array
    converged: bool = True


class Search:
    """One model's likelihood. `found` holds where each descent from a start has ended."""

    def __init__(self, predict: Predictor, loss: Loss) -> None:
        self.predict, self.loss, self.unknowns = predict, loss, predict.unknowns
        self._rough = predict.rough()
        self.found: list[Candidate] = []
        self.best = Candidate(math.inf, self.box.start, loss.y, loss.y)

    @property
    def box(self) -> Box:
        return self.unknowns.box

    def evaluate(self, point: Array) -> Candidate:
        return self._candidate(point, self.predict(point[None])[0])

    def explore(
        self, starts: int, rng: np.random.Generator, report: Callable[[float], None]
    ) -> None:
        """Search, and again if the best fit shows that a value has another scale than assumed."""
        knees = knees_for(self._rough, self.box.values(self.box.start))
        for _ in range(_MOST_RESCALINGS):
            earlier = [self.box.values(candidate.point) for candidate in self.found]
            self.unknowns.box = Box(self.box.frees, knees)
            self.found = [self.evaluate(self.box.coordinates(values)) for values in earlier]
            self.best = self.evaluate(self.box.start)
            self.found += self._descend_roughly(self._starts(starts, rng), report)
            if not self.found:
                return
            self.refine(min(self.found, key=lambda c: c.cost).point)
            knees = knees_for(self._rough, self.box.values(self.best.point))
            if (_FAR_OFF * knees > self.box.knee).all():
                return
            knees = np.minimum(knees, self.box.knee)

    def _starts(self, starts: int, rng: np.random.Generator) -> list[Array]:
        """The user's start, and the rest from many random points."""
        chosen = [self.box.start] if self.best.cost < math.inf else []
        if len(chosen) < starts and len(self.box.start):
            points = self.box.sample(_SCREENED_PER_START * max(starts, 4) // 2, rng)
            costs = rough_costs(self._rough, self.loss, points)[0]
            usable = [points[i] for i in np.argsort(costs, kind="stable") if costs[i] < math.inf]
            # The best points often share a valley, so every third start comes from anywhere.
            while usable and len(chosen) < starts:
                chosen.append(usable.pop(rng.integers(len(usable)) if len(chosen) % 3 == 2 else 0))
        return chosen

    def _descend_roughly(
        self, starts: list[Array], report: Callable[[float], None] = lambda share: None
    ) -> list[Candidate]:
        """The ends that accurate runs can reach."""
        if not starts:
            return []
        ends = np.array(starts)
        if ends.size:
            ends = descend_together(self._rough, self.loss, ends, report)
        candidates = map(self._candidate, ends, self.predict(ends))
        return [c for c in candidates if c.cost < math.inf] or [
            c for c in map(self.evaluate, starts) if c.cost < math.inf
        ]

    def refine(self, point: Array) -> None:
        """Descend from `point` to full accuracy, and land exactly on the bounds that hold it."""
        best = self.descend(self.evaluate(point), FINE)
        for bounds in (self.box.lower, self.box.upper):
            for index in np.flatnonzero(abs(best.point - bounds) < _NEAR_BOUND):
                moved = best.point.copy()
                moved[index] = bounds[index]
                trial = self.evaluate(moved)
                if trial.cost < best.cost + _NEGLIGIBLE:
                    best = trial._replace(converged=best.converged)
        if best.cost < math.inf:
            self.found.append(best)
        if best.cost < self.best.cost + _NEGLIGIBLE:
            self.best = best

    def try_from(self, point: Array) -> None:
        """Add a start, and refine its end if that is the best yet."""
        rough = min([self.evaluate(point), *self._descend_roughly([point])], key=lambda c: c.cost)
        is_known = (abs(rough.point - self.best.point) < _SAME_OPTIMUM).all()
        if rough.cost < self.best.cost + (-_NEGLIGIBLE if is_known else 0.1):
            self.refine(rough.point)

    def descend(self, start: Candidate, effort: Effort, held: int | None = None) -> Candidate:
        """A local optimum no worse than `start`, with the coordinate `held` left as it is."""
        columns = np.array([i for i in range(len(start.point)) if i != held], int)
        if not len(columns) or start.cost == math.inf:
            return start
        for _ in range(effort.rounds):
            end = self._least_squares(start, columns, effort)
            gain = start.cost - end.cost
            start = end if gain > 0 else start
            # After a long way down, the residuals were scaled by far too large a noise.
            settled = 10 * len(start.mean) * effort.tolerance
            if gain < (settled if self.loss.noise_moves_optimum else 5 * len(start.mean)):
                return start._replace(converged=end.converged)
        return start._replace(converged=False)

    def _least_squares(self, start: Candidate, columns: Array, effort: Effort) -> Candidate:
        # SciPy's first trust radius is the norm of the start, so the start is moved to 1.
        shift = start.point[columns] - 1
        lower, upper = self.box.lower[columns], self.box.upper[columns]
        latest = {start.point.tobytes(): start.mean}

        def at(z: Array) -> tuple[Array, Array]:
            point = start.point.copy()
            point[columns] = (z + shift).clip(lower, upper)
            if (key := point.tobytes()) not in latest:
                latest.clear()
                latest[key] = self.predict(point[None])[0]
            return point, latest[key]

        def residuals(z: Array) -> Array:  # NaN makes SciPy shorten the step
            return self.loss.residuals(at(z)[1], start.noise)[0]

        def jacobian(z: Array) -> Array:
            point, mean = at(z)
            slopes = self.loss.residuals(mean, start.noise)[1]
            return slopes[:, None] * sensitivities(self.predict, point, mean, columns)

        first = np.clip(1, lower - shift + 1e-8, upper - shift - 1e-8)
        if not np.isfinite(residuals(first)).all():
            return start
        result = least_squares(
            residuals,
            first,
            jacobian,
            (lower - shift, upper - shift),
            ftol=effort.tolerance,
            xtol=1e-11,
            gtol=1e-11,
            max_nfev=effort.evaluations,
        )
        return self._candidate(*at(result.x))._replace(converged=result.status > 0)

    def _candidate(self, point: Array, mean: Array) -> Candidate:
        if np.isnan(mean[0]):
            return Candidate(math.inf, point, mean, mean)
        noise = self.loss.best_noise(mean)
        return Candidate(self.loss.cost(mean, noise), point, mean, noise)


def rough_costs(predict: Predictor, loss: Loss, points: Array) -> tuple[Array, Array]:
    """The cost at each point, and the noise there (points, series)."""
    firsts = [part.start for part in loss.observations.parts]
    costs, noises = np.full(len(points), math.inf), np.ones((len(points), len(firsts)))
    for first in range(0, len(points), _POINTS_AT_ONCE):
        for i, mean in enumerate(predict(points[first : first + _POINTS_AT_ONCE]), first):
            if not np.isnan(mean[0]):
                noise = loss.rough_noise(mean)
                costs[i], noises[i] = loss.cost(mean, noise), noise[firsts]
    return costs, noises
