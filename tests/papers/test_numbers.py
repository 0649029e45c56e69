"""The papers' numbers and closed forms, and the corrections that docs/papers.md lists."""

import math

import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import fraccore as fc
from fraccore.analysis import routh_hurwitz


def assert_digits(values, printed):
    """Each value rounds to the text in `printed`."""
    for value, text in zip(np.atleast_1d(values), printed.split(), strict=True):
        assert round(float(value), len(text.partition(".")[2])) == float(text)


def test_dengue_reproduction_number():
    model = fc.models.Dengue()
    assert model.params["A"] == pytest.approx(model.params["mu_h"] * model.params["N_h"])
    number = fc.reproduction_number(model)
    assert_digits([number.type_number("I_h"), number.value**2], "10.500841117 10.500841117")
    A, B, b, beta_h, beta_v, mu_h, mu_v, N_h, gamma = sympy.symbols(
        "A B b beta_h beta_v mu_h mu_v N_h gamma"
    )
    published = A * B * b**2 * beta_h * beta_v / (mu_h * mu_v**2 * N_h**2 * (gamma + mu_h))
    assert sympy.cancel(number.expression**2 - published) == 0


def test_dengue_endemic_state():
    free, endemic = fc.equilibria(fc.models.Dengue())
    assert_allclose(free.y, [10000, 0, 0, 20000, 0])
    assert_digits(endemic.y, "952.8559393 2.894413228 9044.249647 19988.42905 11.57095469")
    assert_digits(endemic.critical_order, "1.021886171")
    assert_digits(endemic.y[[0, 1, 4]] / [10000, 10000, 20000], "0.09529 0.00029 0.00058")
    assert [endemic.is_stable(alpha) for alpha in (0.8, 0.9, 1, 1.02, 1.03)] == [True] * 4 + [False]


def test_dengue_cubic_factor():
    endemic = fc.equilibria(fc.models.Dengue())[1]
    whole = np.polymul(np.poly([-4.57e-5, -0.25]), endemic.cubic_factor)
    assert_allclose(whole, np.poly(endemic.jacobian), rtol=1e-9)
    result = routh_hurwitz(endemic.cubic_factor, 0.9)
    expected = sympy.Poly(endemic.cubic_factor, sympy.Symbol("x")).discriminant()
    assert result.discriminant == pytest.approx(float(expected), rel=1e-9)
    assert result.case is None


def test_dengue_equation_14_has_m1_and_m2_swapped():
    model = fc.models.Dengue()
    A, B, N, b, beta_h, beta_v, gamma, mu_h, mu_v = model.params.values()
    theta, K = gamma + mu_h, b * B * beta_h + N * mu_h * mu_v
    M1 = A * b**2 * B * beta_h * beta_v - N**2 * mu_h * theta * mu_v**2
    M2 = A * b * beta_v + N * theta * mu_v

    def a3(M1, M2):
        return M2 * (M2 + N * (K * theta + M1 * mu_h) * mu_v) / (K * M1 * N**2 * mu_v)

    assert_digits([1e5 * a3(M1, M2), 1e5 * a3(M2, M1)], "1.3176 1.5505")
    assert fc.equilibria(model)[1].cubic_factor[3] == pytest.approx(a3(M2, M1), rel=1e-10)


def test_first_corrector_weight_has_the_power_that_the_papers_drop():
    # With f = 1 at t = 0 and 0 at the later steps, y(n + 1) is a_{0,n+1} / Gamma(alpha + 2).
    alpha, n = 0.9, np.arange(6)
    run = fc.solve(lambda t, y: [float(t == 0)], (0, 6), 0, alpha, method="pece", h=1)
    weights = n ** (alpha + 1) - (n - alpha) * (n + 1) ** alpha
    assert_allclose(run.y[0, 1:] * math.gamma(alpha + 2), weights, rtol=1e-11)


def test_leptospirosis_endemic():
    case = fc.scenario("leptospirosis-endemic")
    assert [case.model.params[name] for name in ("beta_1", "gamma_h", "gamma_v")] == [
        0,
        0.007,
        0.17,
    ]
    assert_digits(fc.reproduction_number(case).type_number("I_h"), "3.452126598")
    free, endemic = fc.equilibria(case.model)
    assert_digits(endemic.y, "25.07303183 18.29242939 3.693308502 3.837777782 3.052273005")
    assert_digits(endemic.eigenvalues.real, "-0.341382 -0.176247 -0.0400173 -0.0400173 -0.034")
    assert_digits(endemic.eigenvalues.imag, "0 0 -0.0128619 0.0128619 0")
    assert all(endemic.is_stable(a) and not free.is_stable(a) for a in (1, 0.99, 0.9, 0.8))


