import mpmath
import numpy as np
import pytest

import fraccore as fc
from fraccore import _kernels
from fraccore._core.fixed.methods import Pece
from fraccore.equations.model import compiled

LAGS = np.r_[0:20, 63, 64, 1000, 10**4, 10**6, 12345678, 10**8].astype(float)
DEFINITIONS = {
    _kernels.b_weights: lambda a, k: (k + 1) ** a - k**a,
    _kernels.a_weights: lambda a, k: (k + 2) ** (a + 1) - 2 * (k + 1) ** (a + 1) + k ** (a + 1),
    _kernels.first_a_weights: lambda a, n: n ** (a + 1) - (n - a) * (n + 1) ** a,
}
FORCED = fc.Model({"x": "sin(3*t) - 0.3*x + 0.1*y", "y": "cos(t) - 0.2*x*y", "z": "x - 0.5*z"})


@pytest.mark.parametrize("alpha", [1e-6, 0.05, 0.5, 0.9, 0.9999, 1, 1.0001, 1.5, 2])
@pytest.mark.parametrize("weights", DEFINITIONS, ids=lambda function: function.__name__)
def test_weights_against_mpmath(weights, alpha):
    with mpmath.workdps(60):
        exact = [float(DEFINITIONS[weights](mpmath.mpf(alpha), mpmath.mpf(k))) for k in LAGS]
    np.testing.assert_allclose(weights(alpha, LAGS), exact, rtol=1e-13)


@pytest.mark.parametrize("steps", [1, 7, 17, 100, 5000])
@pytest.mark.parametrize(
    "alpha",
    [0.05, 0.3, 0.9, 0.9999, 1, 1.0001, 1.05, 1.5, 1.99, 2, (0.05, 1, 1.7), (0.6, 2, 0.6)],
    ids=str,
)
def test_fast_history_equals_the_direct_sums(instruction_set, alpha, steps):
    results = np.empty((2, 3, steps + 1))
    for direct, out in enumerate(results):
        rhs = compiled(FORCED).rhs.native()
        stepper = Pece(rhs, 0, 5, None, steps, 1, direct)
        assert stepper.solve(np.array([1, 0.5, 0]), np.full(3, 0.1), np.ones(3) * alpha, out) == 0
    fast, summed = results
    assert (abs(fast - summed).max(axis=1) <= 1e-12 * abs(summed).max(axis=1)).all()
