from collections.abc import Mapping, Sequence

from ..._support.arrays import Array
from .base import Rhs

OPCODES: dict[str, int]

class Tape:
    n_states: int
    n_outputs: int
    n_params: int
    n_registers: int
    def __init__(
        self,
        n_states: int,
        n_outputs: int,
        n_params: int,
        n_registers: int,
        constants: Mapping[int, float],
        setup: Sequence[Sequence[int]],
        body: Sequence[Sequence[int]],
        n_lagged: int = ...,
        tables: Sequence[tuple[Array, Array, int, float, float, float]] = ...,
    ) -> None: ...
    def evaluate(self, params: Array, times: Array, states: Array) -> Array: ...
    def jacobian(self, params: Array, t: float, states: Array) -> Array: ...

class TapeRhs(Rhs):
    def __init__(self, tape: Tape, params: Array) -> None: ...
