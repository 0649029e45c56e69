"""Fits with tied orders, tables, delays, resets, thresholds and D, against closed forms."""

import math

import numpy as np
import pytest

import fraccore as fc
from fraccore import Free
from fraccore.fitting import predictor

T = np.linspace(0, 2, 11)
TIED = fc.Model({"y": "-k**a*y"}, {"k": 1}, order="a")
DELAYED = fc.Model({"y": "-y(t - tau)"}, {"tau": 1.5})
DECAY = fc.Model({"y": "-k*y"}, {"k": 1})


def fit(*args, **kwargs):
    return fc.fit(*args, **{"starts": 2} | kwargs)


def test_a_tied_parameter_follows_the_order_everywhere():
    data = {"y/a": fc.mittag_leffler(-((2 * T) ** 0.7), 0.7)}
    result = fit(TIED, T, data, "a", Free(0.3, 1), {"k": Free(0.1, 5)})
    assert result.estimates == pytest.approx({"k": 2, "alpha": 0.7})
    assert result.model.params["a"] == result.params["a"] == result.alpha
    assert result.solution(T)[0] == pytest.approx(0.7 * data["y/a"])
    plain = result.order_one
    assert plain.model.params["a"] == plain.y0["y"] == 1
    assert plain.fitted["y/a"] == pytest.approx(np.exp(-plain.params["k"] * T))


@pytest.mark.parametrize("value", [0.5, Free(0.1, 1)])
def test_a_tied_parameter_cannot_be_given(value):
    with pytest.raises(ValueError, match="a follows the order"):
        fit(TIED, T, {"y": T}, 1, 0.5, {"a": value})


def test_an_untied_exponent_warns_once():
    model = fc.Model({"y": "-k**alpha*y"}, {"k": 1, "alpha": 0.5})
    with pytest.warns(fc.AccuracyWarning, match="alpha = 0.5 is an exponent") as caught:
        fit(model, T, {"y": np.exp(-T)}, 1, 0.9, {"k": Free(0.1, 5)})
    assert len(caught) == 1


def test_tables_and_ties_survive_counters_and_new_parameters():
    model = fc.Model({"y": "a*u(t)"}, tables={"u": fc.Table([0, 2], [0, 2])}, order={"a": "y"})
    total = 3 * 0.5 * T**2.5 / math.gamma(3.5)
    data = {"rho*y": np.diff(total)}
    result = fit(model, T[1:], data, 0, 0.5, {"rho": Free(1, 9)}, 0, new_cases="rate")
    assert result.estimates["rho"] == pytest.approx(3)


def test_the_rows_of_a_table_do_not_count_against_the_step_limit(monkeypatch):
    monkeypatch.setattr(predictor, "MOST_STEPS", 20)
    zigzag = fc.Table([0, 0.01, 0.02], [0, 2, 0], outside="periodic")
    model = fc.Model({"y": "k*u(t)"}, {"k": 1}, tables={"u": zigzag})
    assert fit(model, T, {"y": 3 * T}, 0, 1, {"k": Free(1, 9)}).params["k"] == pytest.approx(3)


def test_a_short_table_is_named():
    model = fc.Model({"y": "u(t)"}, tables={"u": fc.Table([0, 1], [0, 2])})
    with pytest.raises(fc.SolverError, match="the table u is read beyond 1"):
        fit(model, T, {"y": T}, 0, 1)


def by_steps(t, tau, before):
    """y' = -y(t - tau) with y(0) = 1, up to 2 tau."""
    late = np.maximum(t - tau, 0)
    return 1 - before * (t - late) - late + before * late**2 / 2


def test_a_lag_and_a_history_are_fitted():
    free = {"tau": Free(0.5, 2), "h": Free(0.1, 5)}
    result = fit(DELAYED, T, {"y": by_steps(T, 1.1, 2)}, 1, 1, free, history={"y": "h"})
    assert result.estimates == pytest.approx({"tau": 1.1, "h": 2})
    assert result.solution(T)[0] == pytest.approx(by_steps(T, 1.1, 2), abs=1e-7)


