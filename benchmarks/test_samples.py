"""Derivatives of samples. Run under `python -O`, which turns off pycaputo's checks."""

import numpy as np
import pytest
from scipy.special import gammainc

import fraccore as fc

END = 3


def uneven(count):
    return np.r_[0, np.sort(np.random.default_rng(0).uniform(0, END, count - 2)), END]


def error(result, t, order):
    """The largest after the first sample, from the integral of exp of this order."""
    return abs(result - np.exp(t) * gammainc(order, t))[1:].max()


@pytest.mark.parametrize("alpha", [0.5, 1.5])
def test_cost_grows_linearly(alpha, benchmark, time_ratio, report):
    long, short = [(np.exp(t), t, alpha) for t in (uneven(10**6), uneven(10**5))]
    result = benchmark.pedantic(fc.fractional_derivative, long)
    assert result[-1] == pytest.approx(np.exp(END) * gammainc(0.5, END), rel=1e-7)
    # Ten short calls, as one alone could fit in a quiet spell that the long call cannot.
    ratio = 10 * time_ratio(
        lambda: fc.fractional_derivative(*long),
        lambda: [fc.fractional_derivative(*short) for _ in range(10)],
        3,
    )
    report(f"derivative of order {alpha}, 1e6 uneven samples (s)", benchmark.stats["min"])
    report("  over 1e5", ratio, at_most=12)


# pycaputo's quickest methods for values at uneven times. Its diffusive ones need a function.
@pytest.mark.parametrize(("method", "alpha"), [("L1", 0.5), ("L2", 1.5), ("Rectangular", -0.5)])
def test_against_pycaputo(method, alpha, benchmark, time_ratio, report):
    pytest.importorskip("pycaputo")
    from pycaputo.differentiation import caputo, diff
    from pycaputo.grid import Points
    from pycaputo.quadrature import quad, riemann_liouville

    ours, theirs, methods = (
        (fc.fractional_derivative, diff, caputo)
        if alpha > 0
        else (fc.fractional_integral, quad, riemann_liouville)
    )
    t = uneven(10**4)
    y = np.exp(t)
    arguments = getattr(methods, method)(alpha), y, Points(a=0, b=END, x=t)
    our_error = error(benchmark(ours, y, t, abs(alpha)), t, 0.5)
    their_error = error(theirs(*arguments), t, 0.5)
    assert our_error <= their_error
    ratio = time_ratio(lambda: theirs(*arguments), lambda: ours(y, t, abs(alpha)), 7)
    report(f"{ours.__name__}, {abs(alpha)}, 1e4 uneven samples (ms)", 1e3 * benchmark.stats["min"])
    report(f"  times faster than pycaputo's {method}", ratio, at_least=20)
    report("  largest error", our_error, at_most=their_error)


@pytest.mark.parametrize("method", ["GL", "RL"])
def test_against_differint(method, benchmark, time_ratio, report):
    theirs = getattr(pytest.importorskip("differint.differint"), method)
    t = np.linspace(0, END, 2000)  # RL fills a square matrix, in Python
    y = np.expm1(t)  # starts from 0, so both kinds have the same, finite derivative
    ours = y, t, 0.5, "riemann-liouville"
    our_error = error(benchmark(fc.fractional_derivative, *ours), t, 0.5)
    result = theirs(0.5, y, 0, END, t.size)
    assert our_error <= error(result, t, 0.5)
    ratio = time_ratio(
        lambda: theirs(0.5, y, 0, END, t.size), lambda: fc.fractional_derivative(*ours), 3
    )
    report(f"2000 even samples, times faster than differint's {method}", ratio)
    report("  largest error", our_error, at_most=error(result, t, 0.5))
    report("  its error at the end", error(result[-2:], t[-2:], 0.5))
