"""Al-Sulami, El-Shahed, Nieto and Shammakh (2014): On fractional order dengue epidemic model."""

from functools import partial

import numpy as np

from ..analysis import equilibria, reproduction_number, routh_hurwitz
from ..models.scenario import scenario
from .figures import orders_compared
from .results import Check, Reproduction

_ORDERS = (1, 0.9, 0.8)


def reproduce() -> Reproduction:
    case = scenario("dengue")
    number, (free, endemic) = reproduction_number(case), equilibria(case)
    hosts, vectors = free["S_h"], free["S_v"]
    recruitment = (
        "The paper gives no A. fraccore takes mu_h N_h, which keeps the population at N_h."
    )
    squared = "The paper's formula for R0 is the host-to-host number, the spectral radius squared."
    cubic = routh_hurwitz(np.asarray(endemic.cubic_factor), float(np.max(case.alpha)))
    proposition = (
        f"Proposition 3 has {f'case ({cubic.case})' if cubic.case else 'no case'} for the cubic "
        "factor at these parameters. Matignon's test gives stability below the critical order."
    )
    checks = [
        Check("recruitment A", "", case.model.params["A"], recruitment),
        Check("R0, host to host", "", number.type_number("I_h"), squared),
        Check("R0, spectral radius", "", number.value, squared),
        Check("endemic S_h / N_h", "0.09529", endemic["S_h"] / hosts),
        Check("endemic I_h / N_h", "0.00029", endemic["I_h"] / hosts),
        Check("endemic I_v / N_v", "0.00058", endemic["I_v"] / vectors),
        Check("discriminant of the cubic factor", "", cubic.discriminant, proposition),
        Check("critical order of the endemic state", "", endemic.critical_order, proposition),
    ]
    figures = {
        f"order-{alpha:g}": partial(orders_compared, case, [alpha], ["S_h", "I_h", "I_v"])
        for alpha in _ORDERS
    }
    return Reproduction(checks, figures | {"orders": partial(orders_compared, case, _ORDERS)})
