import mpmath
import numpy as np
import pytest

import fraccore as fc


def by_series(z, alpha, beta):
    reach = abs(z) ** (1 / alpha)  # the largest term is near exp(reach)
    with mpmath.workdps(30 + int(reach)):
        terms = range(int((3 * reach + 60) / alpha))
        return complex(
            sum(mpmath.mpc(z) ** k * mpmath.rgamma(mpmath.mpf(alpha) * k + beta) for k in terms)
        )


def by_asymptotics(z, alpha, beta):
    return float(-sum(mpmath.mpf(z) ** -k * mpmath.rgamma(beta - alpha * k) for k in range(1, 12)))


@pytest.mark.parametrize("alpha", [0.04, 0.3, 0.5, 0.9, 0.9999, 1, 1.0001, 1.5, 2])
@pytest.mark.parametrize("beta", [1, 2, 3, 0.6])
def test_against_mpmath(alpha, beta):
    for z in [0, 1e-12, -1e-6, 0.5, -0.9, 5**alpha, -(40**alpha), (0.6 + 0.8j) * 3**alpha]:
        exact = by_series(z, alpha, beta)
        assert fc.mittag_leffler(z, alpha, beta) == pytest.approx(exact, rel=1e-12, abs=1e-14)
    if alpha < 1:
        for z in (-1e3, -1e9):
            exact = by_asymptotics(z, alpha, beta)
            assert fc.mittag_leffler(z, alpha, beta) == pytest.approx(exact, rel=1e-12, abs=1e-16)


def test_where_the_closed_form_overflows():
    assert fc.mittag_leffler(-30, 0.5) == pytest.approx(0.01879588886141675, rel=1e-14)


def test_real_input_gives_real_output_of_its_shape():
    values = fc.mittag_leffler([[0, 1], [2, 3]], 1)
    assert values.dtype == float and isinstance(fc.mittag_leffler(1, 0.5), float)
    np.testing.assert_allclose(values, np.exp([[0, 1], [2, 3]]))


def test_a_bad_order_is_refused():
    with pytest.raises(ValueError, match="alpha must be positive"):
        fc.mittag_leffler(1, 0)


@pytest.mark.parametrize("alpha", [0.25, 0.5, 1, 1.7, 2, 3, 4, 6.5, 10])
@pytest.mark.parametrize("beta", [-6, -2.5, 0, 1, 4, 15, 30])
def test_high_orders_and_any_beta_to_relative_accuracy(alpha, beta):
    for z in [0.11, *np.outer(np.array([1.1, 7, 33]) ** alpha, [1, -1, 0.6 + 0.8j]).flat]:
        exact = by_series(z, alpha, beta)
        assert fc.mittag_leffler(z, alpha, beta) == pytest.approx(exact, rel=1e-12, abs=0)


def test_order_three_has_its_closed_form():
    exact = (np.e + 2 * np.exp(-0.5) * np.cos(np.sqrt(3) / 2)) / 3
    assert fc.mittag_leffler(1, 3) == pytest.approx(exact, rel=1e-15)


@pytest.mark.parametrize(("alpha", "beta"), [(0.5, 0.5), (0.75, 0.75), (0.5, 20), (1.5, -1)])
def test_far_along_the_negative_axis(alpha, beta):
    for z in (-1e6, -1e12, -1e100):
        exact = by_asymptotics(z, alpha, beta)
        assert fc.mittag_leffler(z, alpha, beta) == pytest.approx(exact, rel=1e-12, abs=0)


@pytest.mark.parametrize("alpha", [0.01, 0.5, 1, 2, 3, 10])
@pytest.mark.parametrize("beta", [-2, 1, 2, 30])
def test_overflow_is_infinite(alpha, beta):
    assert (fc.mittag_leffler([1000.0 ** max(alpha, 1), 1e300, np.inf], alpha, beta) > 1e300).all()


def test_limits():
    values = fc.mittag_leffler([1000, -np.inf, np.nan], 0.5)
    np.testing.assert_array_equal(values, [np.inf, 0, np.nan])
    assert abs(fc.mittag_leffler(-1e40, 2)) <= 1  # a cosine
