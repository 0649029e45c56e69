from math import exp, gamma

import mpmath
import numpy as np
import pytest
from reference import in_tolerances

import fraccore as fc

LINEAR = fc.Model({"y": "-k*y(t - tau)"}, {"k": 1, "tau": 1})


def delayed_decay(times, alpha, k=1, tau=1, history=1):
    """Of D^a y = -k y(t - tau) from y(0) = 1, by the method of steps."""

    def term(t, j, start):
        return (-k) ** j * max(t - start, 0) ** (j * alpha) / mpmath.gamma(j * alpha + 1)

    def value(t):
        count = range(1, min(int(t / tau) + 2, 120))
        return 1 + sum(
            history * term(t, j, (j - 1) * tau) + (1 - history) * term(t, j, j * tau) for j in count
        )

    with mpmath.workdps(50):
        alpha, tau = mpmath.mpf(alpha), mpmath.mpf(tau)
        return np.array([float(value(mpmath.mpf(t))) for t in times])


@pytest.mark.parametrize("rtol", [1e-4, 1e-9])
@pytest.mark.parametrize("start", [0, 2020])
@pytest.mark.parametrize("history", [1, -2])
@pytest.mark.parametrize("alpha", [0.1, 0.45, 1, 1.6])
def test_layers_come_back_at_every_order(alpha, history, start, rtol):
    t = np.linspace(0.03, 4, 23)
    model = LINEAR.with_params(k=0.8, tau=0.7)
    sol = fc.solve(
        model, (start, start + 4), 1, alpha, dy0=0, history=history, rtol=rtol, atol=rtol / 1000
    )
    assert in_tolerances(sol(start + t), delayed_decay(t, alpha, 0.8, 0.7, history), rtol) < 10


def test_a_lag_of_zero_is_no_delay():
    sol = fc.solve(LINEAR.with_params(tau=0), (0, 5), 1, 0.6, rtol=1e-10)
    assert sol(5) == pytest.approx(fc.mittag_leffler(-(5**0.6), 0.6), rel=1e-9)


@pytest.mark.parametrize("alpha", [0.7, 1])
def test_a_short_lag_in_a_stiff_equation_allows_long_steps(alpha):
    rate = f"2*t**{2 - alpha}/{gamma(3 - alpha)}"
    model = fc.Model({"y": f"{rate} - 1000*(y(t - 1e-6) - max(t - 1e-6, 0)**2)"})
    sol = fc.solve(model, (0, 10), 0, alpha)
    assert sol(10) == pytest.approx(100, rel=1e-6)
    assert sol.stats.steps < 200


@pytest.mark.parametrize(
    "lag",
    ["1 + 0.5*sin(t)", "1 + 0.9*sin(4*t)", "where(t < 3, 2, 0.5)", "t - floor(t)", "(t - 2)**2"],
)
@pytest.mark.parametrize("alpha", [0.4, 1])
def test_varying_lags_against_a_manufactured_solution(lag, alpha):
    """y is 2 before the start, and t^a after it."""
    exact = f"where(t - lag < 0, 2, abs(t - lag)**{alpha})"
    model = fc.Model({"y": f"{gamma(1 + alpha)} - y(t - lag) + {exact}"}, definitions={"lag": lag})
    t = np.linspace(0.05, 6, 40)
    sol = fc.solve(model, (0, 6), 0, alpha, history=2, rtol=1e-8, atol=1e-11)
    assert in_tolerances(sol(t), t**alpha, 1e-8) < 10


def test_many_lags_at_once():
    lags = [0.31, 0.57, 0.83, 1.19, 1.41]
    terms = "".join(f" - y(t - {lag}) + max(t - {lag}, 0)**0.5" for lag in lags)
    sol = fc.solve(fc.Model({"y": f"Gamma(1.5) + 0.1*({terms})"}), (0, 8), 0, 0.5, rtol=1e-8)
    t = np.linspace(0.1, 8, 30)
    assert in_tolerances(sol(t), t**0.5, 1e-8) < 10


@pytest.mark.parametrize(
    ("history", "area"),
    [
        ("where(-3.001 < t < -3, 1000, 0)", 1),
        ("exp(-((t + 3)/1e-3)**2)", 1e-3 * np.sqrt(np.pi)),
        (np.cos, np.sin(5)),
        ({"y": np.cos}, np.sin(5)),
    ],
)
def test_forms_of_history(history, area):
    sol = fc.solve(LINEAR.with_params(k=-1, tau=5), (0, 5), 0, 1, history=history)
    assert sol(5) == pytest.approx(area, rel=1e-5)


@pytest.mark.parametrize("as_function", [False, True])
def test_a_pulse_in_the_past_is_not_stepped_over(as_function):
    model = fc.Model({"x": "1e3*(exp(-((t - 20)/0.01)**2) - x)", "y": "x(t - 50)"})

    def function(t, y, lagged):
        return [1e3 * (exp(-(((t - 20) / 0.01) ** 2)) - y[0]), lagged[0, 0]]

    options = {"delays": [50], "breakpoints": [19.99]} if as_function else {}
    sol = fc.solve(function if as_function else model, (0, 200), [0, 0], 1, **options)
    assert sol.y[1, -1] == pytest.approx(0.01 * np.sqrt(np.pi), rel=1e-5)


