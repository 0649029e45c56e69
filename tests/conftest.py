import os

import pytest

from fraccore import _simd

os.environ["MPLBACKEND"] = "Agg"


@pytest.fixture(params=["widest", "portable"])
def instruction_set(request):
    """Run the test on the processor's widest vectors and on the portable loops."""
    before = _simd.instruction_set()
    _simd.use_portable(request.param == "portable")
    yield
    _simd.use_portable(before == "portable")
