"""How each package is called.

An adapter does the set-up that is not timed and returns its variants by name. A variant takes a
number of steps or a tolerance and returns its times, and the states there or as a function. Peers
are imported inside their adapters, so that a missing one stops nothing else.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import fraccore as fc

from ..baseline import numpy_pece
from .callables import array_jacobian, array_rhs, list_rhs
from .problems import Problem
from .pure_python import python_pece

Output = tuple[Any, Any]
Variant = Callable[[Any], Output]
Variants = dict[str, Variant]

# Steps that crowd towards t = 0, where solutions are not smooth: t_n = T (n/N)^grading.
GRADINGS = (1, 1.5, 2)


class UnsupportedError(Exception):
    """The solver cannot be given this problem."""


def fraccore_radau(problem: Problem, *, as_model: bool) -> Variants:
    solve = _fraccore_solve(problem, as_model)
    jac = None if as_model else array_jacobian(problem)
    # The ratio of the two tolerances is that of their defaults.
    return {"radau": lambda rtol: solve(rtol=rtol, atol=rtol / 1000, jac=jac)}


def fraccore_pece(problem: Problem, *, as_model: bool) -> Variants:
    solve = _fraccore_solve(problem, as_model)
    return {"PECE": lambda steps: solve(method="pece", h=problem.t_end / steps)}


def pure_python(problem: Problem) -> Variants:
    f, y0, orders = list_rhs(problem), problem.y0.tolist(), problem.orders.tolist()
    dy0 = [0.0] * len(y0) if problem.dy0 is None else problem.dy0.tolist()

    def run(steps: int) -> Output:
        return _grid(problem, steps), python_pece(f, problem.t_end, y0, dy0, orders, steps)

    return {"PECE": run}


def numpy_baseline(problem: Problem) -> Variants:
    f, order = array_rhs(problem), _single_order(problem)

    def run(steps: int) -> Output:
        return _grid(problem, steps), numpy_pece(f, problem.t_end, problem.y0, order, steps).T

    return {"PECE": run}


def pycaputo_best(problem: Problem) -> Variants:
    from pycaputo.fode import caputo

    methods = {
        "PECE with 2 corrections": partial(caputo.PECE, corrector_iterations=2),
        "ModifiedPECE": partial(caputo.ModifiedPECE, corrector_iterations=1),
        "ExplicitTrapezoidal": caputo.ExplicitTrapezoidal,
        "Trapezoidal": partial(caputo.Trapezoidal, source_jac=array_jacobian(problem)),
    }
    return {
        f"{name}, grading {grading}": _pycaputo_variant(problem, method, grading)
        for name, method in methods.items()
        for grading in GRADINGS
    }


def pycaputo_pece(problem: Problem) -> Variants:
    from pycaputo.fode.caputo import PECE

    return {"PECE": _pycaputo_variant(problem, partial(PECE, corrector_iterations=1), grading=1)}


def fodeint_euler(problem: Problem) -> Variants:
    from fodeint import caputoEuler

    f, order = array_rhs(problem), _single_order(problem)

    def run(steps: int) -> Output:
        t = _grid(problem, steps)
        return t, caputoEuler(order, lambda y, t: f(t, y), problem.y0, t)

    return {"Euler": run}


def fdeint_pece(problem: Problem) -> Variants:
    import torch
    from FDEint import FDEint

    torch.set_num_threads(1)
    f, order, y0 = array_rhs(problem), _single_order(problem), torch.tensor(problem.y0)

    # Through NumPy: on so few states that is faster than the same arithmetic on tensors.
    def on_tensors(t: Any, y: Any) -> Any:
        return torch.from_numpy(f(t.item(), y.numpy()[0])[None])

    # With gradients on, FDEint copies its history at every step.
    @torch.inference_mode()
    def run(steps: int) -> Output:
        ends = torch.tensor([0, problem.t_end], dtype=torch.float64)
        h = problem.t_end / steps
        _, t, y = FDEint(on_tensors, ends, y0, order, h, torch.float64, return_internals=True)
        return t[0].numpy().ravel(), y[0].numpy()

    return {"PECE": run}


def _fraccore_solve(problem: Problem, as_model: bool) -> Callable[..., Output]:
    rhs = fc.Model(problem.equations, problem.params) if as_model else array_rhs(problem)
    span = (0, problem.t_end)

    def solve(**options: Any) -> Output:
        solution = fc.solve(rhs, span, problem.y0, problem.orders, dy0=problem.dy0, **options)
        return solution.t, solution if solution.method == "radau" else solution.y.T

    return solve


def _pycaputo_variant(problem: Problem, method: Callable[..., Any], grading: float) -> Variant:
    from pycaputo.controller import make_graded_controller
    from pycaputo.derivatives import CaputoDerivative
    from pycaputo.stepping import evolve

    f = array_rhs(problem)
    derivatives = tuple(CaputoDerivative(order) for order in problem.orders.tolist())
    y0 = (problem.y0,) if problem.dy0 is None else (problem.y0, problem.dy0)

    def run(steps: int) -> Output:
        control = make_graded_controller(0.0, problem.t_end, steps, r=grading)
        stepper = method(ds=derivatives, control=control, source=f, y0=y0)
        # Without dtinit it picks a first step of its own, and stops short of the final time.
        events = list(evolve(stepper, dtinit=control.dtinit))
        return [event.t for event in events], [event.y for event in events]

    return run


def _grid(problem: Problem, steps: int) -> np.ndarray:
    return np.linspace(0, problem.t_end, steps + 1)


def _single_order(problem: Problem) -> float:
    if problem.single_order is None:
        raise UnsupportedError("takes one order only")
    return problem.single_order