def test_a_function_gets_every_state_at_every_lag():
    model = fc.Model({"x": "-y(t - 1)", "y": "x(t - 0.3 - 0.1*t) - 2*y"})
    sol = fc.solve(
        lambda t, y, lagged, k: [-lagged[1, 0], lagged[0, 1] - k * y[1]],
        (0, 5), [1, 2], 0.8, delays=[1, "0.3 + 0.1*t"], args=(2,), history=["t", None], rtol=1e-9,
    )  # fmt: skip
    expected = fc.solve(model, (0, 5), [1, 2], 0.8, history={"x": "t"}, rtol=1e-10)
    assert sol(5) == pytest.approx(expected(5), rel=1e-6)


def test_a_long_run_forgets_only_what_no_lag_reaches():
    model = fc.Model({"y": "-pi/2*y(t - 1)"})
    sol = fc.solve(model, (0, 2000), 1, 1, history="cos(pi*t/2)", rtol=1e-10, t_eval=[1999.5])
    assert sol.y[0] == pytest.approx(np.cos(np.pi * 1999.5 / 2), abs=1e-7)


def test_growth_through_a_lag_from_below_atol():
    model = fc.Model({"y": "y(t - 1)*(1 - y)"})
    tiny = fc.solve(model, (0, 200), 1e-15, 1)
    assert tiny(62) == pytest.approx(fc.solve(model, (0, 62), 1e-15, 1, atol=0)(62), rel=1e-4)


def test_a_reset_comes_back_after_the_lag():
    dose = fc.Event.at(0.25, {"y": "y + 1"})
    t = np.linspace(0.3, 4, 17)
    sol = fc.solve(LINEAR, (0, 4), 0, 0.5, events=dose, rtol=1e-9, atol=1e-12)
    assert in_tolerances(sol(t), delayed_decay(t - 0.25, 0.5, history=0), 1e-9) < 10


def test_an_event_and_a_switch_on_a_delayed_state():
    model = fc.Model({"x": "1", "y": "where(x(t - 2) > 1, 1, 0)"})
    sol = fc.solve(model, (0, 9), [0, 0], 0.5, events="x(t - 3) > 1", rtol=1e-9)
    crossing = gamma(1.5) ** 2
    assert sol.t_events[0] == pytest.approx([3 + crossing], rel=1e-8)
    assert sol["y"][-1] == pytest.approx((7 - crossing) ** 0.5 / gamma(1.5), rel=1e-8)


@pytest.mark.parametrize("tau", [1, 0.7071, 1e-4])
@pytest.mark.parametrize("history", [1, 0])
def test_pece_converges(tau, history):
    model, exact = LINEAR.with_params(tau=tau), delayed_decay([3], 0.8, 1, tau, history)
    sol = fc.solve(model, (0, 3), 1, 0.8, method="pece", h=1e-3, history=history)
    assert sol(3) == pytest.approx(exact, abs=1e-5 if history or tau == 1 else 1e-3)
    assert sol.error_estimate() >= 0.9 * abs(sol(3) - exact)


def test_a_lag_is_swept():
    lags = [0, 0.01, 0.5, 1.2]
    with pytest.warns(fc.AccuracyWarning, match="lag is negative"):
        runs = fc.solve_many(LINEAR, (0, 2), 1, 0.8, {"tau": [*lags, -1]}, [2], rtol=1e-9)
    exact = [delayed_decay([2], 0.8, 1, tau or 1e-30)[0] for tau in lags]
    assert runs.y[:4, 0, 0] == pytest.approx(exact, rel=1e-7)


@pytest.mark.parametrize(
    ("rhs", "options", "message"),
    [
        (LINEAR, {"method": "rk4", "h": 0.1}, "'rk4' cannot take delays"),
        (LINEAR, {"method": "msgdtm", "h": 0.1}, "a delay"),
        (fc.Model({"y": "y(t - t/2)"}), {"method": "pece", "h": 0.1}, "varies with t"),
        (LINEAR, {"delays": [1]}, "write them in its equations"),
        (LINEAR, {"history": "y"}, "no state"),
        (LINEAR, {"history": {"x": 1}}, "not a state"),
        (fc.Model({"y": "-y"}), {"history": 1}, "nothing is delayed"),
        (lambda t, y, lagged: y, {"delays": [-1]}, "not negative"),
        (lambda t, y, lagged: y, {"delays": [1], "jac": [[1]]}, "jac"),
    ],
)
def test_refusals(rhs, options, message):
    with pytest.raises(ValueError, match=message):
        fc.solve(rhs, (0, 1), 1, 1, **options)


@pytest.mark.parametrize("text", ["y(1 - y)", "y(0.5*t)", "y(t - y)", "y(t + 1)", "y(t - 1, 2)"])
def test_other_arguments_are_refused(text):
    with pytest.raises(ValueError, match="equation of y"):
        fc.Model({"y": text})


@pytest.mark.parametrize("lag", ["t - sin(t) + 1", "t*(1 - sin(t)/(t + 1e-30)) + 1"])
def test_a_lag_that_grazes_a_jump_of_the_history(lag):
    model = fc.Model({"x": 0, "y": f"x(t - ({lag}))"})
    sol = fc.solve(model, (0, 20 * np.pi), [0, 0], 1, history={"x": "t > -0.01"})
    assert sol["y"][-1] == pytest.approx(20 * np.arccos(0.99), rel=1e-6)
