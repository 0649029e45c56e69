"""What a `Fit` keeps in order to solve its model again."""

from functools import cached_property
from typing import Any

import numpy as np

from .._support.arrays import Array, real_array
from .._support.names import suggestion
from .predictor import Predictor
from .search import Search


class Likelihood:
    """The compiled parts are left out of a pickle, and made on first use."""

    def __init__(self, search: Search) -> None:
        predict = search.predict
        self._arguments = predict.model, search.unknowns, predict.observations, predict.options
        self._loss, self._best, self._workers = search.loss, search.best, predict.workers

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "search"}

    @cached_property
    def search(self) -> Search:
        """At its optimum."""
        search = Search(Predictor(*self._arguments, self._workers), self._loss)
        search.best = self._best
        return search

    def __call__(self, values: Any) -> float | Array:
        """See `Fit.log_likelihood`."""
        search, loss, box = self.search, self._loss, self.search.box
        given = self._table(values)
        rows = np.atleast_2d(given)
        result = np.full(len(rows), -np.inf)
        inside = np.flatnonzero(((rows >= box.low) & (rows <= box.high)).all(axis=1))
        with np.errstate(all="ignore"):
            for i, mean in zip(inside, search.predict.at(rows[inside]), strict=True):
                if not np.isnan(mean[0]):
                    result[i] = -loss.cost(mean, loss.best_noise(mean))
        return result if given.ndim == 2 else float(result[0])

    def _table(self, values: Any) -> Array:
        unknowns = self.search.unknowns
        if hasattr(values, "items"):
            named = unknowns.values(self._best.point)
            for name, value in values.items():
                if str(name) not in named:
                    raise ValueError(f"{name!r} is not a free value. {suggestion(name, named)}")
                named[str(name)] = value
            columns = np.broadcast_arrays(*(real_array(*pair) for pair in named.items()))
            values = np.transpose(columns)
        table = real_array("values", values)
        if table.ndim not in (1, 2) or table.shape[-1] != len(unknowns.names):
            raise ValueError(
                f"values must be a mapping by name, or rows of the free values {unknowns.names}, "
                f"not shape {table.shape}"
            )
        if np.isnan(table).any():
            raise ValueError("values must be numbers, but one is NaN")
        return table
