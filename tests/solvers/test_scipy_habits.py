"""What users of `solve_ivp` do, and expect."""

import ctypes
import math

import numpy as np
import pytest
from scipy import LowLevelCallable

import fraccore as fc


@pytest.mark.parametrize("n", [100, 700, 2000])
@pytest.mark.parametrize("alpha", [0.6, 1])
def test_the_heat_equation_takes_few_steps_at_any_size(n, alpha):
    matrix = (np.eye(n, k=1) - 2 * np.eye(n) + np.eye(n, k=-1)) * (n + 1) ** 2
    start = np.sin(np.pi * np.arange(1, n + 1) / (n + 1))

    def heat(t, y):
        return np.convolve(y, [1, -2, 1], "same") * (n + 1) ** 2

    sol = fc.solve(heat, (0, 1), start, alpha, jac=matrix)
    rate = (2 * (n + 1) * math.sin(math.pi / (2 * (n + 1)))) ** 2
    assert sol.y[:, -1] == pytest.approx(
        start * fc.mittag_leffler(-rate, alpha), rel=1e-5, abs=1e-8
    )
    assert sol.stats.steps < 80


@pytest.mark.parametrize(
    "f", [lambda y: 1 - math.sqrt(y), lambda y: -math.log(y), lambda y: math.e - math.exp(y)]
)
def test_an_exception_at_a_trial_point_shortens_the_step(f):
    assert fc.solve(lambda t, y: [f(y[0])], (0, 100), 4, 1).y[0, -1] == pytest.approx(1)


def test_an_exception_that_shorter_steps_do_not_cure_reaches_the_user():
    def drain(t, y):
        return [-1 + 0 * math.sqrt(y[0])]

    with pytest.raises(ValueError, match=r"math domain|nonnegative") as caught:
        fc.solve(drain, (0, 10), 4, 1)
    assert caught.traceback[-1].name == "drain"


def raising_callback(kind):
    def decay(t, y, out, data):
        if t > 0.5:
            raise ZeroDivisionError
        out[0] = -y[0]
        return 0

    if kind == "ctypes":
        doubles = ctypes.POINTER(ctypes.c_double)
        types = ctypes.c_int, ctypes.c_double, doubles, doubles, ctypes.c_void_p
        return LowLevelCallable(ctypes.CFUNCTYPE(*types)(decay))
    numba = pytest.importorskip("numba")
    return LowLevelCallable(
        numba.cfunc("intc(float64, CPointer(float64), CPointer(float64), voidptr)")(decay).ctypes
    )


@pytest.mark.parametrize("kind", ["ctypes", "numba"])
def test_a_native_callback_that_raises_is_no_success(kind):
    rhs = raising_callback(kind)
    for options in ({}, {"method": "pece", "h": 0.01}):
        with pytest.raises(fc.SolverError, match="ZeroDivisionError"):
            fc.solve(rhs, (0, 1), 1, 0.8, **options)
    with pytest.warns(fc.AccuracyWarning, match="4 of 4 members failed"):
        fc.solve_many(rhs, (0, 1), np.ones((4, 1)), 0.8, workers=2)


def test_the_arguments_of_odeint_get_a_warning():
    with pytest.warns(fc.AccuracyWarning, match="swap their order"):
        fc.solve(lambda y, t: -y, (0, 1), 1, 0.8)


def test_writing_into_y_gets_one_warning():
    def clipped(t, y):
        y[0] = 0
        return [1.0]

    with pytest.warns(fc.AccuracyWarning, match="reset") as caught:
        fc.solve(clipped, (0, 1), 1, 0.8)
    assert len(caught) == 1


@pytest.mark.parametrize("alpha", [0.5, 1])
def test_an_open_end_runs_to_its_terminal_event(alpha):
    events = fc.Event("y > 30", terminal=True)
    sol = fc.solve(fc.Model({"y": "1"}), (0, np.inf), 0, alpha, events=events)
    assert sol.t[-1] == pytest.approx((30 * math.gamma(1 + alpha)) ** (1 / alpha), rel=1e-6)
    assert sol.error_estimate() < 1e-4


def test_an_open_end_needs_an_event_that_occurs():
    with pytest.raises(ValueError, match="terminal event"):
        fc.solve(fc.Model({"y": "-y"}), (0, np.inf), 1, 1)
    with pytest.raises(fc.SolverError, match="no terminal event"):
        fc.solve(fc.Model({"y": "-y"}), (0, np.inf), 1, 1, events=fc.Event("y > 2", terminal=True))


def test_too_small_an_rtol_is_raised():
    with pytest.warns(fc.AccuracyWarning, match="rtol is raised"):
        sol = fc.solve(lambda t, y: -y, (0, 1), 1, 1, rtol=1e-14, atol=0)
    assert sol.y[0, -1] == pytest.approx(math.exp(-1), rel=1e-13)


def test_args_may_be_an_array():
    sol = fc.solve(lambda t, y, a, b: a - b * y, (0, 50), 0, 1, args=np.array([1.0, 2.0]))
    assert sol.y[0, -1] == pytest.approx(0.5)


def test_first_step_bounds_the_first_step():
    assert fc.solve(lambda t, y: -y, (0, 1), 1, 1, first_step=1e-4).t[1] <= 1e-4


@pytest.mark.parametrize("options", [{"events": "y0"}, {"method": "pece", "h": 0.1}])
def test_a_span_of_no_length_gives_the_initial_state(options):
    sol = fc.solve(lambda t, y: -y, (4, 4), [2, 3], 0.8, **options)
    assert sol.t.tolist() == [4]
    assert sol(4).tolist() == [2, 3]
