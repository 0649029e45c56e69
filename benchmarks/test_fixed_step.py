import numpy as np
import pytest
from baseline import DENGUE_SPAN, DENGUE_Y0, dengue, numpy_pece
from scipy.special import gamma

import fraccore as fc

DENGUE = fc.models.Dengue()


def pece(rhs, steps):
    return fc.solve(rhs, DENGUE_SPAN, DENGUE_Y0, 0.9, method="pece", h=100 / steps)


def test_pece_against_the_baseline(benchmark, baseline_time, report):
    sol = benchmark(pece, DENGUE, 10**4)
    np.testing.assert_allclose(sol.y, numpy_pece(dengue, 100, DENGUE_Y0, 0.9, 10**4), rtol=1e-7)
    report("NumPy baseline, 1e4 steps (ms)", 1e3 * baseline_time)
    report("pece, 1e4 steps (ms)", 1e3 * benchmark.stats["min"])
    report("  times faster than the baseline", baseline_time / benchmark.stats["min"], at_least=300)


def test_pece_grows_linearly(benchmark, time_ratio, report):
    assert benchmark(pece, DENGUE, 10**6).stats.steps == 10**6
    ratio = time_ratio(lambda: pece(DENGUE, 10**6), lambda: pece(DENGUE, 10**5), 15)
    report("pece, 1e6 steps over 1e5", ratio, at_most=12)


def test_pece_adds_little_to_a_python_function(benchmark, best_time, report):
    calls, y = benchmark(pece, dengue, 10**4).stats.evaluations, np.array(DENGUE_Y0, float)

    def calls_alone():
        for _ in range(calls):
            dengue(1.0, y)

    assert calls == pytest.approx(2e4, rel=0.01)
    ratio = benchmark.stats["min"] / best_time(calls_alone, 15)
    report("pece with a Python function, over its calls alone", ratio, at_most=1.5)


def test_pece_memory(peak_memory, report):
    megabytes, printed = peak_memory(
        "sol = s.solve(method='pece', h=1e-6, t_eval=np.linspace(0, 100, 1000))\n"
        "print(abs(sol(100) / s.solve(rtol=1e-12)(100) - 1).max())"
    )
    assert float(printed) < 1e-10
    report("pece, 1e8 steps at 1000 times: memory beyond the imports (MB)", megabytes, at_most=50)


def numpy_msgdtm(p, y0, alpha, h, steps, terms):
    """The leptospirosis recurrence as its paper writes it."""
    orders = alpha * np.arange(terms + 1)
    ratios, powers = gamma(orders[:-1] + 1) / gamma(orders[1:] + 1), h**orders
    y, series = np.array(y0, float), np.empty((5, terms + 1))
    for _ in range(steps):
        series[:, 0] = y
        for k in range(terms):
            s_h, i_h, r_h, s_v, i_v = series[:, : k + 1]
            to_hosts = p["beta_2"] * (s_h @ i_v[::-1]) + p["beta_1"] * (s_h @ i_h[::-1])
            to_vectors = p["beta_3"] * (s_v @ i_h[::-1])
            slopes = [
                p["b_1"] * (k == 0) - p["mu_h"] * s_h[k] - to_hosts + p["lambda_h"] * r_h[k],
                to_hosts - (p["mu_h"] + p["delta_h"] + p["gamma_h"]) * i_h[k],
                p["gamma_h"] * i_h[k] - (p["mu_h"] + p["lambda_h"]) * r_h[k],
                p["b_2"] * (k == 0) - p["gamma_v"] * s_v[k] - to_vectors,
                to_vectors - (p["gamma_v"] + p["delta_v"]) * i_v[k],
            ]
            series[:, k + 1] = ratios[k] * np.array(slopes)
        y = series @ powers
    return y


@pytest.mark.filterwarnings("ignore::fraccore.AccuracyWarning")
def test_msgdtm_against_numpy(benchmark, best_time, report):
    s = fc.scenario("leptospirosis-msgdtm")
    sol = benchmark(fc.solve, s.model, s.t_span, s.y0, 0.9, method="msgdtm", h=0.01)
    problem = (dict(s.model.params), s.y0, 0.9, 0.01, 3000, 10)
    np.testing.assert_allclose(sol.y[:, -1], numpy_msgdtm(*problem), rtol=1e-10)
    ratio = best_time(lambda: numpy_msgdtm(*problem), 3) / benchmark.stats["min"]
    report("msgdtm, K = 10, M = 3000: times faster than NumPy", ratio, at_least=100)
