import numpy as np
import pytest
from fitting.outbreaks import DAYS, IN_BED, portugal, school
from scipy.integrate import solve_ivp

import fraccore as fc
from fraccore import Free


def test_boarding_school_shows_no_memory():
    result = fc.fit(**school())
    assert result.params == pytest.approx({"beta": 1.66923, "gamma": 0.44345, "N": 763}, abs=5e-6)
    assert result.rmse == pytest.approx(17.1588, abs=5e-5)
    assert (result.alpha, result.on_bound, result.unidentifiable) == (1, ("alpha",), ())
    assert result.aic - result.order_one.aic == pytest.approx(2, abs=1e-6)
    assert "No evidence of memory" in result.summary()
    assert "alpha is on its bound of 1" in result.summary()
    ordinary = solve_ivp(result.model, (0, 14), [762, 1, 0], t_eval=DAYS, rtol=1e-11, atol=1e-11)
    np.testing.assert_allclose(result.fitted["I"], ordinary.y[1], rtol=1e-8)
    np.testing.assert_allclose(result.solution(DAYS), ordinary.y, rtol=1e-8)
    assert result.rmse == pytest.approx(np.sqrt(np.mean((ordinary.y[1] - IN_BED) ** 2)))


@pytest.mark.parametrize(
    "bounds",
    [Free(0, np.inf), Free(1e-5, 1e7), Free(0, 1000), Free(0, 2, 0)],
)
def test_boarding_school_whatever_the_bounds(bounds):
    result = fc.fit(**school(params={"beta": bounds, "gamma": bounds}))
    assert result.estimates == pytest.approx(
        {"beta": 1.66923, "gamma": 0.44345, "alpha": 1}, abs=1e-5
    )


@pytest.mark.parametrize(
    ("alpha", "rmse", "estimates"),
    [
        (1, 264.70, {"beta": 1.6386}),
        (Free(0.5, 1), 137.44, {"beta": 2.5476, "alpha": 0.7754}),
        ([Free(0.5, 1)] * 5, 134.08, {}),
    ],
)
def test_portugal(alpha, rmse, estimates):
    result = fc.fit(**portugal(), alpha=alpha)
    assert rmse - 0.01 < result.rmse <= rmse
    assert {name: result.estimates[name] for name in estimates} == pytest.approx(
        estimates, abs=1e-4
    )
    assert ("The data support memory" in result.summary()) == (alpha != 1)
    assert "beta" not in result.unidentifiable
