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
    uses = ("h", "corrections", "history", "delays")
    interpolant = "lines"

    def __init__(self, problem: Problem, options: Options) -> None:
        super().__init__(problem, options)
        self.corrections = whole_number("corrections", options.corrections, 0, MOST_CORRECTIONS)
        if self.assembly and self.assembly.expansion.lags_vary:
            raise self.refuse("a delay that varies with t")

    def check_orders(self, orders: list[float]) -> None:
        if max(orders) > 2:
            raise self.refuse(f"an order above 2, and alpha is {max(orders):g}")

    def stepper(self) -> Stepper:
        from .._core.fixed.methods import Pece

        if self.assembly is None:
            return Pece(self.problem.native_rhs(), *self.grid, self.corrections)
        delays = self.assembly.grid_delays()
        return Pece(self.assembly.rhs(), *self.grid, self.corrections, delays=delays)
