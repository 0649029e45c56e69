from collections.abc import Callable
from enum import IntEnum

from .._support.arrays import Array
from .rhs.base import Rhs

class Status(IntEnum):
    FINISHED = 0
    NOT_FINITE = 1
    BLOW_UP = 2
    STALLED = 3
    TOO_STIFF = 4
    TOO_MANY_STEPS = 5
    ERROR_CODE = 6
    NEGATIVE_LAG = 7
    PILE_UP = 8
    NO_SOLUTION = 9
    BAD_ORDER = 10

class Stepper:
    rhs: Rhs
    monitor: Callable[[float], object] | None
    recorded: int
    steps: int
    rejected: int
    reached: float
    unstable_at: float
    def solve(
        self, y0: Array, dy0: Array, alpha: Array, out: Array | None, params: Array | None = None
    ) -> int: ...
    def solve_members(
        self, params: Array, y0: Array, dy0: Array, alpha: Array, out: Array, outcomes: Array
    ) -> None: ...
