"""Atangana and Bildik (2013): tuberculosis by the homotopy decomposition method."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, Any

from .._support.names import orders_text
from ..models.scenario import Scenario, scenario
from ..plotting.captions import captioned
from ..plotting.partial_sums import plot_partial_sums
from ..solvers.series import series
from .figures import orders_compared
from .results import Check, Reproduction

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_P_OF_THE_TERMS = 0.00196
_ORDERS = (1, (0.45, 0.7, 0.85), (0.045, 0.5, 0.085))
_FIRST_TERMS = {"S": "-11.2162", "I_L": "36.8527", "I_A": "-0.706394"}
_SECOND_TERMS = {"S": "62.1069", "I_L": "-62.9161", "I_A": "0.252053"}
_PARTS_OF_S_2 = {"S": "4.59822", "I_L": "29.4822", "I_A": "27.2809"}  # by the state they come from


def reproduce() -> Reproduction:
    case = scenario("tuberculosis")
    used = case.model.with_params(P=_P_OF_THE_TERMS)
    stated, integer = series(case.model, case.y0, 1), series(used, case.y0, 1)
    fractional = series(used, case.y0, case.alpha)
    second = fractional.coefficients("S", term=2)
    orders = fractional.alpha.tolist()
    exponents = {name: orders[0] + order for name, order in zip(used.states, orders, strict=True)}
    other_p = f"The paper states P = {case.model.params['P']:g}, but uses {_P_OF_THE_TERMS}."
    wrong = (
        "Equation (18) is wrong from t^2 on. The paper's own (25) at order 1 gives these values."
    )
    label = f"P = {_P_OF_THE_TERMS}"
    checks = [
        *(
            Check(
                f"(18) {name}, t^1, P as stated",
                _FIRST_TERMS[name],
                stated.coefficients(name)[1],
                other_p,
            )
            for name in ("I_L", "I_A")
        ),
        *(
            Check(f"(18) {name}, t^1, {label}", text, integer.coefficients(name)[1])
            for name, text in _FIRST_TERMS.items()
        ),
        *(
            Check(f"(18) {name}, t^2, {label}", text, integer.coefficients(name)[2], wrong)
            for name, text in _SECOND_TERMS.items()
        ),
        *(
            Check(
                f"(25) S_2, t^{p:g}/Gamma({1 + p:g}), {label}",
                _PARTS_OF_S_2[name],
                second[p] * math.gamma(1 + p),
            )
            for name, p in exponents.items()
        ),
    ]
    figures = {
        "orders": partial(orders_compared, case, _ORDERS),
        "series-order-1": partial(_beside_solution, case, _ORDERS[0], 7),
        "series-orders-0.45-0.7-0.85": partial(_beside_solution, case, _ORDERS[1], 3),
        "series-orders-0.045-0.5-0.085": partial(_beside_solution, case, _ORDERS[2], 3),
    }
    return Reproduction(checks, figures)


def _beside_solution(case: Scenario, alpha: Any, terms: int) -> Figure:
    """With as many terms as the paper prints."""
    partial_sum = series(case.model, case.y0, alpha, terms)
    text = (
        f"{case.title}. Orders {orders_text(partial_sum.alpha)}; the sum is within 1% up to "
        f"t = {partial_sum.valid_until(0.01):.2g}. P is as stated. {case.notes}"
    )
    return captioned(plot_partial_sums(case.solve(alpha=alpha), [partial_sum]), text)
