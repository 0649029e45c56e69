"""Error distributions. Each turns its likelihood into residuals for a least-squares solver."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import betaln, gammaln, xlogy

from .._support.arrays import Array
from .._support.names import suggestion
from .observations import Observations
from .predictor import RTOL

SMALLEST_MEAN = 1e-7
_LARGEST_RATE = 1e18  # for which NumPy draws Poisson numbers
_DISPERSIONS = (1e-3, 1e8)  # at the upper end, the negative binomial is Poisson's distribution
_LOG_DISPERSIONS = np.log(np.geomspace(*_DISPERSIONS, 40))


class Loss(ABC):
    """`noise` holds, for each value, its series' standard deviation or dispersion."""

    title: ClassVar[str]
    noise_name: ClassVar[str] = ""
    weights: Array | None = None  # they divide the variance of squares, and multiply a count's cost

    def __init__(self, observations: Observations, free: int, weights: Array | None) -> None:
        self.weights = weights
        self.observations, self.y = observations, observations.values
        self.groups = observations.parts  # each has a noise parameter of its own
        self.noise_moves_optimum = True

    @cached_property
    def _w(self) -> Array:
        return np.ones(len(self.y)) if self.weights is None else self.weights

    def rough_noise(self, mean: Array) -> Array:
        """Close to `best_noise`, and perhaps quicker."""
        return self.best_noise(mean)

    @abstractmethod
    def simulate(self, mean: Array, noise: Array, rng: np.random.Generator) -> Array:
        """Random data of weight 1 about the model's values."""

    @abstractmethod
    def best_noise(self, mean: Array) -> Array:
        """The noise that makes the data most likely, given the model's values."""

    @abstractmethod
    def cost(self, mean: Array, noise: Array) -> float:
        """The negative log-likelihood."""

    @abstractmethod
    def residuals(self, mean: Array, noise: Array) -> tuple[Array, Array]:
        """r, and dr/dmean, such that sum(r**2)/2 is the cost up to a constant."""

    @abstractmethod
    def deviations(self, mean: Array, noise: Array) -> Array:
        """The standard deviation of each value."""


class Squares(Loss):
    title, noise_name = "least squares", "standard deviation"

    def __init__(self, observations: Observations, free: int, weights: Array | None) -> None:
        super().__init__(observations, free, weights)
        # A series so short that it can be matched exactly would get the variance 0.
        if any(len(series.values) <= free + 1 for series in observations.series):
            self.groups = [slice(0, len(self.y))]
        self.noise_moves_optimum = len(self.groups) > 1
        # Differences within the solver's error are no evidence for anything.
        self._least_noise = 100 * RTOL * observations.sizes(self.y)

    def best_noise(self, mean: Array) -> Array:
        noise = np.empty_like(mean)
        for group in self.groups:
            spread = np.sqrt(np.mean(self._w[group] * (self.y[group] - mean[group]) ** 2))
            least = self._least_noise[group].max() * np.sqrt(self._w[group].min())
            noise[group] = max(spread, least)
        return noise

    def cost(self, mean: Array, noise: Array) -> float:
        noise = self.deviations(mean, noise)
        return float(np.sum(np.log(2 * np.pi * noise**2) + ((self.y - mean) / noise) ** 2) / 2)

    def residuals(self, mean: Array, noise: Array) -> tuple[Array, Array]:
        noise = self.deviations(mean, noise)
        return (self.y - mean) / noise, -1 / noise

    def deviations(self, mean: Array, noise: Array) -> Array:
        return noise / np.sqrt(self._w)

    def simulate(self, mean: Array, noise: Array, rng: np.random.Generator) -> Array:
        return rng.normal(mean, noise)


class Counts(Loss):
    """Deviance residuals for the variance mean + mean**2/k. The noise is the dispersion k."""

    def __init__(self, observations: Observations, free: int, weights: Array | None) -> None:
        super().__init__(observations, free, weights)
        for series in observations.series:
            if series.values.min() < 0:
                at = series.values.argmin()
                raise ValueError(
                    f"a {self.title} loss needs counts, but {series.name!r} is "
                    f"{series.values[at]:g} at t = {series.times[at]:g}. Mark it as missing, or "
                    "use the loss 'squares'."
                )

    @abstractmethod
    def _half_deviance(self, mean: Array, noise: Array) -> Array: ...

    def residuals(self, mean: Array, noise: Array) -> tuple[Array, Array]:
        mu = _positive(mean)
        gap, variance = self.y - mu, mu + mu**2 / noise
        # Where the gap is tiny the deviance cancels, and equals Pearson's gap**2/variance.
        close = abs(gap) < 1e-5 * mu
        size = np.sqrt(2 * abs(self._half_deviance(mu, noise)))
        residuals = np.where(close, gap / np.sqrt(variance), np.sign(gap) * size)
        slopes = np.where(close, -1 / np.sqrt(variance), -gap / variance / residuals)
        root = np.sqrt(self._w)
        return root * residuals, root * slopes * mu / np.hypot(mean, 2 * SMALLEST_MEAN)

    def deviations(self, mean: Array, noise: Array) -> Array:
        mu = _positive(mean)
        # A mean held above 0 does not respond to the model, and carries no information.
        return np.sqrt((mu + mu**2 / noise) / self._w) * np.hypot(mean, 2 * SMALLEST_MEAN) / mu

    def simulate(self, mean: Array, noise: Array, rng: np.random.Generator) -> Array:
        rates = _positive(mean)
        if self.groups:
            rates = rng.gamma(noise, rates / noise)
        counts = rng.poisson(np.minimum(rates, _LARGEST_RATE))
        return np.where(rates < _LARGEST_RATE, counts, rates)


