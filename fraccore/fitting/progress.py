"""One progress bar for the searches and profiles of a fit."""

from collections.abc import Callable
from typing import Self

from .._support.progress import Progress

_BAR_FORMAT = "fitting {percentage:3.0f}%|{bar}| {elapsed}"


class Stages:
    """Each of `count` stages fills an equal part of the bar."""

    def __init__(self, show: bool | float, count: int) -> None:
        self._bar = Progress(show, 0, count, bar_format=_BAR_FORMAT, leave=False) if show else None
        self._begun, self._done = 0, 0.0

    def next(self) -> Callable[[float], None]:
        """Begin a stage, and return what to call with the share of it that is done."""
        self._begun += 1
        return self._report

    def _report(self, share: float) -> None:
        self._done = max(self._done, self._begun - 1 + share)  # a stage may start over
        if self._bar is not None:
            self._bar(self._done)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.__exit__()
