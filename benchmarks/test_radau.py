import numpy as np
from accuracy import TIMES, curve_error, loosest_rtol
from baseline import DENGUE_SPAN, DENGUE_Y0
from reference import CASES

import fraccore as fc

DENGUE = fc.models.Dengue()


def radau(alpha, rtol, span=DENGUE_SPAN):
    return fc.solve(DENGUE, span, DENGUE_Y0, alpha, rtol=rtol, atol=rtol / 1000)


def test_ten_digits_against_the_baseline(benchmark, baseline_time, report):
    t, case = np.linspace(*DENGUE_SPAN, TIMES), CASES["dengue-0.9"]
    tightest = radau(0.9, 1e-13)
    assert curve_error(tightest(case["t"]), np.array(case["y"])) < 1e-11
    rtol = loosest_rtol(lambda rtol: radau(0.9, rtol)(t), tightest(t))
    benchmark(radau, 0.9, rtol)
    report(f"radau to an error of 1e-10, with rtol {rtol:.2g} (ms)", 1e3 * benchmark.stats["min"])
    report(
        "  times faster than the baseline", baseline_time / benchmark.stats["min"], at_least=1200
    )


def test_a_long_span(benchmark, best_time, report):
    assert benchmark(radau, 0.9, 1e-6, (0, 1e5)).t[-1] == 1e5
    ratio = benchmark.stats["min"] / best_time(lambda: radau(0.9, 1e-6), 3000)
    report("a span of 1e5 over one of 100", ratio, at_most=3)


def chain(n, coupling, reaction=""):
    equations = {f"u{i}": f"c*(u{i - 1} - 2*u{i} + u{i + 1}){reaction}" for i in range(1, n + 1)}
    equations = {name: text.replace("#", name) for name, text in equations.items()}
    return fc.Model(equations, {"c": coupling, "u0": 0, f"u{n + 1}": 0})


def test_many_states(benchmark, best_time, report):
    small, large = (
        (chain(n, 0.1, " + 0.5*#*(1 - #)"), (0, 10), 0.5 + 0.4 * np.sin(np.arange(n)), 0.8)
        for n in (100, 1000)
    )
    assert benchmark(fc.solve, *large).stats.factorizations == 0
    ratio = benchmark.stats["min"] / best_time(lambda: fc.solve(*small), 300)
    report("1000 states over 100, not stiff", ratio, at_most=15)


def test_a_stiff_chain(benchmark, report):
    angles = np.pi * np.array([1, 150]) / 201
    shapes = np.sin(np.outer(np.arange(1, 201), angles))
    sol = benchmark(fc.solve, chain(200, 201**2), (0, 1), shapes.sum(axis=1), 0.7)
    rates = 4 * 201**2 * np.sin(angles / 2) ** 2
    exact = shapes @ fc.mittag_leffler(-np.outer(rates, sol.t**0.7), 0.7)
    assert abs(sol.y - exact).max() < 1e-6
    report("a stiff diffusion chain of 200 states to 1e-6 (s)", benchmark.stats["min"], at_most=2)
