from math import gamma

import numpy as np
import pytest
from reference import DECAY, decay, in_tolerances, step_response
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import fraccore as fc

ORDERS = [0.04, 0.5, 1, 1.5]


@pytest.mark.parametrize("rtol", [1e-4, 1e-7, 1e-10])
@pytest.mark.parametrize("alpha", ORDERS)
@pytest.mark.parametrize("start", [0, 2020])
@pytest.mark.parametrize(
    "pulse",
    [
        "where(on < t < on + 0.25, 1, 0)",
        "where(abs(t - on - 0.125) < 0.125, 1, 0)",
        "(t >= on) - (t >= on + 0.25)",
    ],
)
def test_a_quarter_day_pulse_is_never_missed(pulse, start, alpha, rtol):
    model = fc.Model({"y": f"-y + {pulse}"}, {"on": start + 50})
    sol = fc.solve(model, (start, start + 100), 0, alpha, dy0=0, rtol=rtol, atol=rtol / 1000)
    t = np.arange(0.0625, 100, 0.125)
    exact = step_response(t, alpha, 50) - step_response(t, alpha, 50.25)
    assert in_tolerances(sol(start + t), exact, rtol) < 10


@pytest.mark.parametrize(
    ("pulse", "area"),
    [
        ("max(0, 1 - 8*abs(t - 70))", 1 / 8),
        ("1 - min(1, 64*(t - 70)**2)", 1 / 6),
        ("exp(-((t - 70)/0.01)**2)", 0.01 * np.sqrt(np.pi)),
        ("tanh((t - 70)*1e3) - tanh((t - 70.1)*1e3)", 0.2),
        ("where(sin(pi*t/10) > cos(pi/100), 1, 0)", 1),
    ],
)
def test_other_short_pulses(pulse, area):
    assert fc.solve(fc.Model({"y": pulse}), (0, 100), 0, 1)(100) == pytest.approx([area], rel=1e-5)


@pytest.mark.parametrize("alpha", ORDERS)
def test_jumps_in_a_function(alpha):
    t = np.linspace(0.01, 3, 100)
    undeclared = fc.solve(lambda t, y: (t > 1) - y, (0, 3), 0, alpha, dy0=0)
    assert in_tolerances(undeclared(t), step_response(t, alpha, 1), 1e-6) < 10
    declared = fc.solve(
        lambda t, y: (1 < t < 1.001) - y, (0, 3), 0, alpha, dy0=0, breakpoints=[1.001, 1, 7]
    )
    exact = step_response(t, alpha, 1) - step_response(t, alpha, 1.001)
    assert in_tolerances(declared(t), exact, 1e-6) < 10


@pytest.mark.parametrize("alpha", [0.3, 0.8, 1, 1.5])
def test_a_jump_that_depends_on_the_state(alpha):
    sol = fc.solve(fc.Model({"y": "where(y < 1, 1, 2)"}), (0, 3), 0, alpha, dy0=0)
    t, crossing = np.linspace(0, 3, 100), gamma(1 + alpha) ** (1 / alpha)
    exact = (t**alpha + np.maximum(t - crossing, 0) ** alpha) / gamma(1 + alpha)
    assert in_tolerances(sol(t), exact, 1e-6) < 10


@pytest.mark.parametrize("rtol", [1e-4, 1e-8])
@pytest.mark.parametrize("alpha", [0.3, 0.8, 1])
def test_a_function_that_flips_back_and_forth_is_reported(alpha, rtol):
    with pytest.raises(fc.SolverError, match="back and forth") as caught:
        fc.solve(lambda t, y: 1 if y[0] < 1 else -1, (0, 3), 0, alpha, rtol=rtol)
    assert caught.value.t == pytest.approx(gamma(1 + alpha) ** (1 / alpha), abs=0.05)


def test_a_steep_smooth_switch_is_left_on_time():
    """Inside it the Jacobian is huge, which once outside makes Newton's changes look converged."""
    infections = "(0.3 - 0.15*tanh((I - 100)/1e-3))*S*I/1000"
    model = fc.Model({"S": f"-{infections}", "I": f"{infections} - 0.1*I"})
    t = np.linspace(0, 200, 101)
    exact = solve_ivp(model, (0, 200), [999, 1], "LSODA", t, rtol=1e-11, atol=1e-11).y
    assert in_tolerances(fc.solve(model, (0, 200), [999, 1], 1, rtol=1e-4)(t), exact, 1e-4) < 10


def halved(t, y):
    return y[0] - 0.5


halved.terminal, halved.direction = True, -1


@pytest.mark.parametrize(
    "event", [halved, fc.Event("y - 0.5", True, -1), fc.Event("y < 0.5", True)]
)
def test_a_terminal_event(event):
    sol = fc.solve(DECAY, (0, 10), 1, 0.6, events=event, rtol=1e-10)
    half_life = brentq(lambda t: decay(t, 0.6) - 0.5, 0, 10, xtol=1e-14)
    assert sol.t_events[0] == pytest.approx([half_life], rel=1e-9)
    assert sol.t[-1] == sol.t_events[0][0] and sol.y[0, -1] == pytest.approx(0.5)
    assert sol.y_events[0] == pytest.approx(np.array([[0.5]]))


def test_directions_counts_and_mixed_kinds():
    events = ["y", fc.Event("y", direction=1), lambda t, y: y[0] - 2, fc.Event("y", 3, -1)]
    sol = fc.solve(DECAY, (0, 30), 0, 2, dy0=1, events=events, t_eval=np.arange(31))
    for times, multiples in zip(
        sol.t_events, [[1, 2, 3, 4, 5], [2, 4], [], [1, 3, 5]], strict=True
    ):
        np.testing.assert_allclose(times, np.pi * np.array(multiples), rtol=1e-6)
    assert sol.t[-1] == 15


@pytest.mark.parametrize(
    ("text", "area"),
    [
        ("floor(t/7)", 7 * 91 + 2 * 14),
        ("ceil(t/10 + 1000) - 1000", 550),
        ("t % 7 < 0.001", 0.015),
        ("mod(t - 0.5, -10)", -500),
        ("heaviside(t - 70) - heaviside(t - 70.001)", 0.001),
        ("sign(t - 70)", -40),
        ("not (t < 70 or t > 70.001) and t > 3", 0.001),
    ],
)
def test_jumps_of_functions_are_break_points(text, area):
    sol = fc.solve(fc.Model({"y": text}), (0, 100), 0, 1, rtol=1e-10)
    assert sol(100) == pytest.approx(area, rel=1e-9)
    assert sol.stats.rejected == 0