def test_leptospirosis_disease_free():
    case = fc.scenario("leptospirosis-disease-free")
    assert case.model.params["gamma_v"] == 0.417
    assert_digits(fc.reproduction_number(case).type_number("I_h"), "0.5921133093")
    (free,) = fc.equilibria(case.model)
    assert_digits(free.y, "47.0588 0.000000000 0.000000000 2.8777 0.000000000")
    assert_digits(free.eigenvalues.real, "-0.45161 -0.417 -0.03467 -0.034 -0.0157898")
    assert free.is_stable(0.9)


@pytest.mark.parametrize(
    ("steps", "printed"), [(300, "126.259"), (3000, "142.201"), (30000, "162.030")]
)
def test_msgdtm_drifts_from_the_caputo_solution(steps, printed):
    case = fc.scenario("leptospirosis-msgdtm")
    assert (case.model.params["gamma_v"], case.model.params["delta_v"]) == (0.0018, 0.0027)
    assert_digits(case.solve(alpha=0.9, rtol=1e-9)["I_h"][-1], "98.0587")
    with pytest.warns(fc.AccuracyWarning, match="Caputo"):
        run = case.solve(alpha=0.9, method="msgdtm", h=30 / steps, terms=10)
    assert_digits(run["I_h"][-1], printed)


def test_msgdtm_is_exact_to_12_digits_at_order_one():
    case = fc.scenario("leptospirosis-msgdtm")
    reference = solve_ivp(
        case.model, (0, 30), case.y0, "DOP853", rtol=3e-14, atol=1e-16, max_step=0.02
    )
    run = case.solve(alpha=1, method="msgdtm", h=0.01, terms=10)
    assert_allclose(run.y[:, -1], reference.y[:, -1], rtol=1e-12)


def test_homotopy_perturbation_terms():
    case = fc.scenario("leptospirosis-hpm")
    s = fc.series(case.model, case.y0, 1, terms=2)
    assert_digits(list(s.coefficients("S_h").values()), "130 -254.095000000 163.092996781")
    assert_digits(list(s.coefficients("I_h").values()), "80 254.487992000 -163.9843343088")
    with pytest.warns(fc.AccuracyWarning):
        assert_digits(s(1)[3], "-92")
    assert_digits(case.solve()(1)[3], "63.66")


def test_homotopy_perturbation_series_converges_to_about_1_2():
    case = fc.scenario("leptospirosis-hpm")
    s, solution = fc.series(case.model, case.y0, 1, terms=150), case.solve(rtol=1e-10)
    assert_allclose(s(1.05), solution(1.05), rtol=1e-6)
    assert abs(s(1.3, rtol=None) - solution(1.3)).max() > 1000
    coefficients = s.coefficients("S_v")
    early, late = (max(abs(coefficients[k + j]) * 1.2**j for j in range(20)) for k in (60, 130))
    assert_digits((early / late) ** (1 / 70), "1.2")


def test_tuberculosis_sign_of_the_death_rate():
    y = [96, 3, 1]
    published, corrected = fc.models.Tuberculosis(as_published=True), fc.models.Tuberculosis()
    assert fc.scenario("tuberculosis").model == published
    assert_allclose(published(0, y) - corrected(0, y), [2 * 96 / (366 * 70), 0, 0], rtol=1e-10)


def test_tuberculosis_terms_come_from_another_p():
    case = fc.scenario("tuberculosis")
    assert case.model.params["P"] == 0.0197
    printed = [-11.2162, 36.8527, -0.706394]
    used = case.model.with_params(P=0.00196)
    s = fc.series(used, case.y0, 1)
    first = np.array([s.coefficients(name)[1] for name in s.names])
    assert (abs(first - printed) < [1e-4, 1e-4, 1e-6]).all()  # a unit of the last digit
    assert abs(fc.series(case.model, case.y0, 1).coefficients("I_A")[1] - printed[2]) > 0.6
    assert_digits(s.coefficients("S")[2], "30.6807")  # printed as 62.1069
    second = fc.series(used, case.y0, (0.45, 0.7, 0.85)).coefficients("S", term=2)
    assert list(second) == [0.9, 1.15, 1.3]
    parts = np.array([value * math.gamma(1 + exponent) for exponent, value in second.items()])
    assert (abs(parts - [4.59822, 29.4822, 27.2809]) < [1e-5, 1e-4, 1e-4]).all()


def test_series_equals_the_one_step_differential_transform():
    case = fc.scenario("tuberculosis")
    with pytest.warns(fc.AccuracyWarning):
        step = case.solve(t_span=(0, 0.05), alpha=0.8, method="msgdtm", h=0.05, terms=6)
    s = fc.series(case.model, case.y0, 0.8, terms=6)
    assert_allclose(s(0.05, rtol=None), step.y[:, -1], rtol=1e-13)


def test_unequal_orders_do_not_conserve_a_total():
    totals = [
        fc.solve(fc.models.SIR(), (0, 100), [999, 1, 0], alpha).y[:, -1].sum()
        for alpha in (0.9, [0.9, 0.8, 0.7])
    ]
    assert totals[0] == pytest.approx(1000, rel=1e-9)
    assert abs(totals[1] - 1000) > 10
