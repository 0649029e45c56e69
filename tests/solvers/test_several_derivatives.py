"""D on a right-hand side, orders above 2, and parameters that follow the order."""

from math import ceil

import numpy as np
import pytest
from reference import DECAY, decay, in_tolerances

import fraccore as fc

# y = 1 + t^10 for any orders
TWO_TERMS = fc.Model(
    {"y": "Gamma(11)*(t**(10 - a)/Gamma(11 - a) + t**(10 - b)/Gamma(11 - b)) + (b == 0) - D(y, b)"},
    {"b": 0.5},
    order="a",
)
PAIRS = [
    (0.7, 0.3),
    (1, 0),
    (1.5, 1),
    (1.5, 1.2),
    (2, 0.5),
    (2.005, 1),
    (1, 0.995),
    (0.5, 0.4999),
    (4.3, 2.2),
    (10, 9.5),
]


@pytest.mark.parametrize(("a", "b"), PAIRS)
def test_any_two_orders(a, b):
    sol = fc.solve(
        TWO_TERMS.with_params(b=b),
        (0, 1.5),
        1,
        a,
        initial_derivatives=[0] * 9,
        rtol=1e-9,
        atol=1e-12,
    )
    t = np.linspace(0, 1.5, 20)
    assert in_tolerances(sol(t), 1 + t**10, 1e-9) < 10
    assert sol.names == ("y",) and sol.y.shape[0] == 1


@pytest.mark.parametrize("gap", [1e-2, 1e-3, 1e-6, 1e-12])
def test_close_orders_with_a_layer(gap):
    """D^a y + D^(a - gap) y = 1 has the solution t^a E(-t^gap; gap, a + 1)."""
    import mpmath

    sol = fc.solve(fc.Model({"y": f"1 - D(y, {0.8 - gap!r})"}), (0, 2), 0, 0.8, rtol=1e-8)
    exact = mpmath.invertlaplace(lambda s: 1 / s / (s**0.8 + s ** (0.8 - gap)), 2)
    assert sol(2) == pytest.approx(float(exact), rel=1e-7)


def test_one_sweep_takes_all_pairs():
    a, b = np.array(PAIRS).T
    runs = fc.solve_many(
        TWO_TERMS, (0, 1), 1, a[:, None], {"b": b}, [1], initial_derivatives=[0] * 9, rtol=1e-8
    )
    assert runs.y.ravel() == pytest.approx(2, rel=1e-7)


@pytest.mark.parametrize("alpha", [2.001, 3, 5.5])
@pytest.mark.parametrize("rhs", [fc.Model({"y": "-y", "z": "-z"}), lambda t, y: -y])
def test_high_orders_beside_low_ones(rhs, alpha):
    derivatives = [[k + 1, None] for k in range(ceil(alpha) - 1)]
    sol = fc.solve(rhs, (0, 2), [1, 1], [alpha, 0.5], initial_derivatives=derivatives, rtol=1e-9)
    exact = sum(
        max(k, 1) * 2**k * fc.mittag_leffler(-(2**alpha), alpha, k + 1) for k in range(ceil(alpha))
    )
    assert sol(2) == pytest.approx([exact, decay(2, 0.5)], rel=1e-8)


def test_a_derivative_in_an_event_and_another_equation():
    model = fc.Model({"x": "-x", "y": "D(x, 1)"})
    sol = fc.solve(model, (0, 7), [1, 0], [2, 1], dy0=0, events="D(x, 1)")
    assert sol.t_events[0] == pytest.approx([np.pi, 2 * np.pi])
    assert sol["y"] == pytest.approx(np.cos(sol.t) - 1, abs=1e-6)


def test_parameters_follow_each_states_order():
    model = fc.Model({"x": "-2**a*x", "y": "-2**b*y"}, order={"a": "x", "b": "y"})
    exact = [decay(2, 0.4), decay(2, 0.9)]
    assert fc.solve(model, (0, 1), [1, 1], [0.4, 0.9])(1) == pytest.approx(exact, rel=1e-6)
    stepped = fc.solve(model, (0, 1), [1, 1], [0.4, 0.9], method="pece", h=1e-4)
    assert stepped(1) == pytest.approx(exact, rel=1e-4)
    runs = fc.solve_many(model, (0, 1), 1, [[0.4, 0.9], [0.9, 0.4]], t_eval=[1])
    assert runs.y[:, :, 0] == pytest.approx(np.array([exact, exact[::-1]]), rel=1e-6)


def test_an_exponent_named_alpha_that_does_not_follow_gets_a_warning():
    model = fc.Model({"y": "-2**alpha*y"}, {"alpha": 1})
    fc.solve(model, (0, 1), 1, 1)
    with pytest.warns(fc.AccuracyWarning, match="order='alpha'"):
        fc.solve(model, (0, 1), 1, 0.8)
    with pytest.warns(fc.AccuracyWarning, match="order='alpha'"):
        fc.solve_many(model, (0, 1), 1, [[1], [0.8]])
    tied = fc.Model({"y": "-2**alpha*y"}, {"alpha": 1}, order="alpha")
    assert fc.solve(tied, (0, 1), 1, 0.8)(1) == pytest.approx(decay(2, 0.8), rel=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fc.solve(TWO_TERMS, (0, 1), 1, 0.5), "below 0.5, the order of y"),
        (lambda: fc.solve(TWO_TERMS, (0, 1), 1, 1, method="pece", h=0.1), "cannot take D"),
        (lambda: fc.solve(DECAY, (0, 1), 1, 3, dy0=0), "initial_derivatives"),
        (lambda: fc.solve(DECAY, (0, 1), 1, 3.5, initial_derivatives=[0, 0]), "not only 2"),
        (
            lambda: fc.solve(DECAY, (0, 1), 1, 3, initial_derivatives=[0, 0], method="pece", h=1),
            "order above 2",
        ),
        (lambda: TWO_TERMS.with_params(a=0.5), "follows the order"),
        (lambda: TWO_TERMS(0, [1]), "depends on the past"),
        (lambda: fc.Model({"y": "D(2*y, 0.5)"}), "a state and an order"),
        (lambda: fc.Model({"y": "D(y, t)"}), "made of parameters"),
        (
            lambda: fc.solve(fc.Model({"x": "a", "y": 1}, order="a"), (0, 1), [0, 0], [0.5, 1]),
            "different orders",
        ),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
