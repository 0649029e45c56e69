"""Forecasts, intervals, covariances, weights and the likelihood, against linear regression."""

import math
import pickle
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from fitting.outbreaks import school
from fitting.synthetic import NOISES, coverage
from matplotlib import pyplot
from scipy import stats

import fraccore as fc
from fraccore import Free

ROOT = Path(__file__).parents[2]
LINE = fc.Model({"y": "b"}, {"b": 1})
T = np.arange(12.0)
Y = 3 + 2 * T + np.random.default_rng(0).standard_normal(12)
X = np.column_stack([T, np.ones(12)])
QUANTILE = stats.t.ppf(0.975, 10)


def line(y=Y, **options):
    return fc.fit(LINE, T, {"y": y}, Free(-50, 50), 1, {"b": Free(-9, 9)}, starts=1, **options)


def regression(weights=1.0):
    """The coefficients, their covariance and the variance at weight 1."""
    inverse = np.linalg.inv((X.T * weights) @ X)
    best = inverse @ (X.T * weights) @ Y
    variance = np.sum(weights * (Y - X @ best) ** 2) / 10
    return best, variance * inverse, variance


@pytest.fixture(scope="module")
def straight():
    return line()


def test_covariance_and_frame(straight):
    best, covariance, _ = regression()
    np.testing.assert_allclose(straight.covariance, covariance, rtol=1e-6)
    frame, errors = straight.to_frame(), np.sqrt(covariance.diagonal())
    assert list(frame.index) == ["b", "y0[y]"] and frame["identifiable"].all()
    expected = np.transpose([best, errors, best - QUANTILE * errors, best + QUANTILE * errors])
    np.testing.assert_allclose(frame.iloc[:, :4], expected, rtol=1e-6)


def test_interval_of_an_expression(straight):
    best, covariance, _ = regression()
    low, high = best[0] + QUANTILE * math.sqrt(covariance[0, 0]) * np.array([-1, 1])
    assert straight.interval("b") == straight.intervals["b"]
    assert straight.interval("1/b") == pytest.approx((1 / high, 1 / low), rel=1e-4)
    with pytest.raises(ValueError, match="changes with time"):
        straight.interval("b*y")
    with pytest.raises(ValueError, match="bb"):
        straight.interval("2*bb")


def test_interval_of_r0_is_the_profile_of_a_model_that_has_it_as_a_parameter():
    result = fc.fit(**school(alpha=1), starts=1)
    model = fc.Model({"S": "-r*g*S*I/763", "I": "r*g*S*I/763 - g*I"}, {"r": 3, "g": 0.5})
    free = {"r": Free(1, 9), "g": Free(0.1, 2)}
    other = fc.fit(**school(model=model, y0=[762, 1], alpha=1, params=free), profile=True, starts=1)
    assert result.interval("R0") == pytest.approx(other.intervals["r"], rel=1e-4)


def test_log_likelihood(straight):
    residuals = Y - (1 + 2.5 * T)
    exact = stats.norm.logpdf(residuals, scale=np.sqrt(np.mean(residuals**2))).sum()
    assert straight.log_likelihood({"y0[y]": 1, "b": 2.5}) == pytest.approx(exact)
    assert straight.log_likelihood([[2.5, 1], [10, 1]]) == pytest.approx([exact, -np.inf])
    assert straight.log_likelihood({}) == pytest.approx(3 - straight.aic / 2)
    for wrong, message in [({"c": 1}, "not a free value"), ([1], "shape"), ([1, np.nan], "NaN")]:
        with pytest.raises(ValueError, match=message):
            straight.log_likelihood(wrong)


@pytest.mark.parametrize("weights", [None, 100 / (1 + T)])
def test_bands_are_the_prediction_intervals_of_regression(weights):
    best, covariance, variance = regression(1.0 if weights is None else weights)
    result, t = line(weights=weights), np.array([40, 12.0])
    np.testing.assert_allclose(result.covariance, covariance, rtol=1e-6)
    later = None if weights is None else 100 / (1 + t)
    ahead = result.forecast(t, 0.9, 4000, weights=later)
    rows = np.column_stack([t, [1, 1]])
    noise = variance / (1 if later is None else later)
    half = stats.t.ppf(0.95, 10) * np.sqrt((rows @ covariance * rows).sum(axis=1) + noise)
    for band, sign in [(ahead.low, -1), (ahead.median, 0), (ahead.high, 1)]:
        # The sampling error of these quantiles is about 0.03.
        np.testing.assert_allclose((band["y"] - rows @ best) / half, sign, atol=0.1)
    if weights is not None:
        with pytest.raises(ValueError, match="give the forecast weights"):
            result.forecast(t)


