"""Benchmarks report ratios measured in one run. They assert results, never times."""

import subprocess
import sys
import time

import pytest
from baseline import DENGUE_SPAN, DENGUE_Y0, dengue, numpy_pece

_FIGURES = []


@pytest.fixture
def report():
    """Note a measured figure beside its target, for the table at the end of the run."""

    def report(what, value, *, at_least=None, at_most=None):
        target = "" if at_least is None else f">= {at_least:g}"
        target = target if at_most is None else f"<= {at_most:g}"
        missed = (at_least is not None and value < at_least) or (
            at_most is not None and value > at_most
        )
        _FIGURES.append(f"{what:<72}{value:>10.3g}  {target:<9}{'MISSED' * bool(missed)}")

    return report


@pytest.fixture(scope="session")
def best_time():
    """The shortest of several timings of a call, in seconds."""

    def best_time(call, repeats=5):
        times = []
        for _ in range(repeats):
            start = time.perf_counter()
            call()
            times.append(time.perf_counter() - start)
        return min(times)

    return best_time


@pytest.fixture(scope="session")
def time_ratio(best_time):
    """Of two calls' shortest times. They take turns, so that a slow spell hits both."""

    def time_ratio(first, second, rounds):
        times = [(best_time(first, 1), best_time(second, 1)) for _ in range(rounds)]
        shortest = [min(column) for column in zip(*times, strict=True)]
        return shortest[0] / shortest[1]

    return time_ratio


@pytest.fixture(scope="session")
def baseline_time(best_time):
    """Seconds that the NumPy baseline takes for 1e4 steps of dengue at order 0.9."""
    return best_time(lambda: numpy_pece(dengue, DENGUE_SPAN[1], DENGUE_Y0, 0.9, 10_000))


@pytest.fixture
def peak_memory():
    """The MB that code adds to a new process, and what it prints. `s` is the dengue scenario."""

    def peak_memory(code):
        # getrusage would start from this process's peak, which a child inherits.
        script = (
            "import re, numpy as np, fraccore as fc\n"
            "def kb(key): return int(re.search(key + r':\\s*(\\d+)', open(STATUS).read())[1])\n"
            "STATUS, s = '/proc/self/status', fc.scenario('dengue'); before = kb('VmRSS')\n"
            f"{code}\nprint(kb('VmHWM') - before)"
        )
        printed, kilobytes = subprocess.check_output([sys.executable, "-c", script]).split()
        return int(kilobytes) * 1024 / 1e6, printed

    return peak_memory


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("figures and targets")
    for line in _FIGURES:
        terminalreporter.line(line.rstrip())
