"""The arguments `history` and `delays`, checked."""

import reprlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._core.rhs.initial import InitialFunction, Source
from .._core.rhs.tape import TapeRhs
from .._core.rhs.user import PythonRhs
from .._support.arrays import by_state, expression, is_function, labels_of
from .._support.names import listing

_DEFAULT = object()


class History:
    """For each state its initial value, an expression or a function of t."""

    def __init__(self, history: Any, names: Sequence[str]) -> None:
        self._whole = history if is_function(history) else None
        self._entries = [history] * len(names) if self._whole else history_entries(history, names)

    @property
    def written(self) -> tuple[Any, ...]:
        """An expression for each state, or none at all."""
        if Source.WRITTEN not in (sources := self._sources()):
            return ()
        pairs = zip(self._entries, sources, strict=True)
        return tuple(entry if source == Source.WRITTEN else 0 for entry, source in pairs)

    @property
    def has_functions(self) -> bool:
        return Source.SAMPLED in self._sources()

    def native(self, written: TapeRhs | None) -> InitialFunction:
        sources, sampled = self._sources(), None
        if Source.SAMPLED in sources:
            sampled = PythonRhs(self._evaluate, (), 0, len(sources), label="history")
        return InitialFunction(np.array(sources, np.intp), written, sampled)

    def _sources(self) -> list[Source]:
        return [
            Source.INITIAL_VALUE
            if entry is None
            else Source.SAMPLED
            if is_function(entry)
            else Source.WRITTEN
            for entry in self._entries
        ]

    def _evaluate(self, t: float, y: object) -> Any:
        if self._whole:
            return self._whole(t)
        return [entry(t) if is_function(entry) else 0.0 for entry in self._entries]


def history_entries(history: Any, names: Sequence[str]) -> list[Any]:
    if labels_of(history) is not None:
        given = [
            None if x is _DEFAULT else x for x in by_state("history", history, names, _DEFAULT)
        ]
    elif isinstance(history, list | tuple | np.ndarray):
        given = np.array(history, object).ravel().tolist()
    else:
        given = [history] * len(names)
    if len(given) != len(names):
        raise ValueError(
            f"history must hold one entry for each of the {len(names)} states ({listing(names)}), "
            f"not {len(given)}"
        )
    return [x if x is None or is_function(x) else expression("history", x) for x in given]


def lags_of(delays: Any) -> tuple[Any, ...]:
    if delays is None:
        return ()
    lags = tuple(expression("delays", lag) for lag in np.array(delays, object).ravel())
    if not lags or any(isinstance(lag, float) and lag < 0 for lag in lags):
        raise ValueError(f"delays must list lags that are not negative, not {reprlib.repr(delays)}")
    return lags
