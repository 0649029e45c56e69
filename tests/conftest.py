import contextlib
import os

import pytest

from fraccore._core import simd

os.environ["MPLBACKEND"] = "Agg"


@pytest.fixture(scope="session", autouse=True)
def outside_the_checkout(tmp_path_factory):
    """Or a child interpreter would import the checkout instead of the installed package."""
    with contextlib.chdir(tmp_path_factory.mktemp("work")):
        yield


@pytest.fixture(params=["widest", "portable"])
def instruction_set(request):
    """Run the test on the processor's widest vectors and on the portable loops."""
    before = simd.instruction_set()
    simd.use_portable(request.param == "portable")
    yield
    simd.use_portable(before == "portable")
