"""Likelihoods, intervals and the statements about them, against textbook statistics."""

import numpy as np
import pytest
from fitting.outbreaks import school
from scipy import optimize, stats

import fraccore as fc
from fraccore import Free

LINE = fc.Model({"y": "b"}, {"b": 1})
DECAY = fc.Model({"y": "-k*y"}, {"k": 1})
T = np.linspace(0, 5, 25)
ANY = Free(-np.inf, np.inf)


def noise(seed, size=1.0):
    return np.random.default_rng(seed).normal(0, size, len(T))


@pytest.mark.parametrize("profile", [False, True])
def test_a_straight_line_gets_the_intervals_of_linear_regression(profile):
    y = 3 - 2 * T + noise(1)
    result = fc.fit(LINE, T, {"y": y}, ANY, 1, {"b": ANY}, profile=profile)
    line, quantile = stats.linregress(T, y), stats.t.ppf(0.975, 23) * np.array([-1, 1])
    slope = line.slope + quantile * line.stderr
    intercept = line.intercept + quantile * line.intercept_stderr
    np.testing.assert_allclose(list(result.intervals.values()), [slope, intercept], rtol=1e-5)
    likelihood = stats.norm.logpdf(y, line.intercept + line.slope * T, result.rmse).sum()
    assert result.aic == pytest.approx(2 * 3 - 2 * likelihood)


def test_poisson_profile_of_a_constant_mean():
    y = np.random.default_rng(2).poisson(0.4, len(T))
    result = fc.fit(LINE, T, {"y": y}, Free(0, np.inf), 1, {"b": 0}, loss="poisson", profile=True)
    best = stats.poisson.logpmf(y, y.mean()).sum()
    assert result.y0["y"] == pytest.approx(y.mean())
    assert result.aic == pytest.approx(2 - 2 * best)
    for end in result.intervals["y0[y]"]:
        drop = best - stats.poisson.logpmf(y, end).sum()
        assert 2 * drop == pytest.approx(stats.chi2.ppf(0.95, 1), rel=1e-3)


def test_negative_binomial_against_a_direct_maximisation():
    y = np.random.default_rng(3).negative_binomial(4, 4 / (4 + 200 * np.exp(-T)))

    def cost(x):
        return -stats.nbinom.logpmf(y, x[2], x[2] / (x[2] + x[1] * np.exp(-x[0] * T))).sum()

    direct = optimize.minimize(cost, [1, 200, 4], method="Nelder-Mead", tol=1e-9)
    arguments = (DECAY, T, {"y": y}, Free(1, 1e4), 1, {"k": Free(0, 9)})
    result = fc.fit(*arguments, loss="negative_binomial")
    assert [*result.estimates.values(), result.noise["y"]] == pytest.approx(direct.x, rel=1e-4)
    assert result.aic == pytest.approx(2 * 3 + 2 * direct.fun)
    assert "Use the negative binomial" in fc.fit(*arguments, loss="poisson").notes[0]


def test_each_series_is_weighted_by_its_own_noise():
    a, b = 2 * T + noise(4, 0.01), 2 * T + noise(5)
    result = fc.fit(LINE, T, {"y": a, "1e6*y": 1e6 * b}, 0, 1, {"b": Free(0, 9)})
    direct = optimize.minimize_scalar(
        lambda x: np.log(np.sum((a - x * T) ** 2) * np.sum((b - x * T) ** 2)), (1.99, 2.01)
    )
    assert result.params["b"] == pytest.approx(direct.x, rel=1e-7)


def test_a_series_of_one_value_does_not_get_its_own_variance():
    single = [np.nan] * 24 + [30]
    result = fc.fit(LINE, T, {"y": T + noise(6), "2*y": single}, 0, 1, {"b": Free(0, 9)})
    assert result.noise["y"] == result.noise["2*y"] == pytest.approx(result.rmse)
    assert "share one variance" in result.notes[1]  # the outlier also makes y worse than a constant


