"""Comparisons of the states, crossed or slid along."""

from math import gamma

import numpy as np
import pytest
from reference import in_tolerances

import fraccore as fc


@pytest.mark.parametrize("rtol", [1e-4, 1e-9])
@pytest.mark.parametrize("alpha", [0.15, 0.5, 0.9, 1])
@pytest.mark.parametrize(
    "text",
    ["where(y < 1, 1, -1)", "-sign(y - 1)", "1 - 3*heaviside(2*y - 2)", "(y <= 1) - (y > 1)"],
)
def test_a_state_stays_on_the_threshold(text, alpha, rtol):
    t = np.linspace(0, 3, 50)
    sol = fc.solve(fc.Model({"y": text}), (0, 3), 0, alpha, rtol=rtol, atol=rtol / 1000)
    assert in_tolerances(sol(t), np.minimum(t**alpha / gamma(1 + alpha), 1), rtol) < 10


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_a_moving_threshold_is_followed_and_left(scale):
    """The threshold sin(t) is met at once, and outruns the state where its slope is -1/2."""
    model = fc.Model({"y": "c*where(y > c*sin(t), -0.5, 2)"}, {"c": scale})
    sol = fc.solve(model, (0, 4), 0, 1, rtol=1e-9, atol=1e-12 * scale)
    t, exit_time = np.linspace(0, 4, 41), 2 * np.pi / 3
    exact = np.where(t < exit_time, np.sin(t), np.sin(exit_time) - (t - exit_time) / 2)
    assert in_tolerances(sol(t) / scale, exact, 1e-9) < 10


def test_the_sides_are_blended_and_not_the_switched_value():
    model = fc.Model({"x": "b", "y": "b**2"}, definitions={"b": "where(x > 0, -1, 3)"})
    assert fc.solve(model, (0, 1), [0, 0], 1)(1) == pytest.approx([0, 3], abs=1e-8)


@pytest.mark.parametrize("alpha", [0.5, 0.9, 0.99])
@pytest.mark.parametrize("low", [0.05, 0.15, 0.38])
def test_lockdowns_are_the_limit_of_ramps(low, alpha):
    def solved(beta, **options):
        equations = {"S": "-b*S*I/1000", "I": "b*S*I/1000 - 0.1*I"}
        model = fc.Model(equations, {"low": low}, definitions={"b": beta})
        return fc.solve(model, (0, 300), [999, 1], alpha, t_eval=np.arange(300), **options).y

    ramp = solved("(0.4 + low)/2 - (0.4 - low)/2*tanh((I - 50)/1e-6)", rtol=1e-10)
    assert in_tolerances(solved("where(I > 50, low, 0.4)"), ramp, 1e-6) < 10


def test_two_thresholds_at_once_and_one_that_jumps():
    model = fc.Model({"x": "where(x > where(t < 3, 1, 2), -1, 1)", "y": "where(y > x/2, -5, 1)"})
    sol = fc.solve(model, (0, 6), [0, -1], 1)
    assert sol([2, 3.5, 6]) == pytest.approx(np.array([[1, 1.5, 2], [0.5, 0.75, 1]]), abs=1e-6)


def test_a_reset_takes_a_state_off_its_threshold():
    model = fc.Model({"y": "where(y > 1 and t > 0.5, -1, 1)"})
    sol = fc.solve(model, (0, 6), 0, 1, events=fc.Event.at(2, {"y": 3}))
    assert sol([1.5, 3, 5])[0] == pytest.approx([1, 2, 1], abs=1e-6)


def test_dry_friction_stops_an_oscillator():
    model = fc.Model({"x": "-x - 0.15*sign(D(x, 1))"})
    sol = fc.solve(model, (0, 30), 1, 2, dy0=0, rtol=1e-8)
    assert sol([np.pi, 2 * np.pi, 30])[0] == pytest.approx([-0.7, 0.4, -0.1], abs=1e-6)


