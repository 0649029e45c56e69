"""The multistep generalized differential transform.

Odibat, Bertelle, Aziz-Alaoui and Duchamp (2010), Computers and Mathematics with Applications 59,
1462-1472. At order 1 it is a Taylor method. Below, each restart forgets the past.
"""

from .._core.stepper import Stepper
from .._support.arrays import whole_number
from ..equations.model import Model, compiled
from ..equations.smoothness import check_smooth
from ..errors import warn_accuracy
from .fixed_step import FixedStepMethod
from .options import Options
from .problem import Problem

MOST_TERMS = 200


class DifferentialTransform(FixedStepMethod):
    name = "msgdtm"
    uses = ("h", "terms")

    def __init__(self, problem: Problem, options: Options) -> None:
        if not isinstance(problem.rhs, Model):
            raise TypeError(
                "method 'msgdtm' expands the equations in series, so rhs must be a Model, not a "
                "function"
            )
        check_smooth(compiled(problem.rhs), "method 'msgdtm'")
        super().__init__(problem, options)
        self.terms = whole_number("terms", options.terms, 1, MOST_TERMS)
        self.piece_width = self.terms + 1
        if problem.alpha[0] < 1:
            warn_accuracy(
                f"method 'msgdtm' at order {problem.alpha[0]:g} does not give the Caputo solution: "
                "each step forgets the past, and a smaller h makes it worse. Use the default "
                "method, unless you are reproducing a paper."
            )

    def check_orders(self, orders: list[float]) -> None:
        order = orders[0]
        if min(orders) != max(orders) or order > 1:
            shown = ", ".join(f"{value:g}" for value in sorted(set(orders))[:6])
            raise ValueError(
                f"method 'msgdtm' takes one order of at most 1 for all states, but alpha has "
                f"{shown}; use the default method, or fraccore.series"
            )
        if compiled(self.problem.rhs).uses_time and abs(round(1 / order) * order - 1) > 1e-14:
            raise ValueError(
                f"method 'msgdtm' cannot take equations that contain t at order {order:g}: t is "
                "a power of t^alpha only if 1/alpha is whole. Use the default method."
            )

    def stepper(self) -> Stepper:
        from .._core.fixed.methods import MultistepTransform

        return MultistepTransform(self.problem.native_rhs(), *self.grid, self.terms)
