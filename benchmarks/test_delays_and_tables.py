from functools import partial

import numpy as np
import pytest
from reference import EXTENDED, extended_case

import fraccore as fc

(SIRS, SPAN, START, ORDER), _ = extended_case("delay-sirs")
EQUATIONS = EXTENDED["delay-sirs"]["model"]["equations"]


@pytest.mark.parametrize("rtol", [1e-6, 1e-10])
def test_a_delay(time_ratio, report, rtol):
    plain = fc.Model({state: text.replace("(t - 5)", "") for state, text in EQUATIONS.items()})
    calls = [partial(fc.solve, model, SPAN, START, ORDER, rtol=rtol) for model in (SIRS, plain)]
    assert calls[0]().y[:, -1] == pytest.approx(np.array(EXTENDED["delay-sirs"]["y"])[:, -1])
    report(f"SIRS with a delay over without, rtol {rtol:g}", time_ratio(*calls, 200), at_most=10)


@pytest.mark.parametrize("span", [1e4, 1e6])
def test_memory_follows_the_lag(peak_memory, report, span):
    megabytes, reached = peak_memory(
        "m = fc.Model({'y': '-pi/2*y(t - 1)'})\n"
        f"print(fc.solve(m, (0, {span}), 1, 1, t_eval=[{span}]).t[-1])"
    )
    assert float(reached) == span
    report(f"memory of an oscillation over {span:g} lags (MB)", megabytes, at_most=20)


def test_order_1_against_jitcdde(time_ratio, report):
    """Each at its loosest tolerance that gives the error. Compilation is left out."""
    jitcdde = pytest.importorskip("jitcdde")
    y, times = jitcdde.y, np.array([12.0, 41, 99])
    infections = 0.4 * y(0) * y(1, jitcdde.t - 5) / 1000
    peer = jitcdde.jitcdde(
        [-infections + 0.01 * y(2), infections - 0.1 * y(1), 0.1 * y(1) - 0.01 * y(2)],
        verbose=False,
    )
    peer.compile_C(simplify=False)

    def theirs(rtol):
        peer.purge_past()
        peer.constant_past(START)
        peer.set_integration_parameters(rtol=rtol, atol=rtol / 1000, min_step=1e-14)
        peer.adjust_diff(1e-9)
        return np.array([peer.integrate(time) for time in times]).T

    def ours(rtol):
        return fc.solve(SIRS, SPAN, START, 1, t_eval=times, rtol=rtol, atol=rtol / 1000).y

    exact = ours(1e-13)
    for error in (1e-4, 1e-6, 1e-8):
        calls = []
        for solve in (theirs, ours):
            rtols = 10 ** np.arange(-2, -13, -0.5)
            rtol = next(rtol for rtol in rtols if abs(solve(rtol) / exact - 1).max() < error)
            calls.append(partial(solve, float(rtol)))
        report(f"times faster than jitcdde to {error:g}", time_ratio(*calls, 50), at_least=1)


def test_a_table(time_ratio, report):
    def rainy(rows):
        rain = fc.Table(np.linspace(0, 364, rows), np.random.default_rng(0).uniform(0, 2, rows))
        infections = "0.2*rain(t)*S*I/1000"
        equations = {"S": f"-{infections}", "I": f"{infections} - 0.1*I", "R": "0.1*I"}
        return fc.Model(equations, tables={"rain": rain})

    plain, daily, fine = (
        partial(fc.solve, model, (0, 364), [999, 1, 0], 0.9)
        for model in (fc.models.SIR(), rainy(365), rainy(3650))
    )
    assert fine().y.sum(axis=0) == pytest.approx(1000)
    report(
        "SIR with a linear table of 365 rows, in plain solves",
        time_ratio(daily, plain, 100),
        at_most=100,
    )
    report("  ten times the rows", time_ratio(fine, daily, 20), at_most=12)