@pytest.mark.parametrize("loss", ["poisson", "negative_binomial"])
def test_a_weight_repeats_a_count(loss):
    counts, weights = np.array([3, 19, 4, 30, 11, 45]), np.array([1, 2, 0, 3, 1, 1])
    rest = 2, 1, {"b": Free(0, 20)}, 0, loss
    weighted = fc.fit(LINE, T[:6], {"y": counts}, *rest, weights={"y": weights})
    repeated = fc.fit(LINE, T[:6].repeat(weights), {"y": counts.repeat(weights)}, *rest)
    assert weighted.estimates == pytest.approx(repeated.estimates, rel=1e-5)
    assert weighted.aic == pytest.approx(repeated.aic) and np.isnan(weighted.fitted["y"][2])


def test_bad_weights_and_levels(straight):
    for weights, message in [(-T, "negative"), ([1, 2], "shape"), ({"z": 1}, "'z'"), (0, "all 0")]:
        with pytest.raises(ValueError, match=message):
            line(weights=weights)
    assert "weights change no estimate" in line(weights={"y": 5}).summary()
    for options, message in [({"level": 95}, "between 0 and 1"), ({"draws": 9}, "needs 40 draws")]:
        with pytest.raises(ValueError, match=message):
            straight.forecast([13], **options)


def test_a_value_that_the_data_do_not_touch_spans_its_bounds():
    model = fc.Model({"y": "where(t > 20, c, 2)"}, {"c": 1})
    result = fc.fit(model, T, {"y": Y}, 3, 1, {"c": Free(0, 100)}, starts=1)
    ahead = result.forecast([30], 0.8, 400)
    assert [ahead.low["y"][0], ahead.high["y"][0]] == pytest.approx([143, 943], abs=50)
    assert "Not identifiable: c" in ahead.notes[0] and result.covariance[0, 0] == np.inf
    assert result.interval("2*c") == pytest.approx((0, 200), abs=0.1)


def test_a_product_is_known_where_its_factors_are_not():
    model = fc.Model({"y": "a*b", "z": "a"}, {"a": 1, "b": 1})
    free = {"a": Free(0.1, 10), "b": Free(0.1, 10)}
    result = fc.fit(model, T, {"y": Y}, [3, 0], 1, free, starts=1)
    single = fc.fit(LINE, T, {"y": Y}, 3, 1, {"b": Free(0.1, 10)}, starts=1)
    slope, error = single.estimates["b"], math.sqrt(single.covariance[0, 0])
    half = QUANTILE * error * math.sqrt(11 / 10)  # a second free value takes a degree of freedom
    assert result.interval("a*b") == pytest.approx((slope - half, slope + half), rel=1e-4)
    assert result.interval("1*a") == pytest.approx(((slope - half) / 10, 10), rel=1e-3)
    ahead = result.forecast([100], 0.8, 400)
    half = stats.t.ppf(0.9, 11) * error * math.sqrt(100**2 + T @ T)
    assert (ahead.high["y"] - ahead.low["y"]) / 2 == pytest.approx(half, rel=0.15)


DECAY = fc.Model({"y": "-k*y"}, {"k": 0.5})
RAMP = fc.Table([0, 5], [1, 2])
FEATURES = {
    "tied order": (fc.Model({"y": "-k**a*y"}, {"k": 0.5}, order="a"), 0.7, {}),
    "delay": (fc.Model({"y": "-k*y(t - 1)"}, {"k": 0.5}), 0.9, {"history": 2}),
    "table": (fc.Model({"y": "-k*u(t)*y"}, {"k": 0.5}, tables={"u": RAMP}), 0.8, {}),
    "reset": (DECAY, 0.8, {"events": fc.Event.at([3.5], reset={"y": "y + 1"})}),
    "derivative": (DECAY, 0.8, {"derivative": "atangana-baleanu"}),
    "variable order": (DECAY, "0.9 - 0.05*t", {}),
}


