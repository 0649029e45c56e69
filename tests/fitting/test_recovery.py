"""Known values come back from data that closed forms or another method have made."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import digamma, rgamma

import fraccore as fc
from fraccore import Free
from fraccore.fitting.gradients import sensitivities
from fraccore.fitting.observations import Observations
from fraccore.fitting.predictor import Predictor
from fraccore.fitting.unknowns import Unknowns

DECAY = fc.Model({"y": "-k*y"}, {"k": 1})
T = np.linspace(0, 4, 21)


def decay(alpha, k=1, t=T):
    return fc.mittag_leffler(-k * t**alpha, alpha)


@pytest.mark.parametrize("alpha", [0.1, 0.15, 0.5, 0.8, 0.999, 1])
def test_order_of_a_fast_decay(alpha):
    result = fc.fit(fc.Model({"y": "-10*y"}), T, {"y": decay(alpha, 10)}, 1, Free(0.1, 1))
    assert result.alpha == pytest.approx(alpha, abs=1e-7)
    assert result.on_bound == (("alpha",) if alpha in (0.1, 1) else ())
    assert ("support memory" in result.notes[-1]) == (alpha < 1)


@pytest.mark.parametrize(("size", "k"), [(1e-9, 1e4), (1e7, 1e-5)])
@pytest.mark.parametrize("bounds", [Free(0, math.inf), Free(1e-10, 1e10), Free(0, 1e8)])
def test_any_units(size, k, bounds):
    t = T / k ** (1 / 0.7)
    result = fc.fit(DECAY, t, {"y": size * decay(0.7)}, bounds, Free(0.3, 1), {"k": bounds})
    expected = {"k": k, "y0[y]": size, "alpha": 0.7}
    assert result.estimates == pytest.approx(expected, rel=1e-5, abs=0)
    assert not result.unidentifiable


def test_orders_per_state_fixed_free_and_shared():
    model = fc.Model({name: f"-{name}" for name in "abcd"})
    data = {"a": decay(0.4), "b + c": 3 * decay(0.8), "d": decay(0.6)}
    alpha = {"a": Free(0.2, 1), "b": Free(0.2, 1), "c": "b", "d": 0.6}
    result = fc.fit(model, T, data, [1, 1, 2, 1], alpha)
    np.testing.assert_allclose(result.alpha, [0.4, 0.8, 0.8, 0.6], rtol=1e-7)
    assert list(result.intervals) == ["alpha[a]", "alpha[b]"]


def test_order_above_one_with_a_free_slope():
    y = decay(1.6) + 0.5 * T * fc.mittag_leffler(-(T**1.6), 1.6, 2)
    result = fc.fit(DECAY, T, {"y": y}, 1, Free(0.5, 2), dy0=Free(-2, 2))
    assert result.estimates == pytest.approx({"alpha": 1.6, "dy0[y]": 0.5})


def test_initial_value_that_follows_another_and_a_reporting_fraction():
    model, t = fc.models.SIR(), np.arange(5.0, 100, 5)
    infected = solve_ivp(model, (0, 100), [993, 7, 0], t_eval=t, rtol=1e-11, atol=1e-11).y[1]
    y0 = {"S": "N - I", "I": Free(0, 100), "R": 0}
    params = {"beta": Free(0.1, 2), "rho": Free(0, 1), "gamma": 0.1}
    result = fc.fit(model.with_params(gamma=9), t, {"rho*I": 0.3 * infected}, y0, 1, params, 0)
    assert result.y0 == pytest.approx({"S": 993, "I": 7, "R": 0})
    assert result.params == pytest.approx({"beta": 0.4, "gamma": 0.1, "N": 1000, "rho": 0.3})


def test_time_of_a_short_pulse():
    model = fc.Model({"y": "where(on < t < on + 0.01, 100, 0)"}, {"on": 0.3})
    y = 100 * (np.maximum(T - 1.5, 0) ** 0.6 - np.maximum(T - 1.51, 0) ** 0.6) / math.gamma(1.6)
    result = fc.fit(model, T, {"y": y}, 0, Free(0.3, 1), {"on": Free(0.1, 3)})
    assert result.estimates == pytest.approx({"on": 1.5, "alpha": 0.6})


def test_trial_points_that_blow_up_are_passed_over():
    model = fc.Model({"y": "k*y**2"}, {"k": 5})  # finite up to t = 4 only for k < 0.25
    result = fc.fit(model, T, {"y": 1 / (1 - 0.24 * T)}, 1, Free(0.5, 1), {"k": Free(0, 10)})
    assert result.estimates == pytest.approx({"k": 0.24, "alpha": 1})


def test_a_model_that_always_fails_says_why():
    model = fc.Model({"y": "k*y**2"}, {"k": 5})
    with pytest.raises(fc.SolverError, match="any starting point.*k = 5.*blows up"):
        fc.fit(model, T, {"y": T}, 1, 1, {"k": Free(1, 10)})


def test_an_endless_trial_point_is_given_up():
    model = fc.Model({"x": "w*y", "y": "-w*x"}, {"w": 1e6})
    with pytest.raises(fc.SolverError, match="more than 20,000 steps"):
        fc.fit(model, T, {"x": np.sin(T)}, [0, 1], 1)


def test_several_starts_leave_a_local_optimum_and_are_repeatable():
    model = fc.Model({"y": "w*cos(w*t)"}, {"w": 1})
    results = [
        fc.fit(model, T, {"y": np.sin(7 * T)}, 0, 1, {"w": Free(0.5, 10)}, starts=starts)
        for starts in (1, None, None)
    ]
    assert results[0].rmse > 0.5
    assert results[1].params["w"] == pytest.approx(7)
    assert results[1].estimates == results[2].estimates


@pytest.mark.parametrize("alpha", [0.3, 0.55, 0.9, 1])
def test_gradients_against_the_series(alpha):
    """d/dk and d/dalpha of E(-k t^alpha), term by term; also on the bounds of alpha."""
    t, n = T[1:6], np.arange(1, 150)[:, None]
    terms = (-0.8 * t**alpha) ** n * rgamma(alpha * n + 1)
    exact = [(terms * n / 0.8).sum(0), (terms * n * (np.log(t) - digamma(alpha * n + 1))).sum(0)]
    observations = Observations(t, {"y": t}, 0, None, None)
    unknowns = Unknowns(DECAY, {"k": Free(0, 5)}, 1, Free(0.3, 1), None, observations)
    predict = Predictor(DECAY, unknowns, observations)
    point = unknowns.point({"k": 0.8, "alpha": alpha})
    jacobian = sensitivities(predict, point, predict(point[None])[0], np.arange(2))
    np.testing.assert_allclose((jacobian / unknowns.box.slopes(point)).T, exact, atol=1e-7, rtol=0)
