"""The three leptospirosis papers: on stability, by MSGDTM (2014) and by HPM (2013)."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..analysis import equilibria, reproduction_number
from ..errors import AccuracyWarning
from ..models.scenario import Scenario, scenario
from ..plotting.captions import captioned
from ..plotting.partial_sums import plot_partial_sums
from ..solvers.series import series
from ..solvers.solution import Solution
from .figures import orders_compared
from .results import Check, Reproduction

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STABILITY_ORDERS = (1, 0.99, 0.9, 0.8)
_STEPS = 3000  # the paper's M. Its K = 10 is the default of solve.
_FORGETS = (
    "Below order 1, MSGDTM does not solve the Caputo equation: every step starts afresh and "
    "forgets the past, so more steps take it further away."
)


def endemic() -> Reproduction:
    case = scenario("leptospirosis-endemic")
    rest = equilibria(case)[-1]
    state = ("25.073", "18.2924", "3.69331", "3.83778", "3.05227")
    spiral = rest.eigenvalues[rest.eigenvalues.imag.argmax()]
    real = rest.eigenvalues[rest.eigenvalues.imag == 0].real.tolist()
    swapped = (
        "The paper prints the arguments of its third and fifth eigenvalues in each other's place."
    )
    checks = [
        Check("R0, host to host", "3.45213", reproduction_number(case).type_number("I_h")),
        *(Check(f"E1, {n}", text, rest[n]) for n, text in zip(rest.names, state, strict=True)),
        *_eigenvalues(("-0.341382", "-0.176247", "-0.034"), real),
        Check("eigenvalues 4 and 5, real part", "-0.0400173", spiral.real),
        Check("eigenvalues 4 and 5, imaginary part", "0.0128619", spiral.imag),
        Check("|arg| of eigenvalue 3", "2.83061", abs(float(np.angle(real[2]))), swapped),
        Check("|arg| of eigenvalue 4", "2.83061", float(np.angle(spiral))),
    ]
    return Reproduction(checks, {"orders": partial(orders_compared, case, _STABILITY_ORDERS)})


def disease_free() -> Reproduction:
    case = scenario("leptospirosis-disease-free")
    rest = equilibria(case)[0]
    order = "The paper prints the number of susceptible vectors third, in the place of R_h."
    checks = [
        Check("R0, host to host", "", reproduction_number(case).type_number("I_h")),
        Check("E0, S_h", "47.0588", rest["S_h"]),
        Check("E0, R_h", "2.8777", rest["R_h"], order),
        Check("E0, S_v", "0", rest["S_v"], order),
        *_eigenvalues(
            ("-0.45161", "-0.417", "-0.03467", "-0.034", "-0.0157898"),
            rest.eigenvalues.real.tolist(),
        ),
    ]
    return Reproduction(checks, {"orders": partial(orders_compared, case, _STABILITY_ORDERS)})


def transform() -> Reproduction:
    case = scenario("leptospirosis-msgdtm")
    end = case.t_span[1]
    by_order = [_transformed(case, alpha, _STEPS) for alpha in (1, 0.95, 0.9)]
    by_steps = {steps: _transformed(case, 0.9, steps) for steps in (300, _STEPS, 30_000)}
    classical = case.solve(alpha=1, method="rk4", h=end / _STEPS)
    caputo = case.solve(alpha=0.9, rtol=1e-11, atol=1e-11)
    taylor = "At order 1, MSGDTM is a Taylor method, and agrees with RK4 as the paper says."
    checks = [
        Check("I_h(30), order 1, RK4", "", classical["I_h"][-1], taylor),
        Check("I_h(30), order 1, MSGDTM", "", by_order[0]["I_h"][-1], taylor),
        Check("I_h(30), order 0.9, Caputo solution", "", caputo["I_h"][-1], _FORGETS),
        *(
            Check(f"I_h(30), order 0.9, MSGDTM, {steps} steps", "", run["I_h"][-1], _FORGETS)
            for steps, run in by_steps.items()
        ),
    ]

    def figure(runs: Sequence[Solution], labels: Sequence[str] | None, text: str) -> Figure:
        return captioned(
            runs[0].plot(*runs[1:], labels=labels), f"{case.title}. {text} {case.notes}"
        )

    drift = ["Caputo solution", *(f"MSGDTM, {steps} steps" for steps in by_steps)]
    figures = {
        "beside-rk4": partial(figure, [by_order[0], classical], ["MSGDTM", "RK4"], taylor),
        "orders": partial(figure, by_order, None, f"By MSGDTM, as in the paper. {_FORGETS}"),
        "orders-caputo": partial(orders_compared, case, (1, 0.95, 0.9)),
        "drift": partial(figure, [caputo, *by_steps.values()], drift, f"Order 0.9. {_FORGETS}"),
    }
    return Reproduction(checks, figures)


def homotopy() -> Reproduction:
    case = scenario("leptospirosis-hpm")
    second, solution = series(case.model, case.y0, 1, terms=2), case.solve(rtol=1e-10)
    formulas = "The paper gives its terms as formulas; these are the terms at its parameters."
    short = "The sum holds for a short time only, and later gives negative populations."
    vector = second.names.index("S_v")
    checks = [
        *(
            Check(f"{state}, coefficient of t^{k}", "", second.coefficients(state)[k], formulas)
            for state in ("S_h", "I_h")
            for k in (1, 2)
        ),
        Check("S_v(1), second-order sum", "", second(1, rtol=None)[vector], short),
        Check("S_v(1), solution", "", solution(1)[vector], short),
        Check("end of 1% accuracy", "", second.valid_until(0.01), short),
    ]

    def early() -> Figure:
        sums = [second, series(case.model, case.y0, 1, terms=20)]
        figure = plot_partial_sums(case.solve(t_span=(0, 2)), sums)
        return captioned(
            figure, f"{case.title}. The start of the span, which is fraccore's choice."
        )

    def whole() -> Figure:
        return captioned(plot_partial_sums(solution, [second]), f"{case.title}. {case.notes}")

    return Reproduction(checks, {"series": whole, "series-early": early})


def _eigenvalues(printed: Sequence[str], computed: Sequence[float]) -> list[Check]:
    pairs = enumerate(zip(printed, computed, strict=True), 1)
    return [Check(f"eigenvalue {i}", text, value) for i, (text, value) in pairs]


def _transformed(case: Scenario, alpha: float, steps: int) -> Solution:
    with warnings.catch_warnings():  # the table and the captions say what the warning would
        warnings.filterwarnings("ignore", ".*does not give the Caputo solution", AccuracyWarning)
        return case.solve(alpha=alpha, method="msgdtm", h=case.t_span[1] / steps)
