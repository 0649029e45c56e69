import subprocess
import sys

import pytest

import fraccore as fc


@pytest.fixture
def process_ratio(best_time):
    """Of two new interpreters' run times, taken in turns."""

    def process_ratio(*commands):
        def run(command):
            subprocess.run([sys.executable, *command], check=True, stdout=subprocess.DEVNULL)

        rounds = [[best_time(lambda c=c: run(c), 1) for c in commands] for _ in range(10)]
        ours, theirs = map(min, zip(*rounds, strict=True))
        return ours / theirs

    return process_ratio


def test_import(process_ratio, report):
    ratio = process_ratio(["-c", "import fraccore"], ["-c", "import numpy"])
    report("import fraccore over import numpy", ratio, at_most=1.3)


def test_command_line(process_ratio, report):
    ratio = process_ratio(["-m", "fraccore", "solve", "dengue"], ["-c", "import numpy, sympy"])
    report("fraccore solve dengue over importing NumPy and SymPy", ratio, at_most=1.5)


def test_building_a_model(benchmark, report):
    assert len(benchmark(fc.models.Dengue).states) == 5
    report("building the dengue model (ms)", 1e3 * benchmark.stats["min"])
