import pytest

import fraccore as fc


@pytest.fixture(scope="session")
def solve():
    """Solves a problem whose solution is x = erfcx(sqrt(t)) and z = sin(t)."""
    model = fc.Model({"x": "-x", "z": "-z"})
    return lambda **options: fc.solve(model, (0, 2.5), [1, 0], [0.5, 2], dy0=[0, 1], **options)


@pytest.fixture(scope="session")
def solution(solve):
    return solve(rtol=1e-10, atol=1e-12, events="z - 0.5")
