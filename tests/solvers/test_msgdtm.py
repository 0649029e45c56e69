from math import gamma

import numpy as np
import pytest
from reference import CASES, DECAY, solve_case
from scipy.integrate import solve_ivp

import fraccore as fc


def test_order_1_is_exact_to_12_digits():
    case = CASES["leptospirosis-msgdtm-1"]
    sol = solve_case(case["name"], method="msgdtm", h=0.01)
    np.testing.assert_allclose(sol(case["t"]), case["y"], rtol=1e-11)


@pytest.mark.parametrize(
    "equation",
    [
        "1/(1 + y) - y*t",
        "exp(-y) + log(1 + y)",
        "sqrt(y) - y**1.7 + y**-2",
        "sin(y*t) + cos(y)",
        "tan(y/4) - tanh(y) + erf(y - t)",
        "y**(t - y) - 2**y",
        "where(k > 0, -y, y)*max(k, 1) + t**2",
    ],
)
def test_recurrences_of_the_smooth_functions(equation):
    model = fc.Model({"y": equation}, {"k": 2})
    t = np.linspace(0, 1, 8)
    exact = solve_ivp(model, (0, 1), [1], "DOP853", t, rtol=1e-13, atol=1e-14, max_step=0.02).y
    sol = fc.solve(model, (0, 1), 1, 1, method="msgdtm", h=0.05, terms=20)
    np.testing.assert_allclose(sol(t), exact, rtol=1e-11)


def test_below_order_1_it_warns_and_restarts_the_series():
    def series(t):
        return sum((-(t**0.7)) ** k / gamma(0.7 * k + 1) for k in range(7))

    with pytest.warns(fc.AccuracyWarning, match="Caputo"):
        sol = fc.solve(DECAY, (0, 1), 1, 0.7, method="msgdtm", h=0.25, terms=6)
    assert sol(0.6).item() == pytest.approx(series(0.25) ** 2 * series(0.1), rel=1e-13)


@pytest.mark.parametrize(
    ("rhs", "alpha", "words"),
    [
        (fc.Model({"y": "abs(y)"}), 1, "abs in the equation of y"),
        (fc.Model({"y": "where(t > 1, 0, y)"}), 1, "where"),
        (fc.Model({"y": "t"}), 0.7, "contain t"),
        (DECAY, 1.5, "at most 1"),
        (lambda t, y: -y, 1, "must be a Model"),
    ],
)
def test_what_has_no_series_is_refused(rhs, alpha, words):
    with pytest.raises((ValueError, TypeError), match=words):
        fc.solve(rhs, (0, 1), 1, alpha, dy0=0, method="msgdtm", h=0.1)
