import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import sympy
from fitting.outbreaks import DAYS, IN_BED, school

import fraccore as fc
from fraccore import Free

BEST = {"beta": 1.66923, "gamma": 0.44345}
LONGER = [*DAYS, 20]
FRAME = pd.DataFrame({"t": DAYS, "I": IN_BED}).sample(frac=1, random_state=0)


@pytest.mark.parametrize(
    "changes",
    [
        {"t": FRAME["t"], "data": FRAME[["I"]]},
        {"t": range(1, 15), "data": {sympy.Symbol("I"): np.c_[IN_BED]}},
        {"t": [*DAYS, *DAYS], "data": {"I": IN_BED * 2}},
        {"t": LONGER, "data": {"I": [*IN_BED, None]}},
        {"t": LONGER, "data": {"I": pd.Series([*IN_BED, pd.NA], dtype="Int64")}},
        {"t": LONGER, "data": {"I": np.ma.masked_less([*IN_BED, -9], 0)}},
        {"t": DAYS + 1e6, "t0": 1e6},
        {"y0": pd.Series({"R": 0, "S": 762, "I": 1})},
    ],
)
def test_forms_of_the_same_data(changes):
    assert fc.fit(**school(alpha=1, **changes)).estimates == pytest.approx(BEST, abs=1e-5)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"model": lambda t, y: -y}, TypeError, "must be a Model"),
        ({"t": pd.date_range("1978-01-22", periods=14)}, TypeError, "t0 must be one too"),
        ({"t": [np.nan, *DAYS[1:]]}, ValueError, "t must be finite"),
        ({"t0": 2}, ValueError, "at most the first time, 1"),
        ({"data": IN_BED}, TypeError, "data must map"),
        ({"data": {"J": IN_BED}}, ValueError, "unknown name 'J'"),
        ({"data": {"__import__('os')": IN_BED}}, ValueError, "is not allowed"),
        ({"data": {"I": IN_BED[1:]}}, ValueError, "each of the 14 times"),
        ({"data": {"I": [np.nan] * 14}}, ValueError, "have no values"),
        ({"data": {"I": [np.inf] * 14}}, ValueError, "NaN marks a missing"),
        ({"data": {"I": ["3"] * 14}}, TypeError, "real numbers"),
        ({"data": {"I": [-1] * 14}, "loss": "poisson"}, ValueError, "needs counts"),
        ({"t": FRAME["t"], "data": FRAME[["I"]].sort_index()}, ValueError, "pandas indexes"),
        ({"t": [1, 2, 3], "data": {"I": [3, 8, 26]}}, ValueError, "3 free values need more"),
        ({"t": np.arange(100_001.0)}, ValueError, "limit is 100,000"),
        ({"params": {"betta": Free(0, 1)}}, ValueError, "Did you mean 'beta'"),
        ({"params": {"I": Free(0, 1)}}, ValueError, "belongs in y0"),
        ({"params": {"beta": (0, 1)}}, TypeError, "beta must be one number"),
        ({"y0": [762, 1]}, ValueError, "each of the 3 states"),
        ({"y0": ["N - I", "N - S", 0]}, ValueError, "is a formula"),
        ({"alpha": Free(0, 1)}, ValueError, "at least 0.01"),
        ({"alpha": Free(0.5, 11)}, ValueError, r"in \(0, 10\]"),
        ({"alpha": Free(0.5, 1.5)}, ValueError, "give dy0"),
        ({"alpha": [1, "S", "I"]}, ValueError, "order of its own"),
        ({"loss": "poison"}, ValueError, "Did you mean 'poisson'"),
        ({"new_cases": True}, ValueError, "'rate'.*'total'"),
        ({"new_cases": {"R": "rate"}}, ValueError, "not in data"),
        ({"period": 7}, ValueError, "give new_cases"),
        ({"starts": 0}, ValueError, "starts must be from 1"),
    ],
)
def test_mistakes(changes, error, message):
    with pytest.raises(error, match=message):
        fc.fit(**school(**changes))


@pytest.mark.parametrize("numbers", [(1, 1), (2, 1), (0, np.nan), (0, 1, 2), (0, np.inf, np.inf)])
def test_impossible_bounds(numbers):
    with pytest.raises(ValueError, match="low < high|start must be"):
        Free(*numbers)


def test_a_parameter_called_alpha_keeps_its_name():
    model, t = fc.Model({"y": "-alpha*y"}, {"alpha": 1}), np.arange(6.0)
    data = {"y": fc.mittag_leffler(-2 * t**0.6, 0.6)}
    result = fc.fit(model, t, data, 1, Free(0.3, 1), {"alpha": Free(0, 9)})
    assert result.estimates == pytest.approx({"alpha": 2, "alpha[all]": 0.6})


def test_a_result_can_be_pickled():
    result = fc.fit(**school(starts=1))
    assert pickle.loads(pickle.dumps(result)).summary() == result.summary()


def test_plot_shows_data_curves_and_residuals(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "Agg")
    result = fc.fit(**school(alpha=0.9))
    top, bottom = result.plot().axes
    data, curve, ordinary = top.lines
    assert list(data.get_ydata()) == IN_BED
    for line, fit in ((curve, result), (ordinary, result.order_one)):
        np.testing.assert_allclose(np.interp(DAYS, *line.get_data()), fit.fitted["I"], rtol=1e-3)
    residuals = (IN_BED - result.fitted["I"]) / result.rmse
    np.testing.assert_allclose(bottom.lines[1].get_ydata(), residuals)


def test_fitting_imports_neither_pandas_nor_matplotlib():
    code = (
        "import sys, fraccore as fc;"
        "fc.fit(fc.Model({'y': '-y'}), [0, 1], {'y': [1, 0.4]}, 1, fc.Free(0.5, 1)).summary();"
        "print({'pandas', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
