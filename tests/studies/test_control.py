import numpy as np
import pytest
from matplotlib import pyplot
from scipy.integrate import quad

import fraccore as fc

LINEAR = fc.Model({"x": "u - x"}, {"u": 0})
QUADRATIC = "(x**2 + u**2)/2"


@pytest.mark.parametrize(
    ("alpha", "low", "cost"),
    [
        (1, -np.inf, 0.1929093),
        (0.9, -10, 0.1795285),
        (0.8, -1, 0.1670768),
        (0.5, -np.inf, 0.1353437),
        (0.8, -0.2, 0.1690169),
    ],
)
def test_costs_found_by_least_squares_on_exact_responses(alpha, low, cost):
    best = fc.optimal_control(fc.Scenario(LINEAR, 1, (0, 1), alpha), {"u": (low, 1)}, QUADRATIC)
    assert best.cost == pytest.approx(cost, rel=1e-4) and best.settled
    assert best.controls["u"].values.min() >= low


def test_the_cost_is_that_of_the_returned_control():
    best = fc.optimal_control(
        LINEAR, {"u": (-1, 1)}, QUADRATIC, "x**2", alpha=0.7, t_span=(2, 3), y0=1, rtol=1e-3
    )
    u = best.controls["u"]
    x = fc.solve(fc.Model({"x": "u(t) - x"}, tables={"u": u}), (2, 3), 1, 0.7, rtol=1e-11)
    running = quad(
        lambda t: (x(t)[0] ** 2 + np.interp(t, u.t, u.values) ** 2) / 2, 2, 3, points=u.t
    )[0]
    assert best.cost == pytest.approx(running + x(3)[0] ** 2, rel=1e-7)
    assert best.solution(3) == pytest.approx(x(3)) and best.cost < best.uncontrolled_cost
    assert len(best.plot().axes) == 2
    pyplot.close("all")


def test_a_control_that_jumps_between_its_bounds():
    """Invest all until one unit of time is left, and then consume."""
    scenario = fc.Scenario(fc.Model({"x": "u*x"}, {"u": 0}), 1, (0, 2.3), 1)
    best = fc.optimal_control(scenario, {"u": (0, 1)}, "(u - 1)*x")
    assert best.cost == pytest.approx(-np.exp(1.3), rel=1e-4)
    assert best.controls["u"]([1.1, 1.5]) == pytest.approx([1, 0], abs=1e-3)


def test_two_controls_with_a_delay_a_reset_and_a_tied_order():
    """Only the end counts, so each control is its impulse response, scaled."""
    model = fc.Model({"x": "a*u", "y": "v + 0*x(t - 0.3)"}, {"u": 0, "v": 0}, order="a")
    scenario = fc.Scenario(
        model, [1, 0], (0, 1), 1, options={"events": fc.Event.at(0.4, {"y": "y + 2"})}
    )
    best = fc.optimal_control(scenario, {"u": (-5, 5), "v": (-5, 5)}, "u**2 + v**2", "x**2 + y**2")
    assert best.cost == pytest.approx(1 / 2 + 4 / 2, rel=1e-5)


def test_a_cost_that_does_not_settle_is_reported(monkeypatch):
    monkeypatch.setattr("fraccore.studies.control_search._MOST_TIMES", 10)
    with pytest.warns(fc.AccuracyWarning, match="not settled"):
        best = fc.optimal_control(
            fc.Scenario(LINEAR, 1, (0, 1), 1), {"u": (-1, 1)}, "(u - sin(40*t))**2"
        )
    assert not best.settled


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (({"w": (0, 1)}, "x"), "not a parameter"),
        (({"u": (1, 0)}, "x"), "bounds of u"),
        (({"u": (0, 1)}, "z"), "running cost"),
        (({"u": (0, 1)}, "x", "u"), "final_cost cannot hold u"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        fc.optimal_control(fc.Scenario(LINEAR, 1, (0, 1), 1), *arguments)


@pytest.mark.parametrize(("start", "bound"), [(1, 1e6), (1e-8, np.inf), (1e7, np.inf)])
def test_the_scale_of_a_control_is_found(start, bound):
    case = fc.Scenario(fc.Model({"x": "u"}, {"u": 0}), start, (0, 1), 1)
    best = fc.optimal_control(case, {"u": (-bound, bound)}, "x**2 + u**2")
    assert best.cost / start**2 == pytest.approx(np.tanh(1), rel=1e-4)


def test_controls_of_unlike_scales():
    case = fc.Scenario(fc.Model({"x": "u + 1e-6*v"}, {"u": 0, "v": 0}), 1, (0, 1), 1)
    free = dict.fromkeys("uv", (-np.inf, np.inf))
    best = fc.optimal_control(case, free, "2*u**2 + 2e-12*v**2", "x**2")
    assert best.cost == pytest.approx(0.5, rel=1e-4)


@pytest.mark.parametrize(
    ("cost", "least"),
    [
        ("u*where(100 < t < 107, -1, 1) + u**2", -1.75),
        ("u*where(100 < t < 107, -1, 1)", -7),
        ("u**2 - 2*u*exp(-(t - 200)**2)", -np.sqrt(np.pi / 2)),
    ],
)
def test_a_short_window_is_used(cost, least):
    case = fc.Scenario(fc.Model({"x": "u"}, {"u": 0}), 0, (0, 365), 1)
    assert fc.optimal_control(case, {"u": (0, 1)}, cost, rtol=1e-4).cost == pytest.approx(
        least, 1e-3
    )
