import mpmath
import numpy as np
import pytest

import fraccore as fc


def by_series(z, alpha, beta):
    reach = abs(z) ** (1 / alpha)  # the largest term is near exp(reach)
    with mpmath.workdps(30 + int(reach)):
        terms = range(int((3 * reach + 40) / alpha))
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
