"""What `solve` and `solve_many` need of a method."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from .._core.rhs.user import NativeFailure
from .._core.stepper import Status, Stepper
from .._support.arrays import Array, by_state, is_function
from .._support.progress import Progress
from .._support.resources import check_memory
from ..equations.model import Model, compiled
from ..errors import SolverError, warn_accuracy
from .events import EventSet
from .failures import WROTE_TO_Y, explanation
from .options import Options
from .problem import Problem
from .solution import Solution, Stats

if TYPE_CHECKING:
    from .assembly import Assembly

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
        history = self.options.history
        entries = np.array(by_state("history", history, self.problem.names, 0), object).ravel()
        functions = any(map(is_function, entries)) or (self.events and self.events.has_functions)
        return isinstance(self.problem.rhs, Model) and not functions

    @cached_property
    def assembly(self) -> Assembly | None:
        """None if the problem is a plain D^alpha y = f(t, y)."""
        problem, options = self.problem, self.options
        model = compiled(problem.rhs) if isinstance(problem.rhs, Model) else None
        if not (
            self.events
            or options.history is not None
            or options.delays is not None
            or len(problem.dy0) > len(problem.y0)
            or (model and (model.has_delays or model.has_derivatives))
            or (model and self.slides and model.compares_states)
        ):
            return None
        from .assembly import Assembly

        return Assembly(problem, options, self.events, self.slides)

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
        if self.assembly is not None:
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
            trouble = explanation(self.name, status, stepper.reached, stepper.unstable_at)
            if status == Status.NOT_FINITE and isinstance(problem.rhs, Model):
                trouble = self.table_failure(stepper.reached) or trouble
        except NativeFailure as failure:
            status, trouble, cause = Status.ERROR_CODE, str(failure), failure.__cause__
        solution = self.solution(stepper, out)
        solution._method = self
        if stepper.rhs.wrote_to_y:
            warn_accuracy(WROTE_TO_Y)
        if trouble is not None:
            if status != Status.FINISHED:
                raise SolverError(trouble, stepper.reached, solution) from cause
            warn_accuracy(trouble)
        return solution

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
        if self.events is not None:
            solution.t_events, solution.y_events = self.events.occurrences(None)
        return solution


def largest_error(values: Array, errors: Array) -> Array:
    """For each state, and at least its rounding. Both arrays are shaped (states, times)."""
    sizes = abs(values).max(axis=1)
    return np.maximum(abs(errors).max(axis=1), np.spacing(sizes) * (sizes > 0))
