from ..._support.arrays import Array
from ..rhs.tape import TapeRhs

class Schedule:
    def __init__(
        self, t0: float, t_end: float, breakpoints: Array, switches: TapeRhs | None
    ) -> None: ...