class Poisson(Counts):
    title = "Poisson"

    def __init__(self, observations: Observations, free: int, weights: Array | None) -> None:
        super().__init__(observations, free, weights)
        self.groups, self.noise_moves_optimum = [], False

    def best_noise(self, mean: Array) -> Array:
        return np.full_like(mean, np.inf)

    def cost(self, mean: Array, noise: Array) -> float:
        mu = _positive(mean)
        return float(self._w @ (mu - self.y * np.log(mu) + gammaln(self.y + 1)))

    def _half_deviance(self, mean: Array, noise: Array) -> Array:
        return xlogy(self.y, self.y / mean) - (self.y - mean)


class NegativeBinomial(Counts):
    title, noise_name = "negative binomial", "dispersion"

    def best_noise(self, mean: Array) -> Array:
        noise, mu = np.empty_like(mean), _positive(mean)
        for group in self.groups:
            best = minimize_scalar(
                lambda log_k, y, mu, w: w @ _negative_binomial_costs(y, mu, np.exp(log_k)),
                bounds=np.log(_DISPERSIONS),
                args=(self.y[group], mu[group], self._w[group]),
            )
            noise[group] = np.exp(best.x)
        return noise

    def rough_noise(self, mean: Array) -> Array:
        """The vertex of a parabola through the best points of a grid."""
        noise, grid = np.empty_like(mean), _LOG_DISPERSIONS
        terms = self._grid_choices + _odds(self.y, _positive(mean), np.exp(grid)[:, None])
        for group in self.groups:
            costs = terms[:, group] @ self._w[group]
            best, shift = int(costs.argmin()), 0
            if 0 < best < len(grid) - 1:
                before, here, after = costs[best - 1 : best + 2]
                shift = (before - after) / (2 * ((before - here) + (after - here)))
            noise[group] = np.exp(grid[best] + shift * (grid[1] - grid[0]))
        return noise

    @cached_property
    def _grid_choices(self) -> Array:
        return _choices(self.y, np.exp(_LOG_DISPERSIONS)[:, None])

    def cost(self, mean: Array, noise: Array) -> float:
        return float(self._w @ _negative_binomial_costs(self.y, _positive(mean), noise))

    def _half_deviance(self, mean: Array, noise: Array) -> Array:
        y = self.y
        return xlogy(y, y / mean) - (y + noise) * _log_ratio(y + noise, mean + noise, y - mean)


LOSSES: dict[str, type[Loss]] = {
    "squares": Squares,
    "poisson": Poisson,
    "negative_binomial": NegativeBinomial,
}


def loss_named(name: Any) -> type[Loss]:
    key = str(name).lower().replace("-", "_").replace(" ", "_")
    key = "negative_binomial" if key in ("negbin", "nbinom") else key
    if key not in LOSSES:
        hint = suggestion(name, LOSSES)
        raise ValueError(f"loss must be one of {', '.join(LOSSES)}, not {name!r}. {hint}")
    return LOSSES[key]


def _positive(mean: Array) -> Array:
    """The mean, bent smoothly to stay above 0 so that the search can find its way back."""
    larger = (abs(mean) + np.hypot(mean, 2 * SMALLEST_MEAN)) / 2
    return np.where(mean > 0, larger, SMALLEST_MEAN**2 / larger)


def _log_ratio(a: Array, b: Array, difference: Array) -> Array:
    """log(a/b), accurate also where a is close to b."""
    return np.sign(difference) * np.log1p(abs(difference) / np.minimum(a, b))


def _negative_binomial_costs(y: Array, mu: Array, k: Array) -> Array:
    return _choices(y, k) + _odds(y, mu, k)


def _choices(y: Array, k: Array) -> Array:
    # Gamma(y + k) / (Gamma(k) y!) = 1 / ((y + k) B(k, y + 1)), which does not cancel for large k
    return np.log(y + k) + betaln(k, y + 1)


def _odds(y: Array, mu: Array, k: Array) -> Array:
    return k * np.log1p(mu / k) + y * np.log1p(k / mu)
