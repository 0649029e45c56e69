import math
import pickle

import numpy as np
import pytest
import sympy

import fraccore as fc

DECAY = fc.Model({"y": "-k*y"}, {"k": 2})
TB = fc.scenario("tuberculosis")
t = sympy.Symbol("t")


@pytest.mark.parametrize("alpha", [0.3, 1 / 3, 1 / math.sqrt(2), 1])
def test_decay_has_the_mittag_leffler_coefficients(alpha):
    found = fc.series(DECAY, 3, alpha, terms=30).coefficients("y")
    assert len(found) == 31
    for k in range(31):
        assert found[k * alpha] == pytest.approx(
            3 * (-2) ** k / math.gamma(k * alpha + 1), 1e-12, 0
        )


def test_order_above_one_uses_the_initial_slope():
    s = fc.series(DECAY, 3, 1.5, terms=25, dy0=-1)
    times = np.linspace(0, 2, 9)
    z = -2 * times**1.5
    exact = 3 * fc.mittag_leffler(z, 1.5) - times * fc.mittag_leffler(z, 1.5, 2)
    np.testing.assert_allclose(s(times)[0], exact, atol=1e-12)
    with pytest.raises(ValueError, match="dy0"):
        fc.series(DECAY, 3, 1.5)


@pytest.mark.parametrize(
    "text",
    ["exp(-y)", "log(y)", "sqrt(y)", "sin(y)", "cos(t*y)", "tan(y)", "tanh(y)", "erf(y)",
     "1/(1 + y)", "y**3 - t", "y**-1.5", "y**y", "2**t*y"],
)  # fmt: skip
def test_order_one_gives_the_taylor_series(text):
    model, y = fc.Model({"y": text}), sympy.Symbol("y")
    found = fc.series(model, 0.7, 1, terms=4).coefficients("y")
    f = derivative = model.equations["y"]
    for k in range(1, 5):
        expected = float(derivative.subs({t: 0, y: 0.7})) / math.factorial(k)
        assert found.get(k, 0) == pytest.approx(expected, rel=1e-11, abs=1e-15)
        derivative = derivative.diff(t) + derivative.diff(y) * f


def test_powers_of_time_are_integrated_exactly():
    s = fc.series(fc.Model({"y": "t**2 + sqrt(t)"}), 0, 0.6)
    expected = {1.1: math.gamma(1.5) / math.gamma(2.1), 2.6: 2 / math.gamma(3.6)}
    assert s.coefficients("y") == pytest.approx(expected, rel=1e-14)
    assert s.valid_until() == math.inf


def test_equal_exponents_from_different_terms_are_merged():
    model = fc.Model({"x": "x + y", "y": "1"})
    s = fc.series(model, [1, 0], [0.1, 0.2], terms=3)
    # t^0.3 arises as 0.2 + 0.1 in term 2, and as 0.1 + 0.1 + 0.1 in term 3.
    assert list(s.coefficients("x")) == [0, 0.1, 0.2, 0.3, 0.4]
    assert s.coefficients("x")[0.3] == pytest.approx(2 / math.gamma(1.3))
    assert s.coefficients("x", term=3)[0.3] == pytest.approx(1 / math.gamma(1.3))


def test_sympy_form_has_the_same_values():
    s = fc.series(TB.model, TB.y0, TB.alpha, terms=4)
    values = [float(expression.subs(t, 1e-5)) for expression in s.to_sympy().values()]
    np.testing.assert_allclose(values, s(1e-5), rtol=1e-13)
    assert s.to_sympy(term=1)["S"].as_coeff_Mul()[1] == t ** sympy.Rational(9, 20)
    assert s([[0, 1e-5]]).shape == (3, 1, 2)
    assert pickle.loads(pickle.dumps(s)).coefficients("S") == s.coefficients("S")


@pytest.mark.parametrize(
    ("name", "alpha"),
    [("dengue", 0.9), ("leptospirosis-hpm", 1), ("tuberculosis", (0.45, 0.7, 0.85)),
     ("tuberculosis", (0.045, 0.5, 0.085))],
)  # fmt: skip
def test_series_converges_to_the_solution_inside_its_span(name, alpha):
    case, spans = fc.scenario(name), []
    for terms in (3, 5, 8):
        s = fc.series(case.model, case.y0, alpha, terms)
        spans.append(end := s.valid_until(1e-6))
        times = np.linspace(0, end, 50)
        beyond = end * 1.5 ** (1 / np.min(alpha))
        solution = case.solve(t_span=(0, beyond), alpha=alpha, rtol=1e-12, atol=1e-20)
        sizes = abs(solution(times)).max(axis=1, keepdims=True)
        assert (abs(s(times) - solution(times)) <= 1e-6 * sizes).all()
        assert (abs(s([beyond], rtol=None) - solution([beyond])) > 1e-6 * sizes).any()
    assert spans == sorted(spans)


