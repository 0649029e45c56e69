from ._arrays import Array
from ._events import Events
from ._rhs import Rhs
from ._stages import Stages
from ._stepper import Stepper
from ._switches import Switches

class Collocation(Stepper):
    stages: Stages
    events: Events | None
    def __init__(
        self,
        rhs: Rhs,
        t0: float,
        t_end: float,
        t_eval: Array | None,
        rtol: Array,
        atol: Array,
        breakpoints: Array,
        switches: Switches | None,
        events: Events | None,
    ) -> None: ...
    def trajectory(self, y0: Array) -> tuple[Array, Array, Array]: ...
