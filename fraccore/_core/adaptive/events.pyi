from ..._support.arrays import Array
from ..arena import Log
from ..rhs.base import Rhs

class Events:
    found: Log
    def __init__(
        self,
        n_states: int,
        written: tuple[Rhs, Array] | None,
        sampled: tuple[Rhs, Array] | None,
        directions: Array,
        limits: Array,
    ) -> None: ...
