"""Whole calls of `fit`, the comparison with order 1 and the intervals included."""

import time

import numpy as np
import pytest
from fitting.outbreaks import austria, portugal, school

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


def test_austria_with_a_lockdown(benchmark, baseline_time, best_time, report):
    arguments = austria() | {"workers": 1}
    assert benchmark(fc.fit, **arguments).aic <= 697.9801
    ratio = best_time(lambda: fc.fit(**arguments)) / baseline_time
    report("fit, Austria with a lockdown: time / NumPy baseline", ratio)


def test_table_of_a_year(report):
    days, random = np.arange(365), np.random.default_rng(0)
    rain = fc.Table(days, 1 + 0.3 * np.sin(days / 20) + 0.1 * random.standard_normal(365))
    model = fc.Model(
        {"S": "-new", "I": "new - gamma*I", "R": "gamma*I"},
        {"beta": 0.2, "gamma": 0.1, "N": 1000},
        definitions={"new": "beta*rain(t)*S*I/N"},
        tables={"rain": rain},
    )
    weeks, y0 = days[::7], [999, 1, 0]
    ill = fc.solve(model, (0, 364), y0, 0.9, t_eval=weeks)["I"] + random.standard_normal(53)
    free = {"beta": fc.Free(0.05, 1, 0.5), "gamma": fc.Free(0.02, 0.5, 0.3)}
    start = time.process_time()
    result = fc.fit(model, weeks, {"I": ill}, y0, 0.9, free)
    report("fit, SIR with a table of 365 rows: seconds", time.process_time() - start, at_most=30)
    assert result.estimates == pytest.approx({"beta": 0.2, "gamma": 0.1}, rel=0.02)
