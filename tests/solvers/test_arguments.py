import numpy as np
import pandas as pd
import pytest

import fraccore as fc

PAIR = fc.Model({"x": "-x", "y": "x - 2*y"})
GOOD = {"rhs": PAIR, "t_span": (0, 1), "y0": [1.0, 2.0], "alpha": [0.5, 0.9]}
PECE = {"method": "pece", "h": 0.01}


@pytest.mark.parametrize(
    "change",
    [
        {"y0": [1, 2]},
        {"y0": np.array([[1, 2]])},
        {"y0": np.array([[1], [2]], np.float32)},
        {"y0": {"y": 2, "x": 1}},
        {"y0": pd.Series({"y": 2, "x": 1})},
        {"y0": pd.Series([1, 2])},
        {"alpha": {"y": 0.9, "x": 0.5}},
        {"t_span": np.array([0, 1])},
        {"dy0": [np.nan, 5]},
    ],
)
@pytest.mark.parametrize("options", [{}, PECE])
def test_other_spellings_give_the_same_result(change, options):
    np.testing.assert_array_equal(
        fc.solve(**GOOD | change, **options).y, fc.solve(**GOOD, **options).y
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"t_span": 10}, r"t_span must be the pair \(start, end\)"),
        ({"t_span": (1, 0)}, "t_span.*start < end"),
        ({"t_span": (0, np.inf)}, "t_span.*finite"),
        ({"t_span": np.linspace(0, 1, 5)}, "t_eval"),
        ({"y0": [1, 2, 3]}, "y0.*2 states"),
        ({"y0": [1, np.nan]}, "y0 must be finite.*for y"),
        ({"y0": ["1", "2"]}, "y0.*real numbers"),
        ({"y0": [1j, 2]}, "y0.*real numbers"),
        ({"y0": {"x": 1}}, "y0 has no value for y"),
        ({"y0": {"x": 1, "Y": 2}}, "Did you mean 'y'"),
        ({"alpha": 0}, r"alpha must be in \(0, 10\]"),
        ({"alpha": [1, 10.1]}, "10.1 for y"),
        ({"alpha": 0.001}, "smallest order"),
        ({"alpha": [0.9, 1.1]}, "order of y is 1.1.*dy0"),
        ({"alpha": [0.9, 1.1], "dy0": {"x": 0}}, "dy0.*for y"),
        ({"t_eval": [0.5, 0.2]}, "sorted"),
        ({"t_eval": [0.5, 2]}, "t_eval must lie in"),
        ({"t_eval": [np.nan]}, "t_eval must lie in"),
        ({"t_eval": []}, "t_eval"),
        ({"method": "radua"}, "Did you mean 'radau'"),
        ({"h": 0.1}, "cannot use h.*'pece'"),
        (PECE | {"rtol": 1e-8}, "cannot use rtol"),
        (PECE | {"events": "x"}, "cannot use events"),
        (PECE | {"terms": 4}, "cannot use terms"),
        (PECE | {"corrections": -1}, "corrections"),
        ({"method": "pece"}, "needs a step"),
        ({"method": "pece", "h": 0}, "h must be positive"),
        ({"method": "pece", "h": 1e-300}, "too small"),
        ({"method": "rk4", "h": 0.1}, "order 1 only"),
        ({"rtol": -1e-6}, "rtol must be at least"),
        ({"atol": -1}, "atol must not be negative"),
        ({"args": (1,)}, "with_params"),
        ({"jac": np.eye(2)}, "exact Jacobian"),
        ({"rhs": "-y"}, "rhs must be a Model"),
        ({"rhs": fc.models.SIR}, r"SIR\(\)"),
        ({"events": "z - 1"}, "unknown name 'z'"),
        ({"events": [3]}, "events must hold"),
        ({"events": lambda t, y: y}, "one number"),
        ({"breakpoints": [np.nan]}, "breakpoints"),
    ],
)
def test_mistakes_are_named(change, words):
    with pytest.raises((ValueError, TypeError), match=words):
        fc.solve(**GOOD | change)
