"""The classical Runge-Kutta method, for order 1."""

from .._core.stepper import Stepper
from .fixed_step import FixedStepMethod


class ClassicalRungeKutta(FixedStepMethod):
    name = "rk4"
    uses = ("h",)
    piece_width = 4

    def check_orders(self, orders: list[float]) -> None:
        for order in set(orders) - {1}:
            raise ValueError(
                f"method 'rk4' solves order 1 only, but alpha is {order:g}; use the default "
                "method or 'pece'"
            )

    def stepper(self) -> Stepper:
        from .._core.fixed.methods import RungeKutta

        return RungeKutta(self.problem.native_rhs(), *self.grid)
