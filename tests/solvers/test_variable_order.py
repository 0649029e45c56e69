from math import gamma

import numpy as np
import pytest
from reference import DECAY, decay, in_tolerances

import fraccore as fc

# y = 1 + s^0.7 + s^2, with s = t - t0
POWERS = fc.Model(
    {
        "y": "Gamma(1.7)/Gamma(1.7 - a)*s**(0.7 - a) + 2*s**(2 - a)/Gamma(3 - a)"
        " - k*(y - 1 - s**0.7 - s*s)"
    },
    {"k": 1},
    definitions={"s": "t"},
    order="a",
)
T = np.linspace(0.01, 2, 41)


@pytest.mark.parametrize("rtol", [1e-4, 1e-9])
@pytest.mark.parametrize("k", [1, 1e5])
@pytest.mark.parametrize(
    "order",
    [
        "0.05 + 0.4*t",
        "min(1, 0.5 + t/2)",
        "where(t < 1, 0.6, 1)",
        "where(t < 1, 1, 0.2)",
        "0.5 + 0.3*sqrt(t)",
    ],
)
def test_manufactured_solutions(order, k, rtol):
    sol = fc.solve(POWERS.with_params(k=k), (0, 2), 1, order, rtol=rtol, atol=rtol / 1000)
    assert in_tolerances(sol(T), 1 + T**0.7 + T**2, rtol) < 10


@pytest.mark.parametrize("start", [0, 2020])
@pytest.mark.parametrize("alpha", [0.1, 0.6, 1])
def test_a_constant_expression_is_a_constant_order(alpha, start):
    sol = fc.solve(DECAY, (start, start + 2), 1, str(alpha), rtol=1e-10, atol=1e-13)
    assert in_tolerances(sol(start + T), decay(T, alpha), 1e-10) < 10


def after_a_jump(t):
    """Of D^a y = 1 from 0, where a is 1 until t = 1 and then 1/2: y' is 1 on the first part."""
    from scipy.integrate import quad

    past = lambda s: 2 * (s**0.5 - (s - 1) ** 0.5) / gamma(0.5)  # noqa: E731
    return 1 + quad(lambda s: 1 - past(s), 1, t, weight="alg", wvar=(0, -0.5), epsabs=1e-12)[
        0
    ] / gamma(0.5)


@pytest.mark.parametrize("order", ["where(t < 1, 1, 0.5)", lambda t: 1 if t < 1 else 0.5])
@pytest.mark.parametrize("end", [1.01, 3, 47])
def test_an_order_that_jumps(order, end):
    sol = fc.solve(fc.Model({"y": 1}), (0, end), 0, order, rtol=1e-7)
    assert sol(end) == pytest.approx(after_a_jump(end), rel=1e-6)


def test_a_pulse_in_the_order_is_found():
    order, model = "1 - 0.5*exp(-((t - 70)/0.01)**2)", fc.Model({"y": 1})
    forced = fc.solve(model, (0, 100), 0, order, breakpoints=[69.98, 70, 70.02], rtol=1e-10)(100)
    assert abs(forced - 100) > 0.01
    assert fc.solve(model, (0, 100), 0, order)(100) == pytest.approx(forced, rel=1e-6)


@pytest.mark.parametrize(
    "alpha", [["0.4 + 0*t", 0.9, "0.4 + 0*t"], lambda t: [0.4, 0.9, 0.4], [lambda t: 0.4, 0.9, 0.4]]
)
def test_an_order_for_each_state(alpha):
    sol = fc.solve(lambda t, y: -y, (0, 2), [1, 1, 1], alpha)
    assert sol(2) == pytest.approx([decay(2, 0.4), decay(2, 0.9), decay(2, 0.4)], rel=1e-6)
    assert sol.error_estimate().max() < 1e-6


def test_with_a_delay_a_reset_and_a_threshold():
    model = fc.Model({"x": "where(x > 1, -1, 2) - x(t - 0.5)/2", "y": "x"}, {"q": 0.7})
    options = {"events": fc.Event.at(2, {"x": 0}), "rtol": 1e-9, "t_eval": 2 * T}
    expected = fc.solve(model, (0, 4), [0, 0], 0.7, **options).y
    assert in_tolerances(fc.solve(model, (0, 4), [0, 0], "q", **options).y, expected, 1e-9) < 10


def test_it_is_saved_and_shown(tmp_path):
    fc.solve(DECAY, (0, 1), 1, "1 - t/4").save(tmp_path / "run.npz")
    loaded = fc.Solution.load(tmp_path / "run.npz")
    assert loaded.variable_order == ("1 - t/4",) and "alpha 1 - t/4" in repr(loaded)


@pytest.mark.parametrize("order", ["1 - t", "0.5 + t", lambda t: np.nan])
def test_an_order_that_leaves_its_range(order):
    with pytest.raises(fc.SolverError, match=r"order leaves \(0, 1\]"):
        fc.solve(DECAY, (0, 3), 1, order)


@pytest.mark.parametrize(
    ("rhs", "order", "options", "message"),
    [
        (DECAY, "1 - y", {}, "no state"),
        (DECAY, "1 - t/9", {"method": "pece", "h": 0.1}, "cannot take a variable order"),
        (POWERS, lambda t: 0.5, {}, "cannot follow an order that is a function"),
        (POWERS, "a/2", {}, "cannot be made of it"),
        (fc.Model({"y": "D(y, 0.1)"}), "1 - t/9", {}, "with D"),
    ],
)
def test_refusals(rhs, order, options, message):
    with pytest.raises(ValueError, match=message):
        fc.solve(rhs, (0, 1), 1, order, **options)
