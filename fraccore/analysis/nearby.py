"""R0 for many nearby parameter values, without a search for equilibria each time."""

import numpy as np

from .._support.arrays import Array
from ..equations.model import Model, at_order
from .delays import at_rest
from .disease_free import before_the_outbreak
from .flows import Flows
from .reproduction import reproduction_number


class NearbyNumbers:
    """Takes the state where y0 settles as disease-free, if the full search agrees at first."""

    def __init__(self, model: Model, y0: Array, alpha: Array) -> None:
        first = reproduction_number(model, y0, alpha=alpha)
        self._infected, self._mask = first.infected, np.isin(model.states, first.infected)
        self.note = first.note
        rest = self._rest(model, y0, alpha)
        self._settles = rest is not None and np.allclose(rest, first.disease_free, 1e-9, 0)

    def __call__(self, model: Model, y0: Array, alpha: Array) -> float:
        rest = self._rest(model, y0, alpha) if self._settles else None
        start = y0 if rest is None else rest
        return reproduction_number(model, start, infected=self._infected, alpha=alpha).value

    def _rest(self, model: Model, y0: Array, alpha: Array) -> Array | None:
        return before_the_outbreak(Flows(at_rest(at_order(model, alpha))), self._mask, y0)
