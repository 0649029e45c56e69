"""Shapes, pandas, bad input and Ctrl-C, for the derivative and the integral of samples."""

import signal
import threading

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fraccore as fc

T = np.linspace(1, 2, 9) ** 2
DATES = pd.date_range("2020-03-01", periods=3)
both = pytest.mark.parametrize("operator", [fc.fractional_derivative, fc.fractional_integral])


@both
@pytest.mark.parametrize("alpha", [0.5, 1, 1.5])
def test_each_row_of_any_shape_is_on_its_own(operator, alpha):
    values = np.random.default_rng(0).random((9, 3, 2)).T
    expected = [[operator(list(row), T, alpha) for row in block] for block in values]
    assert_array_equal(operator(values, T, alpha), expected)
    assert operator(values[:0], T, alpha).shape == (0, 3, 9)


@both
def test_order_zero_gives_a_copy(operator):
    result = operator(T, T, 0)
    assert_array_equal(result, T)
    assert not np.shares_memory(result, T)


@both
def test_pandas_keeps_its_labels(operator):
    frame = pd.DataFrame({"a": np.sin(T), "b": T}, pd.Index(T, name="t"))
    expected = pd.DataFrame({c: operator(frame[c].to_numpy(), T, 0.5) for c in frame}, frame.index)
    pd.testing.assert_frame_equal(operator(frame, alpha=0.5), expected)
    pd.testing.assert_series_equal(operator(frame["a"], None, 0.5), expected["a"])


def test_times_from_named_integers_or_beside_dates():
    days = pd.Series([1, 1, 1], pd.Index([0, 2, 5], name="day"))
    assert_allclose(fc.fractional_integral(days, alpha=1), [0, 2, 5])
    result = fc.fractional_integral(days.set_axis(DATES), [0, 1, 2], 1)
    pd.testing.assert_series_equal(result, pd.Series([0.0, 1, 2], DATES))


@both
@pytest.mark.parametrize(
    ("values", "t", "alpha", "error", "message"),
    [
        ([1, np.nan, 3], [0, 1, 2], 0.5, ValueError, r"values\[1\] is nan"),
        (np.ma.masked_equal([1, 2, 3], 2), [0, 1, 2], 0.5, ValueError, "missing"),
        (pd.Series([1, None, 3], dtype="Int64"), [0, 1, 2], 0.5, ValueError, "missing"),
        ([1, 2j, 3], [0, 1, 2], 0.5, TypeError, "real numbers"),
        ([1, 2, 3], [0, 1, np.inf], 0.5, ValueError, r"t\[2\] is inf"),
        ([1, 2, 3], [0, 2, 1], 0.5, ValueError, "must increase"),
        ([1, 2, 3], [0, 1, 1], 0.5, ValueError, "repeated"),
        ([1, 2, 3], [0, 1e-300, 1], 0.5, ValueError, "closer than"),
        ([1, 2, 3], 2**60 + np.arange(3), 0.5, ValueError, "too large"),
        ([1, 2, 3], DATES - DATES[0], 0.5, TypeError, "dates"),
        ([1, 2, 3], DATES.to_period(), 0.5, TypeError, "dates"),
        (pd.Series([1, 2, 3], DATES.tz_localize("UTC")), None, 0.5, TypeError, "dates"),
        (pd.Series([1, 2, 3]), None, 0.5, ValueError, "row numbers"),
        ([1, 2, 3], None, 0.5, TypeError, "t is missing"),
        ([1, 2, 3], 0.1, 0.5, ValueError, "one-dimensional"),
        ([1, 2, 3], [0, 1], 0.5, ValueError, "last axis"),
        (pd.DataFrame(np.ones((2, 3))), [0, 1, 2], 0.5, ValueError, "index"),
        ([1], [0], 0.5, ValueError, "at least 2 samples"),
        ([], [], 0.5, ValueError, "at least 2 samples"),
        (pd.Series(T, T), 0.5, None, TypeError, "alpha is missing"),
        *[(T, T, alpha, ValueError, "from 0 to 2") for alpha in (-0.5, 2.1, np.nan)],
        ([1e308, -1e308, 1e308], [0, 1, 2], 0.5, OverflowError, "range of floats"),
    ],
)
def test_bad_input(operator, values, t, alpha, error, message):
    with pytest.raises(error, match=message):
        operator(values, t, alpha)


def test_bad_input_of_the_derivative():
    with pytest.raises(ValueError, match="'caputo' or 'riemann-liouville'"):
        fc.fractional_derivative(T, T, 0.5, kind="rl")
    with pytest.raises(ValueError, match="at least 3 samples"):
        fc.fractional_derivative([1, 2], [0, 1], 1.5)


@pytest.mark.parametrize(("alpha", "loop"), [(0.5, "integrate"), (2, "slopes")])
def test_ctrl_c_from_a_thread_stops_the_compiled_loop(alpha, loop, monkeypatch):
    from fraccore.samples import _operators

    compiled = getattr(_operators, loop)
    timer = threading.Timer(0.02, signal.raise_signal, [signal.SIGINT])

    def interrupted(*arguments):
        timer.start()
        return compiled(*arguments)

    monkeypatch.setattr(_operators, loop, interrupted)
    t = np.linspace(0, 1, 2 * 10**6)
    with pytest.raises(KeyboardInterrupt) as caught:
        fc.fractional_derivative(t, t, alpha)
    assert any(entry.name.endswith(f".{loop}") for entry in caught.traceback)
