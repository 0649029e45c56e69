"""Runs of one method, shared among threads. No run depends on the thread that makes it."""

import threading
import time
from collections import deque
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from .._core.stepper import Status, Stepper
from .._support.arrays import Array
from ..solvers.method import Method

_SECONDS_PER_THREAD = 3e-3  # less work does not repay the start of a thread


class _TooManySteps(Exception):
    pass


class Runner:
    """A run that takes more than `most_steps` fails."""

    def __init__(self, method: Method, most_steps: int, workers: int) -> None:
        self._method, self.most_steps = method, most_steps
        # A Python function holds the GIL, and may not be safe to call from two threads.
        self._workers = workers if method.is_picklable else 1
        self._steppers, self._lock = [method.stepper()], threading.Lock()

    def __call__(self, *arrays: Array) -> None:
        """Takes the arguments of a stepper's `solve_members`."""
        with self._lock:  # a sampler may ask for the likelihood from threads of its own
            self._share(arrays)

    def _share(self, arrays: tuple[Array, ...]) -> None:
        count, start = len(arrays[0]), time.thread_time()
        self._solve(self._steppers[0], arrays, [0])
        work = (count - 1) * (time.thread_time() - start)
        threads = min(self._workers, count - 1, int(work / _SECONDS_PER_THREAD))
        waiting = iter(range(1, count))  # each thread takes the next row
        if threads < 2:
            self._solve(self._steppers[0], arrays, waiting)
            return
        self._steppers += [self._method.stepper() for _ in range(len(self._steppers), threads)]
        with ThreadPoolExecutor(threads - 1, "fraccore") as pool:
            try:
                others = self._steppers[1:threads]
                jobs = [pool.submit(self._solve, other, arrays, waiting) for other in others]
                self._solve(self._steppers[0], arrays, waiting)
            finally:
                deque(waiting, 0)  # after Ctrl-C, the others find no more rows
        for job in jobs:
            job.result()

    def _solve(self, stepper: Stepper, arrays: tuple[Array, ...], rows: Iterable[int]) -> None:
        def limit_steps(reached: float) -> None:
            if stepper.steps > self.most_steps:
                raise _TooManySteps

        *_, states, outcomes = arrays
        stepper.monitor = limit_steps
        try:
            for i in rows:
                try:
                    stepper.solve_members(*(array[i : i + 1] for array in arrays))
                    # The monitor runs by the clock, and the outcome must not depend on it.
                    limit_steps(stepper.reached)
                except _TooManySteps:
                    states[i] = np.nan
                    outcomes[i] = Status.TOO_MANY_STEPS, stepper.reached, np.nan
        finally:
            stepper.monitor = None
