"""Whole calls of `fit`, the comparison with order 1 and the intervals included."""

import pytest
from fitting.outbreaks import portugal, school

import fraccore as fc


def test_portugal_with_one_order(benchmark, baseline_time, best_time, report):
    arguments = portugal() | {"alpha": fc.Free(0.5, 1)}
    assert benchmark(fc.fit, **arguments).rmse <= 137.44
    ratio = best_time(lambda: fc.fit(**arguments)) / baseline_time
    report("fit, Portugal with one order: time / NumPy baseline", ratio, at_most=1)


def test_boarding_school(benchmark, baseline_time, best_time, report):
    assert benchmark(fc.fit, **school()).rmse == pytest.approx(17.1588, abs=5e-5)
    ratio = best_time(lambda: fc.fit(**school())) / baseline_time
    report("fit, boarding school: time / NumPy baseline", ratio)
