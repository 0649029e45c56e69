"""What the methods on a uniform grid share. Each loads its compiled part when it first runs."""

import math
from contextlib import suppress
from typing import Any, ClassVar

import numpy as np

from .._support.arrays import Array, real_number
from .._support.resources import check_memory
from ..equations.model import Model, compiled
from ..errors import SolverError
from .method import Method, largest_error
from .options import Options
from .problem import Problem
from .radau import SMALLEST_ORDER, Radau
from .solution import Solution, Stats

MOST_STEPS = 10**12
_REFERENCE = Options(rtol=1e-12, atol=1e-12)


class FixedStepMethod(Method):
    """A method on a uniform grid of `steps` steps."""

    interpolant: ClassVar[str] = "powers"
    piece_width = 0  # numbers of dense output per state and step

    def __init__(self, problem: Problem, options: Options) -> None:
        super().__init__(problem, options)
        self.steps = _step_count(self.name, options.h, problem.t0, problem.t_end)
        if isinstance(problem.rhs, Model):
            if compiled(problem.rhs).has_derivatives:
                raise self.refuse("D, a further derivative in an equation")
            if compiled(problem.rhs).has_delays and "delays" not in self.uses:
                raise self.refuse("delays")
        self.grid = (problem.t0, problem.t_end, problem.t_eval, self.steps)

    def output(self) -> Array | None:
        if self.problem.t_eval is not None:
            return super().output()
        n = len(self.problem.names)
        check_memory(
            (1 + n + n * self.piece_width) * self.steps,
            f"keeping all {self.steps:,} steps",
            "Give t_eval to keep only the times that you need, or a larger h.",
        )
        return np.empty((n, self.steps + 1))

    def solution(self, stepper: Any, out: Any) -> Solution:
        problem, kept = self.problem, stepper.recorded
        stats = Stats(steps=stepper.steps, evaluations=stepper.rhs.evaluations, h=stepper.h)
        if problem.t_eval is not None:
            times, dense = problem.t_eval[:kept], None
        else:
            times = np.arange(float(kept))
            times *= stepper.h
            times += problem.t0
            times[-1] = stepper.reached
            pieces = np.empty(0) if stepper.pieces is None else stepper.pieces[: kept - 1]
            dense = (self.interpolant, pieces)
        return Solution(times, out[:, :kept], problem.names, problem.alpha, self.name, stats, dense)

    def global_error(self, solution: Solution) -> Array:
        problem = self.problem._replace(t_eval=solution.t)
        if problem.alpha.min() >= SMALLEST_ORDER:
            with suppress(SolverError):
                adaptive = Radau(
                    problem,
                    _REFERENCE._replace(history=self.options.history, delays=self.options.delays),
                )
                reference = adaptive.reference(solution.t, abs(solution.y).max(axis=1), 1).y
                return largest_error(solution.y, solution.y - reference)
        # Halving the step at least halves the error, so twice the change bounds it.
        halved = self.options._replace(h=(problem.t_end - problem.t0) / (2 * self.steps))
        return largest_error(solution.y, 2 * (solution.y - type(self)(problem, halved).run().y))


def _step_count(method: str, h: Any, t0: float, t_end: float) -> int:
    """The fewest steps of at most `h` that end on `t_end`, rounding errors aside."""
    if t_end == math.inf:
        raise ValueError(f"t_span must have finite times for method {method!r}")
    if h is None:
        raise ValueError(
            f"method {method!r} needs a step, such as h={(t_end - t0) / 1000:g}. The default "
            "method chooses its own steps."
        )
    step = real_number("h", h)
    if not 0 < step < math.inf:
        raise ValueError(f"h must be positive and finite, not {step:g}")
    rounding = 4e-16 * max(abs(t0), abs(t_end))
    count = (t_end - t0 - rounding) / step
    if count > MOST_STEPS or step < rounding:
        raise ValueError(
            f"h = {step:g} is too small: it gives {count:.3g} steps. The limit is "
            f"{MOST_STEPS:.0e}, and neighbouring times must differ in floating point."
        )
    return max(1, math.ceil(count * (1 - 1e-15)))