@pytest.mark.parametrize(
    ("text", "y0", "terms", "exact"),
    [
        ("1 + y**2", 0, 3, np.tan),
        ("1 + y**2", 0, 4, np.tan),
        ("t**20", 1, 3, lambda x: 1 + x**21 / 21),
        ("-t**6*y", 1, 2, lambda x: np.exp(-(x**7) / 7)),
        ("y**2", 1, 100, lambda x: 1 / (1 - x)),
        ("-1e7*y", 1, 5, lambda x: np.exp(-1e7 * x)),
    ],
)
def test_span_is_honest_and_sharp_against_closed_forms(text, y0, terms, exact):
    s = fc.series(fc.Model({"y": text}), y0, 1, terms)
    end = s.valid_until(1e-6)
    error = abs(s(end)[0] - exact(end)) / max(y0, exact(end))
    assert 0.5e-6 < error <= 1e-6


def test_evaluating_past_the_span_warns():
    s = fc.series(DECAY, 1, 0.8)
    with pytest.warns(fc.AccuracyWarning, match="only up to t"):
        s(1.01 * s.valid_until())
    assert s(0.01, rtol=0.01) == pytest.approx(fc.mittag_leffler(-2 * 0.01**0.8, 0.8), 0.01)


def test_sum_at_an_equilibrium_holds_for_ever():
    assert fc.series(fc.models.SIR(), [1000, 0, 0], 0.8).valid_until() == math.inf


def test_orders_too_small_for_the_solver_still_get_an_honest_span():
    s = fc.series(DECAY, 1, 0.03, terms=8)
    end = s.valid_until(1e-3)
    assert end > 0
    assert s(end, rtol=1e-3) == pytest.approx(fc.mittag_leffler(-2 * end**0.03, 0.03), abs=1e-3)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: fc.series(lambda t, y: -y, 1, 1), TypeError, "must be a Model"),
        (lambda: fc.series(fc.Model({"y": "abs(y)"}), 1, 1), ValueError, "abs in the equation"),
        (lambda: fc.series(fc.Model({"y": "sqrt(y)"}), 0, 1), ValueError, "y has no power series"),
        (lambda: fc.series(fc.Model({"y": "log(t)"}), 0, 1), ValueError, "logarithm of 0"),
        (lambda: fc.series(fc.Model({"y": "1/y"}), 0, 1), ValueError, "no power series"),
        (lambda: fc.series(fc.Model({"y": "1e99*y"}), 1, 1, 9), ValueError, "overflows"),
        (lambda: fc.series(DECAY, 1, 1, terms=10**6), ValueError, "terms must be from"),
        (lambda: fc.series(DECAY, 1, 1)(-1), ValueError, "at least 0"),
        (lambda: fc.series(DECAY, 1, 1).valid_until(0), ValueError, "rtol"),
        (lambda: fc.series(TB.model, TB.y0, [0.5, 2**-0.5, 3**-0.5], 200), ValueError, "limit"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_a_tied_parameter_follows_the_order():
    s = fc.series(fc.Model({"y": "-k**a*y"}, {"k": 4}, order="a"), 1, 0.5, terms=20)
    assert s.coefficients("y")[1] == pytest.approx(4)
    assert s(0.01) == pytest.approx(fc.mittag_leffler(-0.2, 0.5))


@pytest.mark.parametrize(
    ("equation", "alpha", "name"),
    [
        ("u(t)", 1, "a table"),
        ("y(t - 1)", 1, "a delay"),
        ("D(y, 0.5)", 1, "D in"),
        ("y", 3, "not 3"),
    ],
)
def test_what_only_solve_takes_is_refused_by_name(equation, alpha, name):
    with pytest.raises(ValueError, match=name):
        fc.series(fc.Model({"y": equation}, tables={"u": fc.Table([0, 1], [0, 1])}), 1, alpha)
