"""Derivatives and integrals of samples, against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import gamma, gammainc, rgamma

import fraccore as fc

ORDERS = [1e-9, 0.1, 0.5, 0.9, 1 - 1e-9, 1, 1 + 1e-9, 1.1, 1.5, 1.9, 1.999, 2]
RL = "riemann-liouville"


def random_times(count, seed=0):
    return np.r_[0, np.sort(np.random.default_rng(seed).uniform(0, 3, count - 2)), 3]


TIMES = {
    "even": np.linspace(0, 3, 4000),
    "graded": 3 * np.linspace(0, 1, 4000) ** 2,
    **{f"random {seed}": random_times(4000, seed) for seed in range(3)},
}


def integral_of_exp(t, order):
    return np.exp(t) * (gammainc(order, t) if order else 1)


@pytest.mark.parametrize("alpha", ORDERS)
@pytest.mark.parametrize("times", TIMES)
def test_exp_from_4000_samples(times, alpha):
    t = TIMES[times]
    derivative = fc.fractional_derivative(np.exp(t), t, alpha)
    exact = integral_of_exp(3, np.ceil(alpha) - alpha)
    # Just below order 2, rounding can reach 1e-7 of 1, so there the error is relative.
    assert abs(derivative[-1] - exact) < 1e-7 * (exact if 1.5 < alpha < 2 else 1)
    integral = fc.fractional_integral(np.exp(t), t, alpha)
    assert_allclose(integral, integral_of_exp(t, alpha), rtol=0, atol=1e-9)


@pytest.mark.parametrize("alpha", [0.3, 1, 1.7, 2])
@pytest.mark.parametrize("start", [0, -7])
def test_powers_up_to_five_are_exact(start, alpha):
    t, k = start + random_times(40), np.arange(6)[:, None]
    y, lag = (t - start) ** k, t[1:] - start

    def exact(order):
        return gamma(k + 1) * rgamma(k + 1 + order) * lag ** (k + order)

    close = {"rtol": 1e-9, "atol": 1e-9}
    assert_allclose(fc.fractional_integral(y, t, alpha)[:, 1:], exact(alpha), **close)
    assert_allclose(fc.fractional_derivative(y, t, alpha, RL)[:, 1:], exact(-alpha), **close)
    caputo = exact(-alpha) * (k >= alpha)
    assert_allclose(fc.fractional_derivative(y, t, alpha)[:, 1:], caputo, **close)


@pytest.mark.parametrize("t", [[0, 1, 2], [0, 1, 1.1], [0, 0.1, 1.1]])
def test_the_fewest_samples(t):
    assert_allclose(fc.fractional_derivative(np.square(t), t, 2), 2)
    assert_allclose(fc.fractional_derivative(t[:2], t[:2], 0.5), np.sqrt(t[:2]) / gamma(1.5))


@pytest.mark.parametrize("unit", [1e-30, 1, 1e30])
def test_gaps_over_forty_decades(unit):
    x = np.r_[0, np.geomspace(1e-40, 1, 60)]
    assert_allclose(
        fc.fractional_integral(x, unit * x, 0.4), unit**0.4 * x**1.4 / gamma(2.4), rtol=1e-12
    )
    assert_allclose(
        fc.fractional_derivative(x**2, unit * x, 1.5), 2 * x**0.5 / gamma(1.5) / unit**1.5
    )


def test_a_first_gap_near_rounding_does_not_spoil_the_rest():
    t = np.r_[0, 1e-15, np.linspace(0, 3, 4000)[1:]]
    derivative = fc.fractional_derivative(np.exp(t), t, 1.2)
    assert_allclose(derivative[2:], integral_of_exp(t[2:], 0.8), rtol=1e-7)


def test_a_narrow_pulse_is_not_lost_in_a_wide_stencil():
    t = np.linspace(-1, 1, 40001)
    y = np.exp(-((t / 1e-3) ** 2))
    assert_allclose(fc.fractional_derivative(y, t, 1), -2e6 * t * y, atol=1e-3)


def test_close_pairs_do_not_magnify_noise_in_an_integral():
    t = random_times(4000)
    noise = np.random.default_rng(1).uniform(-1, 1, t.size)
    assert abs(fc.fractional_integral(noise, t, 0.5)).max() < 0.3  # noise of 1 throughout gives 2


def test_a_jump_between_a_close_pair():
    t = np.sort(np.r_[np.linspace(0, 2, 201), 1 + 1e-12])
    y = 1.0 * (t > 1)
    assert fc.fractional_integral(y, t, 0.5)[-1] == pytest.approx(1 / gamma(1.5), rel=1e-4)
    assert fc.fractional_derivative(y, t, 0.5)[-1] == pytest.approx(1 / gamma(0.5), rel=1e-4)


def test_graded_times_resolve_a_singular_start():
    t = np.linspace(0, 1, 1000) ** 4
    assert fc.fractional_derivative(t**0.5, t, 0.5)[-1] == pytest.approx(gamma(1.5), rel=1e-9)


def test_the_first_sample():
    t = random_times(30)
    y = [1 + t, -t, t**2, 0 * t]
    assert_array_equal(fc.fractional_integral(y, t, 0.5)[:, 0], 0)
    assert_array_equal(fc.fractional_derivative(y, t, 1.5)[:, 0], 0)
    assert_array_equal(fc.fractional_derivative(y, t, 0.5, RL)[:, 0], [np.inf, 0, 0, 0])
    assert_array_equal(fc.fractional_derivative(y, t, 1.5, RL)[:, 0], [-np.inf, -np.inf, 0, 0])
    assert_allclose(fc.fractional_derivative(y, t, 1, RL)[:, 0], [1, -1, 0, 0], atol=1e-12)


def test_rounding_between_crowded_samples_is_reported():
    t = np.r_[0, np.geomspace(1e-12, 3, 4000)]
    with pytest.warns(fc.AccuracyWarning, match="rounding may change"):
        fc.fractional_derivative(np.exp(t), t, 1.9)