@pytest.mark.parametrize("loss", ["squares", "poisson", "negative_binomial"])
def test_intervals_cover_the_truth(loss):
    rng, truth = np.random.default_rng(0), {"k": 0.8, "alpha": 0.7}
    mean = 500 * fc.mittag_leffler(-0.8 * T**0.7, 0.7)
    draw = {
        "squares": lambda: rng.normal(mean, 10),
        "poisson": lambda: rng.poisson(mean),
        "negative_binomial": lambda: rng.negative_binomial(50, 50 / (50 + mean)),
    }[loss]
    params = {"k": Free(0.1, 5)}
    results = [
        fc.fit(DECAY, T, {"y": draw()}, 500, Free(0.3, 1), params, loss=loss, starts=1)
        for _ in range(200)
    ]
    for name, value in truth.items():
        low, high = np.transpose([result.intervals[name] for result in results])
        assert 0.90 <= np.mean((low <= value) & (value <= high)) <= 0.99
        assert np.mean([r.estimates[name] for r in results]) == pytest.approx(value, abs=0.01)


def test_a_free_order_is_never_worse_than_order_one_and_rarely_called_memory():
    results = [
        fc.fit(DECAY, T, {"y": np.exp(-T) + noise(seed, 0.1)}, 1, Free(0.1, 1), {"k": Free(0, 9)},
               starts=1)
        for seed in range(40)
    ]  # fmt: skip
    assert all(result.rmse <= result.order_one.rmse * (1 + 1e-12) for result in results)
    assert sum("support memory" in result.notes[-1] for result in results) <= 3


@pytest.mark.parametrize("profile", [False, True])
def test_an_order_that_does_not_feed_the_output(profile):
    result = fc.fit(**school(alpha={"S": 1, "I": 1, "R": Free(0.5, 1)}), profile=profile)
    assert (result.unidentifiable, result.on_bound) == (("alpha[R]",), ())
    assert result.intervals["alpha[R]"] == (0.5, 1)
    assert "alpha[R] is not identifiable: it does not affect" in result.notes[0]
    assert "No evidence of memory" in result.notes[-1]
    assert result.intervals["beta"] == pytest.approx(result.order_one.intervals["beta"], rel=0.01)


def test_a_product_is_not_identifiable_but_the_order_beside_it_is():
    model = fc.Model({"y": "-a*b*y"}, {"a": 1, "b": 1})
    y = fc.mittag_leffler(-(T**0.7), 0.7) + noise(7, 0.01)
    result = fc.fit(model, T, {"y": y}, 1, Free(0.3, 1), {"a": Free(0.1, 9), "b": Free(0, 9)})
    reduced = fc.fit(model, T, {"y": y}, 1, Free(0.3, 1), {"a": Free(0.1, 9)})
    assert result.unidentifiable == ("a", "b")
    assert result.intervals["alpha"] == pytest.approx(reduced.intervals["alpha"], rel=2e-3)


def test_an_order_drowned_in_noise():
    result = fc.fit(DECAY, T, {"y": np.exp(-T) + noise(8, 5)}, 1, Free(0.5, 1))
    assert result.unidentifiable == ("alpha",)


def test_a_parameter_on_the_bound_zero():
    result = fc.fit(LINE, T, {"y": noise(9) - T}, 0, 1, {"b": Free(0, 100)})
    assert (result.params["b"], result.on_bound, result.unidentifiable) == (0, ("b",), ())


def test_a_second_optimum_is_reported():
    model = fc.Model({"y": "b**2"}, {"b": 1})
    result = fc.fit(model, T, {"y": 4 * T + noise(10)}, 0, 1, {"b": Free(-5, 5)})
    assert "outside the intervals, is about as good" in result.notes[0]


def test_a_wrong_shape_is_reported():
    result = fc.fit(LINE, T, {"y": T**2}, 0, 1, {"b": ANY})
    assert "residuals are correlated" in result.notes[0]
