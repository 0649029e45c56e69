from ..._support.arrays import Array
from ..arena import Log
from ..rhs.base import Rhs
from .resets import Resets

class Events:
    found: Log
    def __init__(
        self,
        n_visible: int,
        written: tuple[Rhs, Array] | None,
        sampled: tuple[Rhs, Array] | None,
        timed: Array,
        directions: Array,
        limits: Array,
        resets: Resets | None,
    ) -> None: ...