@pytest.mark.parametrize("history", [2, [2], {"y": 2}, lambda t: [2], [lambda t: 2]])
def test_a_delayed_rate_with_each_form_of_history(history):
    data = {"y(t - tau)": -np.diff(by_steps(T, 1.1, 2))}
    free = {"tau": Free(0.5, 2)}
    result = fit(DELAYED, T[1:], data, 1, 1, free, 0, history=history, new_cases="rate")
    assert result.estimates["tau"] == pytest.approx(1.1)


def test_a_dose_is_fitted():
    y = np.exp(-T) + 3 * np.exp(0.9 - T) * (T > 0.9)
    dose = fc.Event.at([0.9], reset={"y": "y + dose"})
    result = fit(DECAY, T, {"y": y}, 1, 1, {"dose": Free(1, 9)}, events=dose)
    assert result.estimates["dose"] == pytest.approx(3)
    assert result.solution(T)[0] == pytest.approx(y)


def test_a_counter_sees_a_reset_parameter():
    y = np.exp(-0.5 * T - np.maximum(T - 0.9, 0))
    faster = fc.Event.at([0.9], reset={"k": "3*k"})
    data, free = {"k*y": -np.diff(y)}, {"k": Free(0.1, 5)}
    result = fit(DECAY, T[1:], data, 1, 1, free, 0, events=faster, new_cases="rate")
    assert result.estimates["k"] == pytest.approx(0.5)
    with pytest.raises(ValueError, match="holds the parameter k, which an event resets"):
        fit(DECAY, T[1:], data, 1, 1, free, 0, events=faster)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"events": fc.Event("y < 0.5", terminal=True)}, "no event can be terminal"),
        ({"events": lambda t, y: y[0], "new_cases": "rate"}, "cannot be combined with an event"),
        ({"history": 1}, "nothing is delayed"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        fit(DECAY, T, {"y": T}, 1, 1, **arguments)


def test_a_threshold_that_pushes_back():
    model = fc.Model({"y": "where(y > top, -1, 1)"}, {"top": 1})
    result = fit(model, T, {"y": np.minimum(T, 1.3)}, 0, 1, {"top": Free(0.5, 1.9)})
    assert result.estimates["top"] == pytest.approx(1.3)


def test_the_order_in_d_is_fitted_although_its_bounds_pass_that_of_the_state():
    model = fc.Model({"y": "1 - D(y, b)"}, {"b": 1.2})
    y = T * fc.mittag_leffler(-(T**0.6), 0.6, 2)
    result = fit(model, T, {"y": y}, 0, 1, {"b": Free(0.1, 1.5)})
    assert result.estimates["b"] == pytest.approx(0.4)
    result = fit(model, T, {"y": y}, 0, 0.9, {"b": 0.4})
    assert result.order_one is None
    assert "with D in the equations" in result.notes[-1]
    with pytest.raises(fc.SolverError, match=r"the order of D\(y, b\) is 1.2"):
        fit(model, T, {"y": y}, 0, 1)


@pytest.mark.parametrize("new_cases", [None, "rate"])
def test_an_order_above_2_and_its_initial_derivatives(new_cases):
    k = int(bool(new_cases))
    y = sum(c * T ** (p + k) / math.gamma(p + k + 1) for p, c in enumerate([1, 2, 3]))
    y += T ** (2.5 + k) / math.gamma(3.5 + k)
    data = {"y": np.diff(y) if k else y[1:]}
    given = {"initial_derivatives": [2, Free(0, 9)], "new_cases": new_cases}
    result = fit(fc.Model({"y": "1"}), T[1:], data, 1, Free(1.5, 3), t0=0, **given)
    assert result.estimates == pytest.approx({"alpha": 2.5, "d2y0[y]": 3})
    assert result.solution(1)[0] == pytest.approx(4.5 + 1 / math.gamma(3.5))
    assert result.order_one is None
