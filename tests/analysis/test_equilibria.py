import numpy as np
import pytest
from numpy.testing import assert_allclose

import fraccore as fc


@pytest.mark.parametrize("seed", range(12))
def test_seir_across_scales(seir, seed):
    random = np.random.default_rng(seed)
    size, mu, sigma, gamma = 10 ** random.uniform([-5, -5, -2, -2], [7, -1, 1, 1])
    r0 = 1 + 10 ** random.uniform(-4, 2)
    beta = r0 * (sigma + mu) * (gamma + mu) / sigma
    model = seir.with_params(L=mu * size, mu=mu, sigma=sigma, gamma=gamma, beta=beta)
    free, endemic = fc.equilibria(model)
    infectious = mu * size * (r0 - 1) / beta
    expected = [size / r0, (gamma + mu) / sigma * infectious, infectious, gamma / mu * infectious]
    assert_allclose(free.y, [size, 0, 0, 0], rtol=1e-12)
    assert_allclose(endemic.y, expected, rtol=1e-9)
    assert (free.kind, endemic.kind) == ("disease-free", "endemic")
    assert not free.is_stable(0.9)
    assert endemic.is_stable(1)


@pytest.mark.parametrize("r", [0.5, 1, 2, 4.04, 4.06, 4.5, 5])
def test_backward_bifurcation(limited_treatment, r):
    # beta L (1 + I) = (beta I + mu) (g (1 + I) + r)
    quadratic = np.polysub(np.polymul([0.01, 0.1], [0.2, 0.2 + r]), [0.1, 0.1])
    expected = sorted(x.real for x in np.roots(quadratic) if not x.imag and x.real > 0)
    free, *endemic = fc.equilibria(limited_treatment.with_params(r=r))
    assert_allclose([e["I"] for e in endemic], expected, rtol=1e-10)
    assert free.is_stable(0.9) == (r > 0.8)


def test_both_attractors_of_a_backward_bifurcation_are_reached(limited_treatment):
    free, saddle, endemic = fc.equilibria(limited_treatment)
    assert [e.stability(0.95) for e in (free, saddle, endemic)] == ["stable", "unstable", "stable"]
    for factor, goal in ((0.9, free), (1.1, endemic)):
        end = fc.solve(limited_treatment, (0, 1e7), saddle.y * [1, factor], 0.95).y[:, -1]
        assert_allclose(end, goal.y, atol=1e-3)


def test_two_endemic_states_within_a_conserved_total(vaccination):
    _, *endemic = fc.equilibria(vaccination, [0.99, 0.01, 0])
    # With V = phi S / (s beta I + mu + theta) and S + V = 1 - I, beta (S + s V) = mu + g.
    left = 4 * np.polymul([-1, 1], [0.8, 0.02 + 0.2 * 0.3])
    expected = np.sort(np.roots(np.polysub(left, 1.01 * np.array([0.8, 0.32]))))
    assert_allclose([e["I"] for e in endemic], expected, rtol=1e-10)


def test_each_strain_has_its_own_equilibrium(two_strains):
    free, first, second = sorted(fc.equilibria(two_strains), key=lambda e: -e["S"])
    assert_allclose([free.y, first.y, second.y], [[100, 0, 0], [20, 40, 0], [15, 0, 85 / 3]])
    assert [e.is_stable([0.6, 0.9, 0.8]) for e in (free, first, second)] == [False, False, True]


def test_sir_without_births_is_one_continuum():
    (rest,) = fc.equilibria(fc.models.SIR())
    assert (rest.kind, rest.dimension) == ("disease-free", 2)
    assert_allclose(rest.eigenvalues, [0, 0, 0.3])
    (immune,) = fc.equilibria(fc.models.SIR(), [190, 10, 800])
    assert_allclose(immune.y, [200, 0, 800])
    assert immune.is_stable(0.9)


def test_zero_eigenvalue_of_a_conserved_total_is_not_unstable(sirs):
    free, endemic = fc.equilibria(sirs, [799, 1, 0])
    assert_allclose(free.y, [800, 0, 0])
    assert_allclose(endemic.y, [250, 50, 500])
    assert endemic.dimension == 1
    assert (endemic.eigenvalues == 0).sum() == 1
    assert endemic.is_stable(0.9)
    assert endemic.is_stable([0.9, 0.7, 0.8])
    assert not free.is_stable([0.7, 0.9, 0.8])
    assert_allclose(fc.solve(sirs, (0, 1e9), [799, 1, 0], 0.9).y[:, -1], endemic.y, rtol=1e-4)


