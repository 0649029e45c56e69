"""All branches that some equilibria lead to, with their stability and their special points."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._support.arrays import Array
from .._support.groups import rows_of
from ..analysis import nonsingular
from ..analysis.matignon import modes_of
from ..solvers.derivatives import Nonsingular
from .continuation import Equations, Path, distance

_MOST_BRANCHES = 50
_ON_BRANCH = 2e-3  # in scaled coordinates; a branch's chords lie nearer to it than this
_SAME_POINT = 1e-6
_ZERO = 1e-11
_NULL = 1e-3  # a singular value of rows of size 1
_ASIDE = 1e-4  # from a special point, to look at what lies on each side


@dataclass(frozen=True, eq=False)
class Branch:
    """Equilibria in the order in which they are joined. ``branch["I"]`` is one row of `y`.

    Attributes
    ----------
    values : (points,) array, of the parameter
    y : (states, points) array
    stable : (points,) booleans. It changes only at a special point.
    """

    names: tuple[str, ...]
    values: Array
    y: Array
    stable: Array

    def __getitem__(self, state: str | int) -> Array:
        return self.y[rows_of(state, self.names)]


@dataclass(frozen=True, eq=False)
class SpecialPoint:
    """`kind` is "transcritical", "fold" or "hopf", at the parameter's `value` and the state `y`.

    `direction` is "forward" if the branch that arises at a transcritical point lies where the old
    one has become unstable, "backward" if it lies on the other side, and None at other points.
    """

    kind: str
    value: float
    y: Array
    direction: str | None = None


class Seed(NamedTuple):
    x: Array
    free: Array  # the states that are not 0, and the parameter
    dimension: int  # of its continuum: so many eigenvalues are always 0


class Tracer:
    def __init__(self, equations: Equations, alpha: Array, derivative: Nonsingular | None) -> None:
        self.equations, self.alpha, self.derivative = equations, alpha, derivative
        self.branches: list[Branch] = []
        self.points: list[SpecialPoint] = []
        self.doubts: list[str] = []
        self._traced: list[tuple[Array, list[Array]]] = []
        self._located: list[Array] = []

    def trace(self, seeds: list[Seed]) -> None:
        pending = seeds[::-1]
        while pending:
            seed = pending.pop()
            if any(
                (free == seed.free).all()
                and distance(seed.x, points) < _ON_BRANCH * max(1, seed.x.max())
                for free, points in self._traced
            ):
                continue
            if len(self._traced) == _MOST_BRANCHES:
                self.doubts.append(f"there are more than {_MOST_BRANCHES} branches")
                return
            pending += self._trace_one(seed)

    def _trace_one(self, seed: Seed) -> list[Seed]:
        """Return the seeds of the branches that meet it."""
        path, along = Path(self.equations, seed.free), np.eye(len(seed.x))[-1]
        points = path.follow(seed.x, along)
        if len(points) == 1 or points[-1] is not seed.x:
            points = path.follow(seed.x, -along)[:0:-1] + points
        points = [points[0], *(b for a, b in pairwise(points) if (a != b).any())]
        if path.is_stuck:
            self.doubts.append(f"a branch through {self.equations.value(seed.x):g} ends early")
        if len(points) < 2:
            return []
        self._traced.append((seed.free, points))
        seeds, line, length = [], [points[0]], self.equations.axis.length
        for end in (points[0], points[-1]):  # where a state reaches 0, a simpler branch may go on
            free = seed.free & np.append(end[:-1] > _SAME_POINT, True)
            if (free != seed.free).any() and _SAME_POINT < end[-1] < length - _SAME_POINT:
                x = Path(self.equations, free).correct(end * free, along)
                seeds += [] if x is None else [Seed(x, free, seed.dimension)]
        signatures = [self._signature(x, seed.dimension) for x in points]
        for (a, b), (at_a, at_b) in zip(pairwise(points), pairwise(signatures), strict=True):
            # Where a branch ends on a simpler one, that one has the special point.
            is_end = any(x is points[0] or x is points[-1] for x in (a, b))
            if at_a != at_b and not (is_end and np.linalg.norm(b - a) < _ASIDE):
                for x in path.changes(a, b, lambda x: self._signature(x, seed.dimension)):
                    seeds += self._classify(path, x, b - a, seed.dimension)
                    line.append(x)
            line.append(b)
        # Each point has the verdict of the piece that follows it, and the last that of its own.
        known = {id(x): at_x for x, at_x in zip(points[1:], signatures[1:], strict=True)}
        stable = []
        for a, b in pairwise(line):
            if (signature := known.get(id(a))) is None:
                middle = path.correct((a + b) / 2, b - a)
                signature = self._signature(a if middle is None else middle, seed.dimension)
            stable.append(not signature[1])
        values = np.array([self.equations.value(x) for x in line])
        y = np.array([self.equations.state(x) for x in line]).T
        self.branches.append(
            Branch(self.equations.model.states, values, y, np.array([*stable, stable[-1]]))
        )
        return seeds

    def _eigenvalues(self, matrix: Array, dimension: int) -> Array:
        values = np.linalg.eigvals(np.nan_to_num(matrix))
        return values[np.argsort(abs(values))[dimension:]]

    def _signature(self, x: Array, dimension: int) -> tuple[int, int]:
        """The parity of the positive real eigenvalues, and a count of the growing modes."""
        matrix, alpha = np.nan_to_num(self.equations.jacobian(x)), self.alpha
        values = self._eigenvalues(matrix, dimension)
        parity = int(((values.imag == 0) & (values.real > 0)).sum() % 2)
        if self.derivative:
            if reason := nonsingular.fold(matrix, alpha, self.derivative):
                raise ValueError(f"at {self.equations.value(x):g} stability is undecided: {reason}")
            matrix, alpha = nonsingular.as_caputo(matrix, alpha, self.derivative)
            values = self._eigenvalues(matrix, dimension)
        if alpha.min() < alpha.max():
            return parity, int(parity or modes_of(matrix, alpha).growing)
        return parity, int(((abs(np.angle(values)) < alpha[0] * np.pi / 2) & (values != 0)).sum())

    def _classify(self, path: Path, x: Array, chord: Array, dimension: int) -> list[Seed]:
        """Note the special point at x. Return the seed of a branch that arises there."""
        if any(abs(x - other).max() < _SAME_POINT for other in self._located):
            return []
        self._located.append(x)
        step = _ASIDE * chord / np.linalg.norm(chord)
        before, after = (
            x + shift if (near := path.correct(x + shift, chord)) is None else near
            for shift in (-step, step)
        )
        smallest = [
            abs(self._eigenvalues(self.equations.jacobian(z), dimension)).min() for z in (x, after)
        ]
        direction, seeds = None, []
        parities = {self._signature(z, dimension)[0] for z in (before, after)}
        if len(parities) == 1 and smallest[0] > 0.01 * smallest[1]:
            kind = "hopf"
        elif (before[-1] - x[-1]) * (after[-1] - x[-1]) > 0:
            kind = "fold"
        else:
            kind, seeds = "transcritical", self._arising(path, x, after, dimension)
            if seeds and (seeds[0].free != path.free).any():
                growing = [self._signature(z, dimension)[::-1] for z in (before, after)]
                unstable = after if growing[1] > growing[0] else before
                is_forward = (seeds[0].x[-1] - x[-1]) * (unstable[-1] - x[-1]) > 0
                direction = "forward" if is_forward else "backward"
        self.points.append(
            SpecialPoint(kind, self.equations.value(x), self.equations.state(x), direction)
        )
        return seeds

    def _null_vectors(self, x: Array, excluded: list[Array], bound: float) -> list[Array]:
        """The directions in which the state is free to move, at right angles to `excluded`."""
        equations = self.equations
        matrix = np.vstack([equations.jacobian(x), equations.weights]) * equations.scales
        sizes = abs(matrix).max(axis=1, keepdims=True)
        matrix /= np.maximum(sizes, _SAME_POINT * sizes.max() + 1e-300)
        _, values, vectors = np.linalg.svd(np.vstack([matrix, *excluded]))
        return list(vectors[values < bound])

    def _arising(self, path: Path, x: Array, aside: Array, dimension: int) -> list[Seed]:
        """Along the null vector, on the side where the states are not negative."""
        equations, chord = self.equations, aside - x
        # The directions of a continuum are null vectors all along the branch, and start no other.
        if not (nulls := self._null_vectors(x, self._null_vectors(aside, [], _ZERO), _NULL)):
            return []
        null = np.append(nulls[-1], 0)
        normal = null * ~path.free
        if abs(normal).max() < _SAME_POINT:  # it arises among the same states, across this branch
            null = normal = null - chord * (chord @ null) / (chord @ chord)
        else:
            null, normal = (np.sign(normal.sum()) * vector for vector in (null, normal))
        whole, shift = (
            Path(equations, np.ones(len(x), bool)),
            2 * _ON_BRANCH if (null is normal) else _ASIDE,
        )
        for sign in (1, -1):
            new = whole.correct(x + sign * shift * null / np.linalg.norm(null), normal)
            if new is not None and new[:-1].min() > -_ZERO and 0 < new[-1] < equations.axis.length:
                free = np.append(new[:-1] > _ZERO * shift, True)
                return [Seed(new * free, free, dimension)]
        return []
