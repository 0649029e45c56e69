"""What `solve` and `solve_many` need of a method."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from .._core.rhs.user import NativeFailure
from .._core.stepper import Status, Stepper
from .._support.arrays import Array
from .._support.progress import Progress
from .._support.resources import check_memory
from ..equations.model import Model, compiled
from ..errors import SolverError, warn_accuracy
from .events import EventSet
from .failures import STATE_JUMP, WROTE_TO_Y, explanation
from .options import Options
from .problem import Problem
from .solution import Solution, Stats

if TYPE_CHECKING:
    from .assembly import Assembly

_FINISHED = Status.FINISHED
_BAR_FORMAT = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}"


class Method(ABC):
    """A method set up for one problem. Making one checks the options that it `uses`."""

    name: ClassVar[str]
    uses: ClassVar[tuple[str, ...]]
    slides: ClassVar[bool] = False  # on thresholds that push back
    events: EventSet | None = None

    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem, self.options = problem, options
        self.check_orders(problem.alpha.tolist())

    @property
    def start_time(self) -> float:
        return self.problem.t0

    @property
    def is_picklable(self) -> bool:
        parts = self.events, self.assembly
        return isinstance(self.problem.rhs, Model) and not any(x and x.has_functions for x in parts)

    @property
    def assembly(self) -> Assembly | None:
        """None if the problem is a plain Caputo equation, D^alpha y = f(t, y)."""
        if "assembly" not in (kept := self.__dict__):  # quicker than cached_property, which locks
            kept["assembly"] = None
            if not self._is_plain():
                from .assembly import Assembly

                kept["assembly"] = Assembly(self.problem, self.options, self.events, self.slides)
        return kept["assembly"]

    def _is_plain(self) -> bool:
        problem, options = self.problem, self.options
        if isinstance(problem.rhs, Model):
            model = compiled(problem.rhs)
            if model.has_delays or model.has_derivatives or (self.slides and model.compares_states):
                return False
        return (
            options.history is options.delays is options.variable_order is None
            and options.derivative == "caputo"
            and not self.events
            and len(problem.dy0) == len(problem.y0)
        )

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "assembly"}

    def rows(self, params: Array, y0: Array, dy0: Array, alpha: Array) -> tuple[Array, ...]:
        """What the stepper's `solve_members` takes, from the problem's own values for each run.

        No order may exceed that of the method's problem. The parameters must follow them already.
        """
        rows = params, y0, dy0, alpha
        return rows if self.assembly is None else self.assembly.rows(*rows)

    def refuse(self, feature: str) -> ValueError:
        return ValueError(f"method {self.name!r} cannot take {feature}; the default method can")

    @abstractmethod
    def check_orders(self, orders: list[float]) -> None:
        """Refuse the states' orders if the method cannot take them."""

    @abstractmethod
    def stepper(self) -> Stepper:
        """A new stepper, which shares nothing with any other."""

    @abstractmethod
    def solution(self, stepper: Any, out: Array | None) -> Solution:
        """What the stepper's run has computed, whether or not it finished."""

    @abstractmethod
    def global_error(self, solution: Solution) -> Array:
        """The largest error of each state of this method's `solution`."""

    def output(self) -> Array | None:
        """The array for the stepper to fill, if its size is known."""
        n, times = len(self.problem.names), self.problem.t_eval
        if times is None:
            return None
        check_memory(n * len(times), "the solution", "Ask for fewer times in t_eval.")
        return np.empty((n, len(times)))

    def run(self, progress: bool | float = False) -> Solution:
        if self.problem.t_end == self.problem.t0:
            return self._initial_state()
        cause = None
        problem, out, stepper = self.problem, self.output(), self.stepper()
        start: Any = problem.y0, problem.dy0, problem.alpha, out
        if (assembly := self.assembly) is not None:
            values = compiled(problem.rhs).values if isinstance(problem.rhs, Model) else np.empty(0)
            params, *rows = self.rows(*(array[None] for array in (values, *start[:3])))
            start = *(row[0] for row in rows), out, params[0]
        try:
            if not progress:
                status = stepper.solve(*start)
            else:
                with Progress(progress, problem.t0, problem.t_end, bar_format=_BAR_FORMAT) as bar:
                    stepper.monitor = bar
                    status = stepper.solve(*start)
                    bar(stepper.reached)
            is_sound = status == _FINISHED and math.isnan(stepper.unstable_at)
            trouble = None if is_sound else self._trouble(status, stepper)
        except NativeFailure as failure:
            status, trouble, cause = Status.ERROR_CODE, str(failure), failure.__cause__
        solution = self.solution(stepper, out)
        solution._method = self
        if assembly is not None:
            assembly.describe(solution)
        if stepper.rhs.wrote_to_y:
            warn_accuracy(WROTE_TO_Y)
        if trouble is not None:
            if status != _FINISHED:
                raise SolverError(trouble, stepper.reached, solution) from cause
            warn_accuracy(trouble)
        return solution

    def _trouble(self, status: int, stepper: Stepper) -> str | None:
        trouble = explanation(self.name, status, stepper.reached, stepper.unstable_at)
        if status == Status.NOT_FINITE and isinstance(self.problem.rhs, Model):
            return self.table_failure(stepper.reached) or trouble
        if status != _FINISHED and self.jumps_on_a_state():
            return f"{trouble} {STATE_JUMP}"
        return trouble

    def jumps_on_a_state(self) -> bool:
        rhs = self.problem.rhs
        is_caputo = self.options.derivative == "caputo"
        return not is_caputo and isinstance(rhs, Model) and compiled(rhs).compares_states

    def table_failure(self, reached: float, params: Array | None = None) -> str | None:
        """Which table was read outside its times, if that is why a run of a `Model` has failed."""
        model, t0, t_end = compiled(self.problem.rhs), self.problem.t0, self.problem.t_end
        model = model if params is None else model.with_values(params.tolist())
        steps = getattr(self, "steps", None)
        ahead = (t_end - t0) / steps if steps else 1e-11 * max(abs(t0), abs(t_end))
        for t in (reached, min(reached + ahead, t_end)):
            if failure := model.table_failure(t):
                return f"at t = {t:.10g}, {failure}"
        return None

    def _initial_state(self) -> Solution:
        problem = self.problem
        t = np.array([problem.t0]) if problem.t_eval is None else problem.t_eval
        y, stats = np.tile(problem.y0[:, None], len(t)), Stats(steps=0, evaluations=0)
        solution = Solution(t, y, problem.names, problem.alpha, self.name, stats)
        solution._method = self
        if self.assembly is not None:
            self.assembly.describe(solution)
        if self.events is not None:
            solution.t_events, solution.y_events = self.events.occurrences(None)
        return solution


def largest_error(values: Array, errors: Array) -> Array:
    """For each state, and at least its rounding. Both arrays are shaped (states, times)."""
    sizes = abs(values).max(axis=1)
    return np.maximum(abs(errors).max(axis=1), np.spacing(sizes) * (sizes > 0))
