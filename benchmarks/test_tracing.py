import subprocess
import sys

import numpy as np
from baseline import DENGUE_SPAN, DENGUE_Y0, dengue
from numpy.testing import assert_allclose
from scipy import sparse

import fraccore as fc


def seir(contacts):
    def rates(t, y, beta):
        S, E, I, R = y.reshape(4, -1)
        new = beta * S * (contacts @ (I / (S + E + I + R)))
        return np.concatenate([-new, new - E / 3, E / 3 - I / 5, I / 5])

    return rates


def test_dengue(time_ratio, report):
    shipped = fc.models.Dengue()
    traced = fc.Model.from_function(dengue, shipped.states)
    runs = [lambda m=m: fc.solve(m, DENGUE_SPAN, DENGUE_Y0, 0.9) for m in (traced, shipped)]
    assert_allclose(runs[0]()(100), runs[1]()(100), rtol=1e-6)
    report(
        "dengue: the traced function over the shipped model", time_ratio(*runs, 300), at_most=1.1
    )


def test_age_groups(time_ratio, report):
    ages = np.arange(16)
    function = seir(0.2 + 2 * np.exp(-abs(ages[:, None] - ages) / 2))
    model = fc.Model.from_function(function, list("SEIR"), {"beta": 0.05}, groups=16)
    y0 = np.repeat([1e4, 0, 1, 0], 16)
    runs = (
        lambda: fc.solve(function, (0, 200), y0, 0.9, args=(0.05,)),
        lambda: fc.solve(model, (0, 200), y0, 0.9),
    )
    assert_allclose(runs[0]()(200), runs[1]()(200), rtol=1e-5)
    report("SEIR of 16 age groups: the function over its trace", time_ratio(*runs, 20), at_least=10)


def test_network(time_ratio, report):
    rng, n = np.random.default_rng(0), 1000
    links = rng.random(5 * n), (np.arange(n).repeat(5), rng.integers(n, size=5 * n))
    function, y = seir(sparse.eye_array(n) + sparse.csr_array(links, (n, n))), rng.random(4 * n)

    def trace():
        return fc.Model.from_function(function, list("SEIR"), {"beta": 0.3}, groups=n)

    assert_allclose(trace()(0, y), function(0, y, 0.3), atol=1e-14)
    ratio = time_ratio(
        trace, lambda: subprocess.check_call([sys.executable, "-c", "import sympy"]), 3
    )
    report("tracing a SEIR on 1000 patches over importing SymPy", ratio, at_most=5)
