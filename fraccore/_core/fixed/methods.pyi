from ..._support.arrays import Array
from ..rhs.base import Rhs
from ..stepper import Stepper
from .grid_delays import GridDelays

class FixedStepper(Stepper):
    h: float
    pieces: Array | None

class Pece(FixedStepper):
    def __init__(
        self,
        rhs: Rhs,
        t0: float,
        t_end: float,
        t_eval: Array | None,
        steps: int,
        corrections: int,
        direct: bool = False,
        delays: GridDelays | None = None,
    ) -> None: ...

class RungeKutta(FixedStepper):
    def __init__(
        self, rhs: Rhs, t0: float, t_end: float, t_eval: Array | None, steps: int
    ) -> None: ...

class MultistepTransform(FixedStepper):
    def __init__(
        self, rhs: Rhs, t0: float, t_end: float, t_eval: Array | None, steps: int, terms: int
    ) -> None: ...
