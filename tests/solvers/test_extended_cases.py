"""Every case of data/extended.json, with no option chosen for it."""

import numpy as np
import pytest
from reference import EXTENDED, extended_case, in_tolerances

import fraccore as fc

RUNS = [
    (name, rtol)
    for name in EXTENDED
    for rtol in (1e-4, 1e-7, 1e-10)
    if not (name.startswith("slide-lockdown") and rtol < 1e-8)
]


@pytest.mark.parametrize(("name", "rtol"), RUNS)
def test_within_the_tolerance(name, rtol):
    case, (arguments, options) = EXTENDED[name], extended_case(name)
    sol = fc.solve(*arguments, **options, rtol=rtol, atol=rtol / 1000)
    assert in_tolerances(sol(case["t"]), case["y"], rtol) < 10
    if "t_events" in case:
        assert sol.t_events[0] == pytest.approx(case["t_events"], rel=max(10 * rtol, 1e-10))


@pytest.mark.parametrize("name", dict(RUNS))
def test_the_estimate_and_t_eval(name):
    case, (arguments, options) = EXTENDED[name], extended_case(name)
    sol = fc.solve(*arguments, **options, rtol=1e-4, t_eval=case["t"])
    errors = abs(sol.y - case["y"]).max(axis=1)
    sizes = np.abs(case["y"]).max(axis=1)
    assert (abs(sol.error_estimate() - errors) < 0.1 * errors + 2e-8 * sizes).all()
