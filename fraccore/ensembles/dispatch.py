"""Runs chunks in this thread, on threads, or on an executor, and hands back each as it ends."""

import os
import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from itertools import islice
from queue import SimpleQueue
from typing import Any

from .._support.arrays import Array
from .job import Job
from .members import Members

Finished = Generator[tuple[slice, Array, Array], None, None]

_MOST_SUBMITTED = 10_000  # chunks that wait at an executor


def on_threads(job: Job, members: Members, spans: list[slice], y: Array, workers: int) -> Finished:
    """The pool lasts for one call, so a forked process finds no stale threads."""
    if workers == 1:
        for span in spans:
            yield span, *job.solve(members.rows(span), y[span])
        return
    stop = threading.Event()

    def check(_: float) -> None:
        if stop.is_set():
            raise CancelledError

    def work(span: slice) -> tuple[Array, Array]:
        return job.solve(members.rows(span), y[span], check)

    with ThreadPoolExecutor(workers, "fraccore") as pool:
        try:
            yield from _as_finished(lambda span: pool.submit(work, span), spans, 3 * workers)
        finally:
            stop.set()


def on_executor(job: Job, members: Members, spans: list[slice], executor: Any) -> Finished:
    def submit(span: slice) -> Future[Any]:
        # Bound into one object, so that no scheduler looks for tasks inside the tuples.
        return executor.submit(_Task(job, members.rows(span)))

    return _as_finished(submit, spans, _MOST_SUBMITTED)


class _Task:
    def __init__(self, job: Job, rows: tuple[Array, ...]) -> None:
        self.job, self.rows = job, rows
        # Dask runs tasks that pickle alike only once, but a right-hand side may be random.
        self.identity = os.urandom(16)

    def __call__(self) -> tuple[Array, Array]:
        return self.job.solve(self.rows)


def _as_finished(
    submit: Callable[[slice], Future[Any]], spans: Iterable[slice], window: int
) -> Finished:
    """A result is dropped once it is handed back, so that memory does not grow."""
    waiting = iter(spans)
    running: dict[Future[Any], slice] = {}
    finished: SimpleQueue[Future[Any]] = SimpleQueue()
    try:
        while True:
            for span in islice(waiting, window - len(running)):
                future = submit(span)
                running[future] = span
                future.add_done_callback(finished.put)
            if not running:
                return
            future = finished.get()
            y, outcomes = future.result()
            yield running.pop(future), y, outcomes
    finally:
        for future in running:
            future.cancel()
