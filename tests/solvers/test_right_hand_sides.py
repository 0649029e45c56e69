import ctypes
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from reference import DECAY, decay
from scipy import LowLevelCallable, sparse

import fraccore as fc

METHODS = pytest.mark.parametrize("options", [{}, {"method": "pece", "h": 1e-3}], ids=str)
DOUBLES = ctypes.POINTER(ctypes.c_double)
C_FUNCTION = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_double, DOUBLES, DOUBLES, ctypes.c_void_p)
BUFFER = np.empty(2)


def reuses_its_buffer(t, y):
    return np.negative(y, out=BUFFER)


def changes_y(t, y):
    y *= -1
    return y


@C_FUNCTION
def in_c(t, y, out, data):
    out[0], out[1] = -y[0], -y[1]
    return 7 if y[0] > 100 else 0


@METHODS
@pytest.mark.parametrize(
    "rhs",
    [
        reuses_its_buffer,
        changes_y,
        lambda t, y: [-y[0], -y[1]],
        lambda t, y: -y[:, None],
        lambda t, y: -y[::-1].copy()[::-1],
        LowLevelCallable(in_c),
    ],
)
def test_functions_of_every_habit(rhs, options):
    sol = fc.solve(rhs, (0, 1), [1, 2], 0.7, **options)
    np.testing.assert_allclose(sol.y[:, -1], decay(1, 0.7) * np.array([1, 2]), rtol=1e-5)


@METHODS
@pytest.mark.parametrize(
    ("rhs", "error", "words"),
    [
        (lambda t, y: [1.0], ValueError, r"shape \(1,\).*length 2"),
        (lambda t, y: 1j * y, TypeError, "complex"),
        (lambda t, y: None, TypeError, "returned None"),
        (lambda t, y: y * np.nan, fc.SolverError, "NaN"),
        (lambda t, y: y * (np.nan if t > 0.5 else 1), fc.SolverError, r"NaN.*t = 0\.(5|49)"),
        (lambda t, y: {}["own"], KeyError, "own"),
        (LowLevelCallable(in_c), fc.SolverError, "error code 7"),
    ],
)
def test_faulty_functions(rhs, error, words, options):
    with pytest.raises(error, match=words) as caught:
        fc.solve(rhs, (0, 1), [101, 2], 0.7, **options)
    assert error is not KeyError or caught.traceback[-1].name == "<lambda>"


def test_an_error_code_fails_one_member_of_an_ensemble():
    with pytest.warns(fc.AccuracyWarning, match="error code"):
        runs = fc.solve_many(LowLevelCallable(in_c), (0, 1), [[1], [101], [2]] * np.ones(2), 1)
    assert runs.ok.tolist() == [True, False, True]


@METHODS
def test_the_memory_starts_at_t0_and_f_sees_the_true_time(options):
    sol = fc.solve(lambda t, y, c: t - c, (2020, 2021), 0, 0.5, args=(2020,), **options)
    assert sol(2021) == pytest.approx([4 / (3 * np.sqrt(np.pi))], rel=1e-8)


@METHODS
def test_runs_repeat_exactly_also_from_threads(options):
    dengue = fc.scenario("dengue")
    with ThreadPoolExecutor(2) as pool:
        first, *others = pool.map(lambda _: dengue.solve(**options).y, range(6))
    for other in others:
        np.testing.assert_array_equal(other, first)


STIFF = np.array([[-1e6, 0], [0, -1]])


@pytest.mark.parametrize(
    "options",
    [{}, {"vectorized": True}, {"jac": STIFF}, {"jac": lambda t, y: sparse.csr_array(STIFF)}],
)
def test_ways_to_a_jacobian(options):
    def rhs(t, y):
        assert y.ndim == 1 + options.get("vectorized", 0)
        return STIFF @ y

    sol = fc.solve(rhs, (0, 1), [1, 1], 0.5, **options)
    np.testing.assert_allclose(sol(1), [decay(1, 0.5, 1e6), decay(1, 0.5)], rtol=1e-5, atol=1e-8)
    assert sol.stats.jacobians > 0 and sol.stats.steps < 200


def test_a_wrong_jacobian_gives_no_wrong_answer():
    with pytest.raises(fc.SolverError, match="jac|steps"):
        fc.solve(lambda t, y: STIFF @ y, (0, 1), [1, 1], 0.5, jac=-1e12 * np.eye(2))


@pytest.mark.parametrize(("alpha", "moment"), [(1, 1), (0.8, 0.62883)])
def test_a_blow_up_is_reported_with_its_time(alpha, moment):
    with pytest.raises(fc.SolverError, match="blows up near t = ") as caught:
        fc.solve(fc.Model({"y": "y**2"}), (0, 10), 1, alpha)
    fine = fc.solve(fc.Model({"y": "y**2"}), (0, 0.5), 1, alpha, method="pece", h=1e-5)
    assert caught.value.t == pytest.approx(moment, abs=1e-5)
    assert caught.value.solution(0.5) == pytest.approx(fine(0.5), rel=1e-6)


@METHODS
def test_progress_bar(capsys, options):
    fc.solve(DECAY, (0, 1), 1, 0.5, progress=True, **options)
    output = capsys.readouterr()
    assert "100%" in output.err and not output.out


@pytest.mark.parametrize(
    "call",
    [
        "fc.solve(m, (0, 1), 1, 0.5, t_eval=[1], method='pece', h=1e-12)",
        "fc.solve(m, (0, 1e8), 1, 0.5, t_eval=[1e8])",
        "fc.solve_many(m, (0, 1e8), [[1]]*9, 0.5, t_eval=[1e8], workers=1)",
        "fc.solve_many(m, (0, 1e8), [[1]]*9, 0.5, t_eval=[1e8], workers=2)",
    ],
)
def test_ctrl_c_stops_a_run_that_would_take_hours(call):
    script = (
        "import os, signal, threading, fraccore as fc; m = fc.Model({'y': 'sin(t) - y'})\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler); fc.solve_many\n"
        f"threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start(); {call}"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert done.returncode == -signal.SIGINT and b"KeyboardInterrupt" in done.stderr
