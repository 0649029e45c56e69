import os
import statistics
import subprocess
import sys

import pytest

import fraccore as fc


@pytest.fixture
def process_ratio(time_ratio, tmp_path):
    """Of two new interpreters' run times, with bytecode cached as it is after an install."""
    cached = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(tmp_path)}

    def run(command):
        subprocess.run([sys.executable, *command], env=cached, check=True, capture_output=True)

    # The median, because a start is now and then far quicker than all the others.
    return lambda ours, theirs: statistics.median(
        time_ratio(lambda: run(ours), lambda: run(theirs), 1) for _ in range(25)
    )


def test_import(process_ratio, report):
    ratio = process_ratio(["-c", "import fraccore"], ["-c", "import numpy"])
    report("import fraccore over import numpy", ratio, at_most=1.3)


def test_command_line(process_ratio, report):
    ratio = process_ratio(["-m", "fraccore", "solve", "dengue"], ["-c", "import numpy, sympy"])
    report("fraccore solve dengue over importing NumPy and SymPy", ratio, at_most=1.5)


def test_building_a_model(benchmark, report):
    assert len(benchmark(fc.models.Dengue).states) == 5
    report("building the dengue model (ms)", 1e3 * benchmark.stats["min"])
