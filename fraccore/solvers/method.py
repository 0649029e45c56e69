"""What `solve` and `solve_many` need of a method."""

import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .._arrays import Array, real_number
from .._resources import check_memory
from .._stepper import Stepper
from .problem import Problem
from .solution import Solution, Stats

MOST_STEPS = 10**12


class Options(NamedTuple):
    """The arguments of `solve` that only some methods use, with their defaults."""

    rtol: Any = 1e-6
    atol: Any = 1e-9
    jac: Any = None
    breakpoints: Any = ()
    events: Any = None
    vectorized: Any = False
    h: Any = None
    corrections: Any = 1
    terms: Any = 10


class Method(ABC):
    """A method set up for one problem. Making one checks the options that it `uses`."""

    name: ClassVar[str]
    uses: ClassVar[tuple[str, ...]]

    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem, self.options = problem, options
        self.check_orders(problem.alpha.tolist())

    @abstractmethod
    def check_orders(self, orders: list[float]) -> None:
        """Refuse the states' orders if the method cannot take them."""

    @abstractmethod
    def stepper(self) -> Stepper:
        """A new stepper, which shares nothing with any other."""

    @abstractmethod
    def solution(self, stepper: Any, out: Array | None) -> Solution:
        """What the stepper's run has computed, whether or not it finished."""

    def output(self) -> Array | None:
        """The array for the stepper to fill, if its size is known."""
        n, times = len(self.problem.names), self.problem.t_eval
        if times is None:
            return None
        check_memory(n * len(times), "the solution", "Ask for fewer times in t_eval.")
        return np.empty((n, len(times)))


class FixedStepMethod(Method):
    """A method on a uniform grid of `steps` steps."""

    interpolant: ClassVar[str] = "powers"
    piece_width = 0  # numbers of dense output per state and step

    def __init__(self, problem: Problem, options: Options) -> None:
        super().__init__(problem, options)
        self.steps = _step_count(self.name, options.h, problem.t0, problem.t_end)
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


def _step_count(method: str, h: Any, t0: float, t_end: float) -> int:
    """The fewest steps of at most `h` that end on `t_end`, rounding errors aside."""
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