@pytest.mark.parametrize(
    ("equations", "start", "end"),
    [
        ({"y": "where(y > 0, -sqrt(y), 0)"}, [1], [0]),
        ({"y": "where(y > 0, -1, 0)"}, [1], [0]),
        ({"y": "where(y > 0, -10*y, 0)"}, [1], [0]),
        ({"x": "-1", "y": "where(x > 0, sqrt(x), 0)"}, [1, 0], [-4, 2 / 3]),
        ({"x": "0", "y": "sign(x) + (x >= 0) + where(x > 0, 1/x, 0)"}, [0, 0], [0, 5]),
        ({"y": "sign(y)"}, [0], [0]),
        ({"y": "where(y > 0, 2, 1)"}, [0], [10]),
    ],
)
def test_guards_and_states_at_rest(equations, start, end):
    assert fc.solve(fc.Model(equations), (0, 5), start, 1)(5) == pytest.approx(end, abs=1e-5)


def test_many_stiff_states_with_a_threshold():
    chain = {f"u{i}": f"1e4*(u{i - 1} - 2*u{i} + u{i + 1})" for i in range(1, 31)}
    model = fc.Model(chain | {"u0": "where(u0 > 1, -1, 1)"}, {"u31": 0})
    sol = fc.solve(model, (0, 5), np.zeros(31), 1)
    assert sol(5)[:30] == pytest.approx(1 - np.arange(1, 31) / 31, abs=1e-6)


def test_a_sweep_of_the_threshold():
    model = fc.Model({"y": "where(y > c, -1, 1)"}, {"c": 1})
    runs = fc.solve_many(model, (0, 1), 0, 0.5, {"c": [0.2, 0, 5, -0.3]}, [1], workers=1)
    assert runs.y.ravel() == pytest.approx([0.2, 0, 1 / gamma(1.5), -0.3], abs=1e-6)


@pytest.mark.parametrize("alpha", [0.5, 1])
@pytest.mark.parametrize(
    ("text", "on", "off"),
    [
        ("x > 1 and x > 4", 4, 10),
        ("(x > 1)*(z > 4)", 4, 10),
        ("x < 1 or z < 4", 0, 4),
        ("x > 1 and x(t - 3) > 1", 4, 10),
        ("x > 1 and t > 3 and not z > 7", 3, 7),
    ],
)
def test_conditions_that_matter_only_together(text, on, off, alpha):
    sol = fc.solve(fc.Model({"x": 1, "z": 1, "y": text}), (0, 10), [0, 0, 0], [1, 1, alpha])
    assert sol["y"][-1] == pytest.approx(
        ((10 - on) ** alpha - (10 - off) ** alpha) / gamma(1 + alpha)
    )


@pytest.mark.parametrize("rule", ["x > 1 and 2 < t < 5", "x > 1 and 2 < clock < 5"])
def test_a_rule_that_begins_and_is_lifted(rule):
    model = fc.Model({"x": f"where({rule}, -1, 1)", "clock": 1})
    assert fc.solve(model, (0, 7), [0, 0], 1)([2, 2.5, 4, 7])[0] == pytest.approx([2, 1.5, 1, 3])


def test_a_lifted_rule_with_memory_is_the_limit_of_ramps():
    sharp = fc.Model({"x": "where(x > 1 and t < 5, -1, 1)"})
    ramp = fc.Model({"x": "where(t < 5, -tanh((x - 1)/1e-7), 1)"})
    expected = fc.solve(ramp, (0, 10), 0, 0.5, rtol=1e-10)(10)
    assert fc.solve(sharp, (0, 10), 0, 0.5)(10) == pytest.approx(expected, rel=1e-6)


def test_crossings_at_order_2_keep_the_phase():
    sol = fc.solve(fc.Model({"x": "-sign(x)"}), (0, 40), 0.5, 2, dy0=0, rtol=1e-10, atol=1e-13)
    assert sol(39) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("alpha", [1, 0.9])
@pytest.mark.parametrize("start", [1, 2])
@pytest.mark.parametrize(("word", "function"), [("or", "max"), ("and", "min")])
def test_one_lockdown_that_two_patches_set_off(word, function, start, alpha):
    patches = {
        "S": "-b*S*I/1e3",
        "I": "b*S*I/1e3 - I/10",
        "U": "-b*U*J/1e3",
        "J": "b*U*J/1e3 - J/10",
    }
    joined, single = (
        fc.solve(
            fc.Model(patches, definitions={"b": f"where({rule}, 0.05, 0.4)"}),
            (0, 100),
            [999, 1, 999, start],
            alpha,
        )(np.arange(101))
        for rule in (f"I > 100 {word} J > 100", f"{function}(I, J) > 100")
    )
    assert joined == pytest.approx(single, rel=1e-6)
