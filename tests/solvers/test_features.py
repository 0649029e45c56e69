"""Pulses in time and windows in a state, which a long step could pass over."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import fraccore as fc

SIR, START = fc.models.SIR(), [999, 1, 0]
ROOT_PI = math.sqrt(math.pi)
# In u = (t - centre)/width: the spelling, and its area over u
PULSES = {
    "exp(-u**2)": ROOT_PI,
    "1/exp(u*u)": ROOT_PI,
    "exp(log(3) - u**2)/3": ROOT_PI,
    "2**(-u**2)": ROOT_PI / math.sqrt(math.log(2)),
    "1/(1 + u**8)": math.pi / 4 / math.sin(math.pi / 8),
    "(1 + u*u)**-6": 63 * math.pi / 256,
    "1 - tanh(u)**2": 2,
    "erf(u + 1) - erf(u - 1)": 4,
    "exp(-abs(u))": 2,
    "max(0, 1 - u*u)": 4 / 3,
    "where(-1 < u < 1, 1, 0)": 2,
    "cos(u)*exp(-u*u)": ROOT_PI * math.exp(-0.25),
}


def pulse_model(equations, centre, width):
    return fc.Model(equations, {"c": centre, "w": width}, definitions={"u": "(t - c)/w"})


@pytest.mark.parametrize("spelling", PULSES)
def test_random_pulses_have_their_exact_area(spelling):
    random = np.random.default_rng(len(spelling))
    for _ in range(12):
        centre, width = random.uniform(20, 80), 10 ** random.uniform(-5, -0.5)
        model = pulse_model({"y": f"({spelling})/w"}, centre, width)
        sol = fc.solve(model, (0, 100), 0, 1, rtol=1e-7)
        assert sol.y[0, -1] == pytest.approx(PULSES[spelling], rel=1e-6), (centre, width)


@pytest.mark.parametrize("alpha", [0.4, 0.8, 1.5])
def test_a_pulse_on_a_moving_background_is_remembered(alpha):
    model = pulse_model({"y": "2 + 2**(-u**2)/w"}, 70, 1e-3)
    area = quad(lambda u: 2 ** (-u * u) * (30 - 1e-3 * u) ** (alpha - 1), -10, 10)[0]
    exact = area / math.gamma(alpha) + 2 * 100**alpha / math.gamma(alpha + 1)
    sol = fc.solve(model, (0, 100), 0, alpha, dy0=0, rtol=1e-9)
    assert sol.y[0, -1] == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize("spelling", ["exp(-u**2)", "1/(1 + u**8)", "where(-1 < u < 1, 1, 0)"])
def test_random_windows_in_a_state_are_found(spelling):
    random = np.random.default_rng(1)
    for _ in range(12):
        params = {"c": random.uniform(20, 80), "w": 10 ** random.uniform(-4, -1)}
        equations = {"x": "2", "y": f"2*({spelling})/w"}
        model = fc.Model(equations, params, definitions={"u": "(x - c)/w"})
        sol = fc.solve(model, (0, 50), [0, 0], 1, rtol=1e-7)
        assert sol["y"][-1] == pytest.approx(PULSES[spelling], rel=1e-5), params


def doses(t, y):
    return 5 * (int(t) in (20, 55, 80)) - 0.1 * y


def test_max_step_shows_a_function_its_pulses():
    sol = fc.solve(doses, (0, 100), 0, 0.8, max_step=0.5)
    assert sol.y[0, -1] == pytest.approx(0.9145535, abs=2e-6)
    assert np.diff(sol.t).max() <= 0.5


def test_the_estimate_sees_pulses_that_the_run_stepped_over():
    sol = fc.solve(doses, (0, 100), 0, 0.8)
    assert sol.error_estimate()[0] >= 0.9 * abs(sol.y[0, -1] - 0.9145535)


def test_a_window_in_time_is_an_event():
    sol = fc.solve(SIR, (0, 365), START, 0.9, events=fc.Event("200 < t < 201", terminal=True))
    assert sol.t[-1] == pytest.approx(200, abs=1e-12)


@pytest.mark.parametrize("event", ["sin(2*pi*t/7)", lambda t, y: math.sin(2 * math.pi * t / 7)])
def test_every_zero_of_a_weekly_event_is_found(event):
    sol = fc.solve(SIR, (0, 365), START, 0.9, events=event)
    assert sol.t_events[0] == pytest.approx(3.5 * np.arange(1, 105))


@pytest.mark.parametrize("height", ["y0", lambda t, y: y[0]])
def test_an_event_that_starts_at_zero_fires_on_its_return(height):
    ground = fc.Event(height, terminal=True, direction=-1)
    sol = fc.solve(lambda t, y: [y[1], -9.8], (0, 1e4), [0, 10], 1, events=ground)
    assert sol.t[-1] == pytest.approx(20 / 9.8, rel=1e-6)


def test_random_thresholds_are_crossed_at_their_exact_times():
    random = np.random.default_rng(2)
    model = fc.Model({"x": "1", "y": "1 - x"})  # y = t - t^2/2, whose top is 1/2
    for _ in range(40):
        gap = 10 ** random.uniform(-3, -0.1)
        level = (1 - gap**2) / 2
        events = [f"y - {level!r}", lambda t, y, level=level: y[1] - level]
        sol = fc.solve(model, (0, 10 ** random.uniform(0.5, 3)), [0, 0], 1, events=events)
        for times in sol.t_events:
            assert times == pytest.approx([1 - gap, 1 + gap], abs=1e-6)


@pytest.mark.parametrize("n", [100, 101, 500])
def test_growth_from_below_atol_in_many_states(n):
    sol = fc.solve(lambda t, y: y * (1 - y), (0, 300), np.full(n, 1e-15), 1)
    assert sol(40) == pytest.approx(1 / (1 + 1e15 * math.exp(-40)), rel=1e-5)


def test_stats_count_all_runs_alike():
    stats = fc.solve(fc.Model({"y": "y*(1 - y)"}), (0, 300), 1e-15, 1).stats
    direct = fc.solve(fc.Model({"y": "y*(1 - y)"}), (0, 300), 1e-15, 1, atol=0).stats
    assert stats.steps > direct.steps
    assert stats.evaluations > direct.evaluations


@pytest.mark.parametrize(
    ("width", "rtol"), [(1e-5, 1e-6), (1e-7, 1e-6), (1e-7, 1e-10), (1e-10, 1e-10)]
)
def test_a_very_steep_switch(width, rtol):
    model = fc.Model(
        {"S": "-beta*S*I/1000", "I": "beta*S*I/1000 - 0.1*I"},
        definitions={"beta": f"0.275 - 0.125*tanh((I - 100)/{width})"},
    )
    assert fc.solve(model, (0, 160), [999, 1], 0.9, rtol=rtol)["S"][-1] == pytest.approx(
        148.74876, abs=1e-3
    )