def test_unequal_orders_can_drift_along_a_continuum(sirs):
    endemic = fc.equilibria(sirs, [799, 1, 0])[1]
    for alpha, drifts in (([0.9, 0.7, 0.8], False), ([0.6, 0.9, 0.9], True)):
        end = fc.solve(sirs, (0, 1e9), endemic.y * [1.01, 1, 1], alpha).y[:, -1]
        assert abs(end - endemic.y).max() > 500 if drifts else abs(end - endemic.y).max() < 2.5
        assert endemic.is_stable(alpha) != drifts


def test_endemic_continuum_is_found_without_a_total():
    model = fc.Model({"S": "-4e-7*S*I + 0.1*I", "I": "4e-7*S*I - 0.1*I"})
    free, endemic = fc.equilibria(model)
    assert (free.dimension, endemic.dimension) == (1, 1)
    assert endemic["S"] == pytest.approx(250_000)


@pytest.mark.parametrize(
    ("excess", "count", "verdict"),
    [(0, 1, "undecided"), (1e-6, 2, "unstable"), (-1e-6, 1, "stable")],
)
def test_at_the_threshold(excess, count, verdict):
    model = fc.Model({"S": "1 - b*S*I - 0.1*S", "I": "b*S*I - 2*I"}, {"b": 0.2 * (1 + excess)})
    found = fc.equilibria(model)
    assert (len(found), found[0].stability(0.8)) == (count, verdict)


@pytest.mark.parametrize("text", ["-(y - 1)**2", "2*y - 1 - y*y", "(1 - y)**3"])
def test_multiple_root_is_one_undecided_point(text):
    (rest,) = fc.equilibria(fc.Model({"y": text}))
    assert rest.y == pytest.approx([1], rel=1e-4)
    assert (rest.dimension, rest.stability(1)) == (0, "undecided")


def test_models_that_are_no_epidemics():
    cubic = fc.equilibria(fc.Model({"y": "-(y - 1e-5)*(y - 1)*(y - 1e7)"}))
    assert_allclose([e["y"] for e in cubic], [1e-5, 1, 1e7])
    assert fc.equilibria(fc.Model({"y": "exp(-y)"})) == []
    origin, wing = fc.equilibria(
        fc.Model({"x": "10*(y - x)", "y": "x*(28 - z) - y", "z": "x*y - 8/3*z"})
    )
    assert (origin.kind, wing.kind) == ("trivial", "interior")
    assert_allclose(wing.y, [72**0.5, 72**0.5, 27])
    assert_allclose(wing.characteristic_polynomial, [1, 41 / 3, 8 / 3 * 38, 1440])


def test_unequal_orders_agree_with_simulation():
    model = fc.Model({"x": "1 - 4*x + x**2*y", "y": "3*x - x**2*y"})  # the Brusselator
    (rest,) = fc.equilibria(model)
    assert rest.critical_order == pytest.approx(2 / 3)
    for alpha, expected in (([0.5, 2**-0.5], True), ([2**-0.5, 0.8], False)):
        solution = fc.solve(model, (0, 200), rest.y + 0.01, alpha)
        distance = abs(solution(np.linspace(150, 200, 200)).T - rest.y).max()
        assert distance < 0.005 if expected else distance > 0.1
        assert rest.is_stable(alpha) == expected


def test_doubts_are_voiced():
    capacity = fc.Model({"S": "10 - 0.01*S*I - 0.1*S", "I": "0.01*S*I - 0.2*I - min(I, 2)"})
    with pytest.warns(fc.AccuracyWarning, match="may be incomplete.*switch"):
        found = fc.equilibria(capacity)
    assert_allclose([e["I"] for e in found], [0, 15 - 125**0.5, 15 + 125**0.5])
    with pytest.warns(fc.AccuracyWarning, match="infinitely many"):
        fc.equilibria(fc.Model({"y": "sin(y)"}))


def test_no_verdict_on_a_kink():
    with pytest.warns(fc.AccuracyWarning):
        (rest,) = fc.equilibria(fc.Model({"y": "max(1 - y, 2*y - 2)"}))
    assert rest.stability(0.9) == "undecided"


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (fc.Model({"y": "sin(t) - y"}), "equation of y contains t"),
        (lambda t, y: -y, "needs a Model"),
        (fc.models.SIR, r"write SIR\(\)"),
        (fc.models.SIR(N=0), "coefficient of"),
        (fc.Model({f"y{i}": "1" for i in range(61)}), "up to 60 states"),
    ],
)
def test_refusals(model, message):
    with pytest.raises((ValueError, TypeError), match=message):
        fc.equilibria(model)
