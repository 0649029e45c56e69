import pickle
from math import gamma

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import PchipInterpolator

import fraccore as fc

T, VALUES = np.array([0, 1, 1.5, 4, 4.001, 4.002, 7]), np.array([1, 3, 3, 0, 900, 0, 1.0])
AREAS = {
    "step": VALUES[:-1] @ np.diff(T),
    "linear": (VALUES[:-1] + VALUES[1:]) @ np.diff(T) / 2,
    "pchip": PchipInterpolator(T, VALUES).integrate(0, 7),
}


def model_of(text, table, **more):
    return fc.Model({"y": text, **more}, tables={"f": table})


def test_values():
    x = np.linspace(0, 7, 57)
    assert fc.Table(T, VALUES)(x) == pytest.approx(np.interp(x, T, VALUES))
    assert fc.Table(T, VALUES, "pchip")(x) == pytest.approx(PchipInterpolator(T, VALUES)(x))
    assert fc.Table(T, VALUES, "step")([0, 0.99, 1, 7]).tolist() == [1, 1, 3, 1]
    assert fc.Table(T, VALUES, outside="hold")([-5, 50]).tolist() == [1, 1]
    assert fc.Table(T, VALUES, outside="periodic")([-6, 15]).tolist() == [3, 3]
    assert fc.Table(pd.Series(VALUES, T)) == fc.Table(T, VALUES)


@pytest.mark.parametrize("kind", AREAS)
@pytest.mark.parametrize(
    ("text", "outside", "end", "turns", "extra"),
    [
        ("f(t)", "error", 7, 1, 0),
        ("f(7 - t)", "error", 7, 1, 0),
        ("f(t - 2)", "hold", 30, 1, 23),
        ("f(t + 0.3)", "periodic", 70, 10, 0),
        ("f(x - 2)", "hold", 30, 1, 23),
        ("f(x)", "periodic", 21, 3, 0),
    ],
)
def test_no_row_is_missed(kind, text, outside, end, turns, extra):
    model = model_of(text, fc.Table(T, VALUES, kind, outside=outside), x="1")
    sol = fc.solve(model, (0, end), [0, 0], 1, rtol=1e-9)
    assert sol["y"][-1] == pytest.approx(turns * AREAS[kind] + extra, rel=1e-7)


def test_memory_of_steps_by_both_methods():
    model = model_of("f(t)", pd.Series([0.0, 2, 2], [0, 1, 3]))
    exact = 2 * (3**1.6 - 2**1.6) / gamma(2.6)
    assert fc.solve(model, (0, 3), 0, 0.6, rtol=1e-10)(3) == pytest.approx(exact, rel=1e-9)
    assert fc.solve(model, (0, 3), 0, 0.6, method="pece", h=0.01)(3) == pytest.approx(exact)


def test_the_jacobian_and_pickles():
    model = model_of("f(2*y)", fc.Table(T, VALUES))
    assert model.jacobian([0.25]).item() == pytest.approx(4)
    assert pickle.loads(pickle.dumps(model)) == model != model_of("f(2*y)", fc.Table(T, -VALUES))
    assert fc.Model(model.equations, tables=model.tables)(0, [0.25]) == model(0, [0.25])


@pytest.mark.parametrize("options", [{}, {"method": "pece", "h": 0.1}])
@pytest.mark.parametrize("text", ["f(t)", "f(t - 1)", "1 + f(y)"])
def test_outside_its_times_a_table_is_named(text, options):
    with pytest.raises(fc.SolverError, match=r"table f .*outside"):
        fc.solve(model_of(text, fc.Table([0, 7], [1, 2])), (0, 8), 0, 0.9, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fc.Table([0, 1, 1], [1, 2, 3]), "1 follows 1"),
        (lambda: fc.Table([0, 1], [1, np.nan]), r"values\[1\] is nan"),
        (lambda: fc.Table([0, 1], [1, 2, 3]), "as many values"),
        (lambda: fc.Table([0, 1], [1, 2], "cubic"), "pchip"),
        (lambda: fc.Table(pd.Series([1, 2], pd.date_range("2020-01-01", periods=2))), "not dates"),
        (lambda: fc.Table([0, 1], [1, 2])(3), "read at 3"),
        (lambda: model_of("f", fc.Table([0, 1], [1, 2])), "is a table"),
        (lambda: model_of("f(t)", [[0, 1], [1, 2]]), "must be a fraccore.Table"),
    ],
)
def test_refusals(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
