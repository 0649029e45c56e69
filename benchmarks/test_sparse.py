import time
from functools import partial

import numpy as np
import pytest
from scipy import sparse
from scipy.integrate import solve_ivp

import fraccore as fc

HEAT = """
from scipy import sparse
n = {n}
A = sparse.diags([1.0, -2, 1], [-1, 0, 1], (n, n), format="csr") * (n + 1) ** 2
u = np.sin(np.pi * np.arange(1, n + 1) / (n + 1))
sol = fc.solve(lambda t, y: A @ y, (0, 1), u, 0.8, jac=A)
rate = (2 * (n + 1) * np.sin(np.pi / (2 * n + 2))) ** 2
error = abs(sol.y - np.outer(u, fc.mittag_leffler(-rate * sol.t**0.8, 0.8))).max()
"""


def test_the_heat_equation(time_ratio, peak_memory, report):
    def heat(n):
        names = {"np": np, "fc": fc}
        exec(HEAT.format(n=n), names)
        assert names["error"] < 1e-6

    ratio = time_ratio(partial(heat, 10**5), partial(heat, 10**4), 3)
    report("heat at order 0.8 to 1e-6: 1e5 points over 1e4", ratio, at_most=15)
    megabytes, _ = peak_memory(HEAT.format(n=10**5).rpartition("rate =")[0] + "print(len(sol.t))")
    report("  memory for 1e5, with every step kept (MB)", megabytes, at_most=600)


@pytest.mark.parametrize(("diffusion", "end"), [(1e-3, 5)])
def test_fisher(report, diffusion, end):
    """On the unit square with closed edges. Each tightens its rtol until it errs by 1e-8."""
    n = 200
    line = sparse.diags([1.0, np.r_[-1, [-2] * (n - 2), -1], 1], [-1, 0, 1], (n, n)) * n * n
    laplacian = (diffusion * sparse.kronsum(line, line)).tocsr()
    x = (np.arange(n) + 0.5) / n
    start = np.exp(-50 * ((x[:, None] - 0.4) ** 2 + (x - 0.3) ** 2)).ravel()

    def f(t, u):
        return laplacian @ u + u * (1 - u)

    def jac(t, u):
        return (laplacian + sparse.diags(1 - 2 * u)).tocsc()

    def ours(alpha, **options):
        return fc.solve(f, (0, end), start, alpha, jac=jac, t_eval=[end], **options).y

    def theirs(method, **options):
        return solve_ivp(f, (0, end), start, method, [end], jac=jac, **options).y

    def seconds(solve, exact, first):
        for rtol in 10 ** np.arange(first, -12, -0.5):
            started = time.perf_counter()
            if abs(solve(rtol=rtol, atol=rtol) - exact).max() < 1e-8:
                return time.perf_counter() - started
        raise AssertionError("no tolerance gives the error")

    exact = ours(1, rtol=1e-8, atol=1e-8)  # at order 1 the ends of the steps are far more exact
    best = min(
        seconds(partial(theirs, "BDF"), exact, -8.5), seconds(partial(theirs, "Radau"), exact, -6)
    )
    time_at_1 = seconds(partial(ours, 1), exact, -4.5)
    report(f"Fisher, D = {diffusion:g}, order 1 to 1e-8 (s)", time_at_1)
    report("  times faster than the better of BDF and Radau", best / time_at_1, at_least=1)
    fractional = seconds(partial(ours, 0.8), ours(0.8, rtol=1e-9, atol=1e-9), -5.5)
    report("  order 0.8 over that of SciPy", fractional / best, at_most=5)
    report("  order 0.8 over order 1", fractional / time_at_1, at_most=5)
