from collections.abc import Callable

from ..._support.arrays import Array
from ..nonlinear.choice import StageSolver
from ..rhs.base import Rhs
from ..stepper import Stepper
from .controller import Controller
from .delays import Delays
from .events import Events
from .formulation import Formulation
from .schedule import Schedule
from .thresholds import Thresholds
from .trajectory import Trajectory

class Integrator(Stepper):
    solver: StageSolver
    events: Events | None
    trajectory: Trajectory | None
    def __init__(
        self,
        rhs: Rhs,
        t0: float,
        t_end: float,
        t_eval: Array | None,
        rtol: Array,
        atol: Array,
        controller: Controller,
        schedule: Schedule,
        events: Events | None = ...,
        delays: Delays | None = ...,
        thresholds: Thresholds | None = ...,
        formulation: Formulation | None = ...,
        n_visible: int = ...,
        find_sparsity: Callable[[], object] | None = ...,
    ) -> None: ...