@pytest.mark.parametrize("feature", FEATURES)
def test_a_forecast_continues_the_solution_with_its_memory(feature):
    model, alpha, options = FEATURES[feature]
    t = np.array([0.5, 1, 1.5, 2, 2.5, 3, 4, 5])
    y = fc.solve(model, (0, 5), 1, alpha, t_eval=t, rtol=1e-9, **options)["y"]
    data = {"y": y[:6] + 1e-4 * (-1) ** np.arange(6)}
    result = fc.fit(model, t[:6], data, 1, alpha, {"k": Free(0.1, 1)}, 0, starts=1, **options)
    result = pickle.loads(pickle.dumps(result))
    ahead = result.forecast(t[6:], draws=40)
    np.testing.assert_allclose(ahead.median["y"], y[6:], atol=2e-4)
    low, high = result.interval("1/k")
    assert 1.99 < low < 2 < high < 2.01
    if feature == "table":
        with pytest.raises(fc.SolverError, match="the table u is read beyond 5"):
            result.forecast([6])


def test_weekly_counts_with_dates():
    weeks = pd.period_range("2020-03-02", periods=8, freq="W")
    data = {"b": np.full(6, 700)}
    result = fc.fit(
        LINE, weeks[:6], data, 0, 1, {"b": Free(0, 500)}, None, "poisson", new_cases="rate"
    )
    ahead = result.forecast(weeks[6:], 0.9, 2000)
    frame = ahead.to_frame()
    assert frame.index.equals(weeks[6:]) and "2020-04-13/2020-04-19" in str(ahead)
    # A gamma posterior of the rate makes a new count negative binomial.
    exact = stats.nbinom.ppf([0.5, 0.05, 0.95], 4201, 6 / 7)
    np.testing.assert_allclose(frame["b"][["median", "low", "high"]], [exact] * 2, atol=5)
    figure = ahead.plot()
    np.testing.assert_array_equal(figure.axes[0].lines[2].get_ydata(), ahead.median["b"])
    pyplot.close(figure)


def test_a_pickle_that_cannot_solve_again_says_so():
    old = pickle.loads((ROOT / "tests/fixtures/pickles-1/fit.pickle").read_bytes())
    assert old.to_frame()["estimate"].to_dict() == old.estimates
    result = fc.fit(FEATURES["delay"][0], T, {"y": Y}, 1, 1, history=lambda t: 1.0)
    assert result.forecast([12], draws=40).low["y"] < 0
    for one in (old, pickle.loads(pickle.dumps(result))):
        with pytest.raises(ValueError, match="Repeat the fit"):
            one.forecast([20])


@pytest.mark.parametrize("loss", NOISES)
def test_bands_cover_later_counts(loss):
    """A short form of the study in benchmarks/: 28 counts, so the standard error is 0.06."""
    assert coverage(loss, 2, 200, False)[0].mean() > 0.7


def test_the_posterior_example():
    """With this many data the credible interval is close to that of the profile likelihood."""
    names = runpy.run_path(ROOT / "examples/fit_posterior.py")
    interval = names["result"].interval("beta/gamma")
    assert (names["low"], names["high"]) == pytest.approx(interval, abs=0.06)


def test_the_example_of_two_regions(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = runpy.run_path(ROOT / "examples/fit_two_regions.py")["result"]
    pyplot.close("all")
    truth = {"beta_north": 0.5, "beta_south": 0.35, "gamma": 0.2, "alpha": 0.9}
    assert result.estimates == pytest.approx(truth, rel=0.03)


def test_an_interval_of_r0_warns_if_the_start_has_another():
    model = fc.Model({"S": "-b*S*I - 0.001*S", "I": "b*S*I - 0.1*I"}, {"b": 0.3})
    t, y0 = np.arange(6), [0.99, 0.01]
    cases = fc.solve(model, (0, 5), y0, 1, t_eval=t)["I"] + 1e-6 * (-1) ** t
    result = fc.fit(model, t, {"I": cases}, y0, 1, {"b": fc.Free(0.1, 1)}, starts=1)
    with pytest.warns(fc.AccuracyWarning, match="0 at rest, but .* at the start.* S moves"):
        assert result.interval("R0") == (0, 0)
