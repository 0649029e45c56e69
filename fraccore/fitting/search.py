"""Maximum likelihood: screening of starting points, then SciPy's trust-region descent."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from .._support.arrays import Array
from .gradients import sensitivities
from .losses import Loss
from .predictor import Predictor


class Effort(NamedTuple):
    tolerance: float  # on the relative decrease of the squared residuals
    evaluations: int
    rounds: int  # of refitting the noise


ROUGH, FINE = Effort(1e-4, 40, 3), Effort(1e-11, 400, 30)
_NEGLIGIBLE = 1e-6  # as a difference of log-likelihoods
_SCREENED_PER_START = 8
_NEAR_BOUND = 1e-3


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
        self.box = predict.unknowns.box
        self.found: list[Candidate] = []
        self.best = self.evaluate(self.box.start)

    def evaluate(self, point: Array) -> Candidate:
        return self._candidate(point, self.predict(point[None])[0])

    def explore(self, starts: int, rng: np.random.Generator) -> None:
        """Descend from the user's start and from `starts` - 1 of many random points."""
        first = self.best
        chosen = [first] if first.cost < math.inf else []
        if len(chosen) < starts and len(first.point):
            count = _SCREENED_PER_START * max(starts, 4) // 2
            screened = [self.evaluate(point) for point in self.box.sample(count, rng)]
            usable = sorted((c for c in screened if c.cost < math.inf), key=lambda c: c.cost)
            # The best points often share a valley, so every third start comes from anywhere.
            while usable and len(chosen) < starts:
                chosen.append(usable.pop(rng.integers(len(usable)) if len(chosen) % 3 == 2 else 0))
        if chosen:
            self.found += [self.descend(candidate, ROUGH) for candidate in chosen]
            self.refine(min(self.found, key=lambda c: c.cost).point)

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
        rough = self.descend(self.evaluate(point), ROUGH)
        if rough.cost < self.best.cost + 0.1:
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
