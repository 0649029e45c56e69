from math import gamma

import numpy as np
import pytest
from reference import DECAY, decay, in_tolerances

import fraccore as fc

BALL = fc.Model({"y": "v", "v": "-9.8"})


@pytest.mark.parametrize("rtol", [1e-4, 1e-10])
@pytest.mark.parametrize("alpha", [0.1, 0.6, 1, 1.5])
@pytest.mark.parametrize("start", [0, 2020])
def test_doses_add_up_with_the_start_and_the_end(start, alpha, rtol):
    doses = fc.Event.at(start + np.array([3, 0, 1, 5, 7]), {"y": "y + 2"})
    t = np.arange(0, 5.1, 0.25)
    exact = sum(2 * decay(np.maximum(t - on, 0), alpha) * (t >= on) for on in (0, 1, 3, 5))
    options = {"dy0": 0, "events": doses, "rtol": rtol, "atol": rtol / 1000}
    sol = fc.solve(DECAY, (start, start + 5), 0, alpha, **options)
    kept = fc.solve(DECAY, (start, start + 5), 0, alpha, t_eval=start + t, **options)
    assert in_tolerances(sol(start + t), exact, rtol) < 10
    assert in_tolerances(kept.y, exact, rtol) < 10
    assert (sol.t_events[0] - start).tolist() == [0, 1, 3, 5]
    assert np.diff(sol.y[0, sol.t == start + 1]) == pytest.approx([2])
    assert sol.error_estimate() < 100 * rtol


@pytest.mark.parametrize("alpha", [0.2, 0.7, 1])
@pytest.mark.parametrize(
    "event",
    [
        fc.Event("y > 1", reset={"y": 0}),
        fc.Event("y - 1", reset={"y": "y - 1"}),
        fc.Event(lambda t, y: y[0] - 1, reset=lambda t, y: [0]),
    ],
)
def test_spikes_at_their_exact_times(event, alpha):
    end = (5.5 * gamma(1 + alpha)) ** (1 / alpha)
    sol = fc.solve(fc.Model({"y": "1"}), (0, end), 0, alpha, events=event, rtol=1e-9)
    exact = (np.arange(1, 6) * gamma(1 + alpha)) ** (1 / alpha)
    assert sol.t_events[0] == pytest.approx(exact, rel=1e-8)
    assert sol.y_events[0] == pytest.approx(np.ones((5, 1)))
    assert sol.error_estimate() < 1e-7


@pytest.mark.parametrize("direction", [0, -1])
def test_a_ball_bounces(direction):
    bounce = fc.Event("y", 8, direction, {"v": "-0.8*v"})
    sol = fc.solve(BALL, (0, 100), [0, 4.9], 1, events=bounce)
    assert sol.t_events[0] == pytest.approx(np.cumsum(0.8 ** np.arange(8)))
    assert sol["v"][-1] == pytest.approx(4.9 * 0.8**8)


@pytest.mark.parametrize("restitution", [0.05, 0.8, 0.99])
def test_resets_that_pile_up_are_an_error(restitution):
    bounce = fc.Event("y < 0", reset={"v": f"-{restitution}*v"})
    with pytest.raises(fc.SolverError, match="pile up") as caught:
        fc.solve(BALL, (0, 200), [0, 4.9], 1, events=bounce)
    assert caught.value.t == pytest.approx(1 / (1 - restitution), rel=1e-4)


@pytest.mark.parametrize("alpha", [0.6, 1])
def test_a_rule_and_its_opposite_without_a_gap_pile_up(alpha):
    rules = [fc.Event("y > 1", reset={"k": -1}), fc.Event("y < 1", reset={"k": 1})]
    with pytest.raises(fc.SolverError, match="pile up"):
        fc.solve(fc.Model({"y": "k"}, {"k": 1}), (0, 5), 0, alpha, events=rules)


def test_parameters_are_reset_with_an_exit_rule():
    rules = [fc.Event("y > 2", reset={"k": "-k/2"}), fc.Event("y < 1", reset={"k": 1})]
    model = fc.Model({"y": "k"}, {"k": 1})
    sol = fc.solve(model, (0, 9), 0, 1, events=rules)
    assert sol.t_events[0] == pytest.approx([2, 5, 8]) and sol.t_events[1] == pytest.approx([4, 7])
    runs = fc.solve_many(model, (0, 9), [[0], [0], [1]], 1, t_eval=[9], events=rules, workers=1)
    assert runs.y.ravel() == pytest.approx([1.5, 1.5, 1])


def test_all_values_are_those_before_and_a_jump_sets_other_events_off():
    swap = fc.Event.at(1, {"x": "y", "y": "x"})
    cap = fc.Event("x > 3", reset={"x": 0})
    sol = fc.solve(fc.Model({"x": 0, "y": 0}), (0, 2), [1, 5], 0.5, events=[swap, cap, "y < 2"])
    assert sol(2).tolist() == [0, 1]
    assert [times.tolist() for times in sol.t_events] == [[1], [1], [1]]


def test_a_reset_of_a_function_and_of_a_time_switch():
    sol = fc.solve(lambda t, y: -y, (0, 2), 1, 1, events=fc.Event.at(1, {"y0": 1}))
    assert sol(2) == pytest.approx(np.exp(-1), rel=1e-6)
    model = fc.Model({"y": "on < t < on + 0.001"}, {"on": 100})
    assert fc.solve(model, (0, 9), 0, 1, events=fc.Event.at(1, {"on": 5}))(9) == pytest.approx(1e-3)


@pytest.mark.parametrize(
    ("event", "message"),
    [
        (fc.Event("y", reset={"z": 0}), "neither a state nor a parameter"),
        (fc.Event("y", reset={"y": "z"}), "unknown name 'z'"),
        (fc.Event("y", reset="y = 0"), "maps names"),
        (fc.Event("y", reset={"y": np.nan}), "finite"),
    ],
)
def test_refusals(event, message):
    with pytest.raises((TypeError, ValueError), match=message):
        fc.solve(DECAY, (0, 1), 1, 1, events=event)


@pytest.mark.parametrize(
    ("condition", "times"),
    [
        ("t % 7 == 0", [7, 14]),
        ("mod(t, 7) <= 0", [7, 14]),
        ("3 == t % 7", [3, 10, 17]),
        ("t % 7 == 9", []),
    ],
)
def test_weekly_doses(condition, times):
    sol = fc.solve(
        fc.Model({"y": 0}), (0, 20), 0, 1, events=fc.Event(condition, reset={"y": "y + 1"})
    )
    assert sol.t_events[0] == pytest.approx(times) and sol(20) == len(times)


@pytest.mark.parametrize("condition", ["t == 7 or t == 14", "t == 7 and y < 5", "t == floor(t)"])
def test_equalities_that_cannot_be_found_are_refused(condition):
    with pytest.raises(ValueError, match=r"Event\.at"):
        fc.solve(DECAY, (0, 20), 1, 1, events=condition)
