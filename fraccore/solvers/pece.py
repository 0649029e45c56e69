"""The Adams-Bashforth-Moulton predictor-corrector.

Diethelm, Ford and Freed (2002), Nonlinear Dynamics 29, 3-22.
"""

from .._core.stepper import Stepper
from .._support.arrays import whole_number
from .fixed_step import FixedStepMethod
from .options import Options
from .problem import Problem

MOST_CORRECTIONS = 100


class PredictorCorrector(FixedStepMethod):
    name = "pece"
    uses = ("h", "corrections")
    interpolant = "lines"

    def __init__(self, problem: Problem, options: Options) -> None:
        super().__init__(problem, options)
        self.corrections = whole_number("corrections", options.corrections, 0, MOST_CORRECTIONS)

    def check_orders(self, orders: list[float]) -> None:
        """Every order in (0, 2] will do."""

    def stepper(self) -> Stepper:
        from .._core.fixed.methods import Pece

        return Pece(self.problem.native_rhs(), *self.grid, self.corrections)
