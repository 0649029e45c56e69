from functools import partial

import pytest
from baseline import DENGUE_SPAN, DENGUE_Y0

import fraccore as fc


@pytest.mark.parametrize("rtol", [1e-6, 1e-10])
@pytest.mark.parametrize(
    ("alpha", "derivative", "limit"),
    [(0.9, "atangana-baleanu", 3), (0.9, "caputo-fabrizio", 3), ("0.95 - 0.001*t", "caputo", 10)],
)
def test_against_caputo(time_ratio, report, alpha, derivative, limit, rtol):
    solve = partial(fc.solve, fc.models.Dengue(), DENGUE_SPAN, DENGUE_Y0, rtol=rtol)
    other = partial(solve, alpha, derivative=derivative)
    assert (other().error_estimate() < 10 * rtol * other().y.max(axis=1)).all()
    what = f"dengue, {derivative} at {alpha}, rtol {rtol:g}, over Caputo's"
    report(what, time_ratio(other, partial(solve, 0.9), 300), at_most=limit)
