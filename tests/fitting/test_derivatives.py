"""Fits with the other derivatives and with a variable order."""

import numpy as np
import pytest
from scipy.special import gamma

import fraccore as fc
from fraccore import Free

DECAY, T, RATE = fc.Model({"y": "-k*y"}, {"k": 1}), np.arange(9.0), {"k": Free(0.1, 2)}
# y = t^2 and z = t, at the orders a and 0.6
POWERS = {"y": "2*t**(2 - (0.9 - 0.05*t))/Gamma(3 - (0.9 - 0.05*t))", "z": "t**0.4/Gamma(1.4)"}
SLOPE = {"a0": Free(0.5, 1.2), "c": Free(0, 0.2)}  # the bounds hold orders outside (0, 1]


def decayed(t, k=0.7, a=0.8):
    """Under Caputo and Fabrizio's derivative, from 1."""
    return np.exp(-a * k * t / (1 + (1 - a) * k)) / (1 + (1 - a) * k)


def test_caputo_fabrizio_is_recovered_and_named():
    result = fc.fit(
        DECAY, T, {"y": decayed(T)}, 1, Free(0.3, 1), RATE, derivative="caputo-fabrizio", starts=2
    )
    assert result.estimates == pytest.approx({"k": 0.7, "alpha": 0.8}, rel=1e-7)
    assert result.solution(2.5) == pytest.approx(decayed(2.5), rel=1e-7)
    assert result.solution.derivative == str(result.derivative) == "caputo-fabrizio"
    assert result.order_one.derivative == result.order_one.solution.derivative == "caputo"
    for text in (result.summary(), repr(result), result.plot().axes[0].lines[1].get_label()):
        assert "caputo-fabrizio" in text


def test_atangana_baleanu_is_recovered():
    b = 0.2 + 0.8 / gamma(0.8)
    y = b / (b + 0.14) * fc.mittag_leffler(-0.56 / (b + 0.14) * T**0.8, 0.8)
    result = fc.fit(DECAY, T, {"y": y}, 1, 0.8, RATE, derivative="atangana-baleanu", starts=1)
    assert result.params["k"] == pytest.approx(0.7, rel=1e-7)


def test_the_first_count_holds_the_jump():
    data = {
        "1 - y": -np.diff([1, *decayed(T[1:])]),
        "y": np.diff(decayed(T)) / (-0.56 / 1.14),
    }
    kinds = {"1 - y": "total", "y": "rate"}
    result = fc.fit(
        DECAY, T[1:], data, 1, 0.8, {"k": 0.7}, 0, new_cases=kinds, derivative="caputo-fabrizio"
    )
    for key, counts in data.items():
        np.testing.assert_allclose(result.fitted[key], counts, rtol=1e-8)
    assert "1 - y: the first count includes the jump." in result.notes


def test_points_without_a_solution_are_passed_over():
    growth, data = fc.Model({"y": "k*y"}, {"k": 8}), {"y": decayed(T, -0.3)}
    arguments = growth, T, data, 1, 0.8
    result = fc.fit(*arguments, {"k": Free(0, 10)}, derivative="caputo-fabrizio", starts=2)
    assert result.params["k"] == pytest.approx(0.3, rel=1e-7)
    with pytest.raises(fc.SolverError, match="any starting point"):
        fc.fit(*arguments, {"k": Free(6, 10)}, derivative="caputo-fabrizio", starts=1)


def test_variable_order_is_recovered():
    model, t = fc.Model({"y": POWERS["y"]}), T / 2
    result = fc.fit(model, t, {"y": t**2}, 0, "a0 - c*t", SLOPE, starts=1)
    assert result.estimates == pytest.approx({"a0": 0.9, "c": 0.05}, rel=1e-6)
    assert result.alpha == "a0 - c*t" and result.alpha in result.summary()
    assert result.order_one.estimates == {}
    assert "support memory" in result.notes[-1]


@pytest.mark.parametrize(
    "alpha",
    [
        ["0.9 - 0.05*t", 0.6, "y"],
        {"y": "0.9 - 0.05*t", "z": "b/2", "w": "y"},
        [lambda t: 0.9 - 0.05 * t, 0.6, "y"],
        lambda t: [0.9 - 0.05 * t, 0.6, 0.9 - 0.05 * t],
    ],
)
def test_variable_order_beside_others_and_a_counter(alpha):
    model, t = fc.Model(POWERS | {"w": POWERS["y"]}, {"b": 1.2}), T[1:] / 2
    data = {"w": t**2, "z": np.diff((T / 2) ** 2 / 2)}
    result = fc.fit(model, t, data, [0, 0, 0], alpha, t0=0, new_cases={"z": "rate"})
    for key, values in data.items():
        np.testing.assert_allclose(result.fitted[key], values, rtol=1e-7)


def test_a_parameter_follows_a_variable_order():
    model, t = fc.Model({"y": "2*t**(2 - a)/Gamma(3 - a)"}, order="a"), T / 2
    counts = np.diff(0.9 * t - 0.025 * t**2)
    result = fc.fit(model, t[1:], {"a": counts}, 0, "0.9 - 0.05*t", t0=0, new_cases="rate")
    np.testing.assert_allclose(result.fitted["a"], counts, rtol=1e-8)
    with pytest.raises(ValueError, match="a follows a variable order"):
        fc.fit(model, t, {"a*y": t}, 0, "0.9 - 0.05*t")


@pytest.mark.parametrize(
    ("alpha", "derivative", "message"),
    [
        (Free(0.5, 1.5), "caputo-fabrizio", "caputo-fabrizio takes orders up to 1"),
        ("1 - t/50", "atangana-baleanu", "cannot have a variable order"),
        (["1 - t/50", Free(0.5, 1)], "caputo", "Free beside a variable order"),
        (0.9, "riesz", "no derivative 'riesz'"),
    ],
)
def test_refusals(alpha, derivative, message):
    with pytest.raises(ValueError, match=message):
        fc.fit(fc.Model(POWERS), T, {"y": T}, [0, 0], alpha, derivative=derivative)


def test_an_observed_comparison_that_slides_is_reported():
    equations = {"S": "-b*S*I/1000", "I": "b*S*I/1000 - 0.1*I"}
    model = fc.Model(equations, definitions={"b": "where(I > 100, 0.05, 0.5)"})
    days, tens = np.arange(20, 45, 4), np.full(7, 10)
    with pytest.warns(fc.AccuracyWarning, match="slides.*new_cases='rate'"):
        fc.fit(model, days, {"b*S*I/1000": tens}, [999, 1], 1, t0=0)
    for t, key in ((days, "I/10"), (days / 5, "b*S*I/1000")):
        assert "slides" not in fc.fit(model, t, {key: tens}, [999, 1], 1, t0=0).summary()
